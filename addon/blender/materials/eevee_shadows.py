"""EEVEE draws every lamp's shadow maps even where all materials are exact and none reads them.

So a built scene starts with its shadows off, and gets them once lamps have something to light.
"""

import bpy

from .. import materials

_WAITING = "classic_shadows_waiting"
_SURFACES = ("MESH", "CURVE", "SURFACE", "META", "FONT", "CURVES", "POINTCLOUD", "VOLUME")


def _is_exact(material: bpy.types.Material) -> bool:
    return materials.is_ours(material) and not materials.choices_of(material).physical


def _takes_light(placed: bpy.types.Object) -> bool:
    if placed.type not in _SURFACES:
        return bool(placed.instance_collection)
    slots = placed.material_slots
    return not (slots and all(_is_exact(slot.material) for slot in slots))


def switch_off_until_needed(scene: bpy.types.Scene) -> None:
    """For a new scene."""
    if not any(map(_takes_light, scene.objects)):
        scene.eevee.use_shadows, scene[_WAITING] = False, True


def follow(scene: bpy.types.Scene) -> None:
    """This acts once, so whatever the user chooses afterwards stays."""
    if _WAITING in scene and not scene.library and any(map(_takes_light, scene.objects)):
        scene.eevee.use_shadows = True
        del scene[_WAITING]
