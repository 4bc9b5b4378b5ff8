"""Lamps that reach a scene indirectly: linked, instanced, or from a background scene.

Such a lamp cannot be given our properties, or has no place of its own for a driver to read. A local
copy, which lights exact materials alone, can stand in for it.
"""

from typing import NamedTuple

import bpy
from bpy.types import Depsgraph
from mathutils import Matrix

from ..data.drivers import undrive
from . import adoption, photometry, stored

# On a copy's object: the lamp that it stands in for.
_COPY_OF = "classic_copy_of"


class Indirect(NamedTuple):
    """One appearance of a lamp, and the object that carries it: its instancer, or itself."""

    lamp: bpy.types.Object
    carrier: bpy.types.Object
    matrix: Matrix


def find(depsgraph: Depsgraph) -> list[Indirect]:
    """The indirect lamps that light no exact material, and have no copy yet."""
    scene = depsgraph.scene
    own = {each for each in scene.objects if each.type == "LIGHT"}
    copied = {(each[_COPY_OF], each.parent) for each in own if _COPY_OF in each}
    found = []
    for instance in depsgraph.object_instances:
        if instance.object.type != "LIGHT":
            continue
        lamp = instance.object.original
        carrier = instance.parent.original if instance.is_instance else lamp
        if not photometry.shines(lamp) or lamp.hide_render or carrier.hide_render:
            continue
        direct = carrier in own and (stored.is_ours(lamp) or not lamp.data.library)
        declined = adoption.state(lamp.data) == adoption.State.DECLINED
        if not (direct or declined or (lamp, carrier) in copied):
            found.append(Indirect(lamp, carrier, instance.matrix_world.copy()))
    return found


def add_copies(depsgraph: Depsgraph) -> list[bpy.types.Object]:
    """Give each lamp that `find` names a copy, as a child of its carrier."""
    scene = depsgraph.scene
    copies = [_copy(scene, each) for each in find(depsgraph)]
    adoption.adopt_automatically(scene, [each for each in copies if not stored.is_ours(each)])
    for copy in copies:
        # The original lights Blender's own materials already.
        undrive(copy, "visible_glossy")
        copy.visible_camera = copy.visible_diffuse = copy.visible_glossy = False
        copy.visible_transmission = copy.visible_volume_scatter = False
        data = copy.data
        data.diffuse_factor = data.specular_factor = 0
        data.transmission_factor = data.volume_factor = 0
    return copies


def _copy(scene: bpy.types.Scene, indirect: Indirect) -> bpy.types.Object:
    lamp, carrier, matrix = indirect
    copy = lamp.copy()
    copy.name, copy.data, copy[_COPY_OF] = f"{lamp.name} Classic", lamp.data.copy(), lamp
    copy.constraints.clear()
    copy.parent, copy.parent_type = carrier, "OBJECT"
    if carrier == lamp:
        copy.animation_data_clear()
        copy.matrix_basis = copy.matrix_parent_inverse = Matrix()
    else:
        # It keeps the lamp's own transform, so the lamp's keyframes still move it.
        inside = carrier.matrix_world.inverted_safe() @ matrix
        copy.matrix_parent_inverse = inside @ lamp.matrix_basis.inverted_safe()
    scene.collection.objects.link(copy)
    return copy
