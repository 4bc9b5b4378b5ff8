"""Shadows from baked maps, which every engine can read. `maps/` does the baking."""

import os

import bpy

from ..data import compat, shadow_layout
from ..data.shadow_layout import Technique
from ..lamps.rig import Slot
from ..materials.choices import choices_of, is_exact
from .casters import Casters

TECHNIQUE = Technique.BAKED
# On a scene: we have turned on Lock Interface before.
_LOCKED = "classic_shadows_locked"


def obstacle(slot: Slot, casters: Casters) -> str:
    """Nothing stands in the way of a map."""
    return ""


def shader_numbers(slot: Slot, scene: bpy.types.Scene) -> dict[str, float]:
    """The numbers of a map are written into its own node group as it is baked."""
    return {}


def engines_in_use(scene: bpy.types.Scene) -> list[str]:
    """Name the engines that draw the file's shadowed materials when this scene is rendered."""
    exact = (choices_of(each) for each in bpy.data.materials if each.users and is_exact(each))
    in_osl = {each.osl for each in exact if each.receive_shadows}
    if scene.render.engine == "CYCLES":
        return ["osl" if each else "cycles" for each in sorted(in_osl)]
    return ["eevee"] if scene.render.engine == compat.EEVEE and False in in_osl else []


def _slots_with_maps(scene: bpy.types.Scene, engine: str) -> set[int]:
    listed = shadow_layout.parts(scene, osl=engine == "osl")
    techniques = (shadow_layout.technique_in(each, engine != "eevee") for each in listed)
    return {index for index, each in enumerate(techniques) if each is TECHNIQUE}


def mapped_slots(scene: bpy.types.Scene) -> list[int]:
    """List the slots whose maps need baking. There are none if the scene's engine reads no map."""
    # Wherever EEVEE reads a map, Cycles does too.
    slots = _slots_with_maps(scene, "cycles") | _slots_with_maps(scene, "osl")
    needed = slots and any(_slots_with_maps(scene, each) for each in engines_in_use(scene))
    return sorted(slots) if needed else []


def unique_maps_name(scene: bpy.types.Scene) -> str:
    """Return the name of the scene's maps, or a new one if it has none or is a copy of a scene."""
    name = shadow_layout.maps_name(scene)
    first = next(each for each in bpy.data.scenes if shadow_layout.maps_name(each) == name)
    return name if name and first == scene else new_maps_name()


def new_maps_name() -> str:
    return os.urandom(6).hex()


def lock_interface_once(scene: bpy.types.Scene) -> None:
    """Turn on Lock Interface, which baking during a render needs.

    Do it once, so that the user can turn it off.
    """
    if _LOCKED not in scene and mapped_slots(scene):
        scene[_LOCKED] = scene.render.use_lock_interface = True
