"""Turning a whole character toon: one set of bands for all its materials, and an outline."""

from collections.abc import Sequence
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Depsgraph

from ...scene import Band, Camera, InputError, Material, Scene
from ...scene.material import BLACK, WHITE
from ...scene.parameters import Vec3
from ...scene.picture import to_linear
from ...scene.transforms import Floats, move_points
from .. import lamps, materials, sync
from ..data import settings, sockets
from ..materials import editing, ramps, roles
from ..materials.outline import is_outlined
from . import adopt, conversion

# The outline's default width, as a share of the model's size.
OUTLINE = 0.004
# The value of N·L at which the lit band starts.
_LIT_ABOVE = 0.15


def make_toon(
    objects: Sequence[bpy.types.Object],
    depsgraph: Depsgraph,
    shade: Vec3 = editing.SHADE,
    outline: float = OUTLINE,
) -> tuple[list[bpy.types.Material], list[str]]:
    """Make the objects' materials toon. Return those materials, and notes for the user."""
    scene, low, high = depsgraph.scene, *_bounds(objects, depsgraph)
    slots = (slot for each in objects for slot in each.material_slots)
    done, notes = [], []
    for material in dict.fromkeys(slot.material for slot in slots if slot.material):
        try:
            notes += _ensure_classic(material, scene)
            done.append(material)
        except InputError as error:
            notes.append(str(error))
    # MToon has a step and a shade colour of its own, which its artist chose.
    banded = [each for each in done if materials.choices_of(each).model != "mtoon"]
    if banded:
        shared = _group(banded, f"{objects[0].name} Bands")
        ramps.write(ramps.inside(shared), _bands(depsgraph, (low + high) / 2, shade))
    for material in banded:
        if materials.choices_of(material).model != "toon":
            _switch_to_toon(material)
        ramps.share(material, shared)
        materials.change(material, model="toon", shading="phong")
    for material in done if outline else ():
        if not is_outlined(material):
            materials.set_outline(material, outline * float(np.max(high - low)))
    sync.everything()
    return done, notes


def _ensure_classic(material: bpy.types.Material, scene: bpy.types.Scene) -> list[str]:
    """Convert a material to classic if it is not yet, and return the notes."""
    if material.library or material.override_library:
        raise InputError(f'material "{material.name}" is linked from another file')
    if materials.is_ours(material):
        return []
    return adopt.convert_without_sync(material, scene, matte=True)


def _group(banded: list[bpy.types.Material], name: str) -> bpy.types.NodeTree:
    """Return a group for the shared bands: the present one if only these use it, or a new one."""
    current = ramps.shared(banded[0])
    if current and not current.library and set(ramps.sharers(current)) <= set(banded):
        return current
    return ramps.new_shared(name)


def _bounds(objects: Sequence[bpy.types.Object], depsgraph: Depsgraph) -> tuple[Floats, Floats]:
    """Return the lowest and highest corners of the evaluated objects' box in world space."""
    posed = (each.evaluated_get(depsgraph) for each in objects)
    boxes = [move_points(np.array(each.matrix_world), np.array(each.bound_box)) for each in posed]
    return np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))


def _bands(depsgraph: Depsgraph, middle: Floats, shade: Vec3) -> tuple[Band, Band]:
    """Return a shaded and a lit band, fitted to the scene's lights at the point `middle`.

    The lit side then shows the texture as it was painted, and the other side shows it times
    `shade`.
    """
    # Imported here so that enabling the add-on does not load the reference renderer.
    from ...reference.lighting import light_points

    scene = depsgraph.scene
    shining = (each for each in scene.objects if lamps.is_ours(each) and not each.hide_render)
    lit = Scene(
        Camera(),
        replace(settings.read_lighting(scene), term="all"),
        lights=tuple(lamps.read(each, scene) for each in shining),
    )
    white = Material(model="toon", ambient=WHITE, diffuse=WHITE, bands=(Band(),))
    terms = light_points(lit, white, middle, (0, 0, 1))
    ambient, direct = min(terms.ambient.max(), 0.5), np.clip(terms.diffuse.max() or 1, 0.25, 4)
    dark = shade if settings.get(scene, "color_space") == "display" else to_linear(shade)
    dark, bright = (np.maximum(np.subtract(each, ambient), 0) / direct for each in (dark, WHITE))
    return Band(0, tuple(dark)), Band(_LIT_ABOVE, tuple(bright))


def _switch_to_toon(material: bpy.types.Material) -> None:
    """Switch a material to the toon model, remove its highlight, and light it if it was unlit.

    A smooth highlight would become a hard blot, and an unlit colour would show no shading.
    """
    materials.change(material, model="toon")
    for key in ("specular", "shininess"):
        socket = materials.socket(material, key)
        if socket.is_linked and conversion.made(socket.links[0].from_node):
            material.node_tree.links.remove(socket.links[0])
    editing.set_value(material, "specular", BLACK)
    editing.set_value(material, "shininess", 40)
    diffuse = roles.socket(material, "diffuse")
    if not (diffuse.is_linked or any(sockets.value_of(diffuse))):
        editing.light_the_emission(material)
