"""The colour space that a material was made for, which it takes along to other files.

A material's numbers are screen values or linear light, as the Results setting of its scene says.
The material records which. In a scene with the other setting it is lit as in its own file, and only
its result is converted. That also works for a linked material, and with no add-on.
"""

from dataclasses import replace

import bpy
from bpy.types import NodeSocket

from ...scene import MODELS, Material
from ..data import properties, settings
from ..data.ownership import is_own
from ..nodes import made_for
from . import roles, usage, vertex_colors
from .choices import choices_of, is_ours

# On a material: "display" or "linear". On a scene: its setting when its materials last followed it.
KEY = properties.name("made_for")


def of(material: bpy.types.Material, scene: bpy.types.Scene) -> str:
    """Return the colour space of a material's numbers. A new material has its scene's."""
    return str(material.get(KEY) or settings.get(scene, "color_space"))


def put(material: bpy.types.Material, space: str) -> None:
    """Say that a material's numbers are in this colour space. The numbers stay as they are."""
    material[KEY] = space
    vertex_colors.follow_color_space(material, space)
    update_socket(material)


def follow_scene(scene: bpy.types.Scene) -> None:
    """Record the scene's colour space in its new materials.

    When Results changes, the materials that were made in this file change with it. Appended ones
    keep their colour space, as linked ones must.
    """
    space, before = settings.get(scene, "color_space"), scene.get(KEY)
    changed = before not in (None, space)
    waiting = {
        each
        for each in bpy.data.materials
        if KEY not in each or (changed and each[KEY] == before and not each.library_weak_reference)
        if each.users > each.use_fake_user and _is_editable(each)
    }
    if waiting and len(bpy.data.scenes) > 1:
        # A material that scenes of both kinds share goes on as it is.
        others = (x for x in bpy.data.scenes if settings.get(x, "color_space") != space)
        waiting = (waiting & _materials_of(scene)).difference(*map(_materials_of, others))
    for material in waiting:
        put(material, space)
    if not scene.library and before != space and (waiting or settings.is_ours(scene)):
        scene[KEY] = space


def _is_editable(material: bpy.types.Material) -> bool:
    return is_ours(material) and is_own(material)


def _materials_of(scene: bpy.types.Scene) -> set[bpy.types.Material]:
    """Return the materials of a scene's objects, including those that are hidden."""
    slots = (slot.material for each in scene.objects for slot in each.material_slots)
    return {*filter(None, slots), *usage.in_scene(scene)}


def update_socket(material: bpy.types.Material) -> None:
    """Hand the recorded colour space to the material's nodes, as a new model or kind requires."""
    if KEY not in material or not _is_editable(material):
        return
    choices, ours = choices_of(material), roles.nodes(material)
    # MToon is linear light in any scene, and its group gives its result in the scene's space.
    has_mtoon = any(MODELS[x].linear for x in (choices.model, choices.back_model) if x)
    number = made_for.SPACES.index("" if has_mtoon else material[KEY])
    for node in filter(None, map(ours.get, (*roles.SIDES, "surface"))):
        socket: NodeSocket | None = node.inputs.get(made_for.NAME)
        if socket and socket.default_value != number:
            socket.default_value = number


def as_shown_in(
    scene: bpy.types.Scene, material: bpy.types.Material, described: Material
) -> Material:
    """Return a material's description with `color_space` set, if that is not the scene's."""
    # The Surface of an older library has no such input.
    socket = roles.socket(material, "made_for")
    space = made_for.SPACES[min(max(round(socket.default_value), 0), 2)] if socket else ""
    differs = space not in ("", settings.get(scene, "color_space"))
    return replace(described, color_space=space) if differs else described
