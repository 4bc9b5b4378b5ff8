"""Outline hulls as separate objects, for export to a game engine that cannot draw outlines."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import bmesh
import bpy
from bpy.types import ID, Object

from .. import materials
from ..data import meshes
from ..materials import color_spaces, outline


@contextmanager
def as_objects(objects: Iterable[Object]) -> Iterator[None]:
    """In this block, each outlined mesh has a copy that is only its hull, with the same skin."""
    made: list[ID] = []
    inks: dict[bpy.types.Material, bpy.types.Material] = {}
    try:
        for placed in objects:
            used = [slot.material for slot in placed.material_slots]
            if placed.type == "MESH" and any(each and outline.is_outlined(each) for each in used):
                made.append(twin := placed.copy())
                bpy.context.scene.collection.objects.link(twin)
                _reduce_to_hull(twin, made)
                twin.name = twin.data.name = f"{placed.name} Outline"
                twin.select_set(placed.select_get())
                for slot, ours in zip(twin.material_slots, used, strict=False):
                    if ours and ours not in inks:
                        inks[ours] = _outline_material(ours)
                    slot.material = inks.get(ours)
        yield
    finally:
        bpy.data.batch_remove([*made, *inks.values()])


def _reduce_to_hull(twin: Object, made: list[ID]) -> None:
    """Replace a copied object's mesh by its outline's hull. The new mesh is added to `made`."""
    for each in twin.modifiers:
        # The hull is built in the rest pose, since the game engine will pose it.
        each.show_viewport = each.type != "ARMATURE" and each.show_render
    depsgraph, hull = bpy.context.evaluated_depsgraph_get(), bmesh.new()
    for instance in depsgraph.object_instances:
        owner = instance.parent if instance.is_instance else instance.object
        if owner.original == twin and meshes.HULL in instance.object.data.attributes:
            hull.from_mesh(instance.object.data)
    layer = hull.faces.layers.float.get(meshes.HULL)
    bmesh.ops.delete(
        hull, geom=[f for f in hull.faces if not (layer and f[layer])], context="FACES"
    )
    made.append(data := twin.data.copy())
    twin.data = data
    twin.shape_key_clear()
    hull.to_mesh(data)
    hull.free()
    for each in list(twin.modifiers):
        if each.type == "ARMATURE":
            each.show_viewport = True
        else:
            twin.modifiers.remove(each)


def _outline_material(ours: bpy.types.Material) -> bpy.types.Material:
    made = materials.new(f"{ours.name} Outline", materials.read(ours).outline_material)
    color_spaces.put(made, color_spaces.of(ours, bpy.context.scene))
    return made
