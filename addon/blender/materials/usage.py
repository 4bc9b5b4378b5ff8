"""Finding the materials that can end up on an object's faces.

The answer comes from the original data and not from an evaluation, so it is the same on every
frame, in a render and while saving. It may include a material that no face ends up with.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import bpy
from bpy.types import ID, Collection, Modifier, NodeTree

from ..data import compat
from ..nodes import group_ids
from .choices import is_exact

# The modifiers that read another object's surface, and the property that names it.
_TARGETS = {
    "BOOLEAN": "object",
    "DATA_TRANSFER": "object",
    "MESH_DEFORM": "object",
    "SHRINKWRAP": "target",
    "SURFACE_DEFORM": "target",
    "VERTEX_WEIGHT_PROXIMITY": "target",
}


class Usage(NamedTuple):
    """The materials of an object.

    `assigned` are those that its modifiers may put on faces. `borrowed` come with the geometry that
    its modifiers take from other objects.
    """

    slots: list[bpy.types.Material | None]
    assigned: list[bpy.types.Material]
    borrowed: list[bpy.types.Material]
    # Whether modifiers may change the slots.
    dynamic: bool


def of(placed: bpy.types.Object, seen: frozenset[ID] = frozenset()) -> Usage:
    """Return the materials that an object may show.

    `seen` stops objects that refer to each other.
    """
    slots = [slot.material for slot in placed.material_slots]
    assigned: list[bpy.types.Material] = []
    borrowed: list[bpy.types.Material] = []
    dynamic = False
    for modifier in placed.modifiers:
        transfers = modifier.type == "BOOLEAN" and modifier.material_mode == "TRANSFER"
        if not (transfers or _is_users_nodes(modifier)):
            continue
        dynamic = True
        for block in dict.fromkeys(_operands(modifier) if transfers else _referenced_by(modifier)):
            if isinstance(block, bpy.types.Material):
                assigned.append(block)
            for other in _objects(block):
                if other not in seen:
                    theirs = of(other, seen | {placed, other})
                    found = [*filter(None, theirs.slots), *theirs.assigned, *theirs.borrowed]
                    (assigned if transfers else borrowed).extend(found)
    return Usage(slots, assigned, borrowed, dynamic)


def rendered(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """Return a scene's objects, and those that they instance, unless disabled in renders."""
    return [each for each in _with_instanced(scene) if not each.hide_render]


def _with_instanced(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    objects = dict.fromkeys(scene.objects)
    waiting = list(objects)
    for placed in waiting:
        inside = placed.instance_collection.all_objects if placed.instance_collection else ()
        waiting += [each for each in inside if each not in objects]
        objects |= dict.fromkeys(inside)
    return list(objects)


def in_scene(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    """Return each material that a render of the scene may show, including view layer overrides."""
    each = map(of, rendered(scene))
    found = [x for used in each for x in (*used.slots, *used.assigned, *used.borrowed)]
    found += [layer.material_override for layer in scene.view_layers]
    return list(filter(None, dict.fromkeys(found)))


def shows_exact_material(scene: bpy.types.Scene) -> bool:
    """Whether any object of the scene, hidden or not, may have an exact material."""
    if not any(is_exact(each) for each in bpy.data.materials if each.users):
        return False
    uses = map(of, _with_instanced(scene))
    found = (x for used in uses for x in (*used.slots, *used.assigned, *used.borrowed))
    return any(map(is_exact, chain(found, (x.material_override for x in scene.view_layers))))


def targets(placed: bpy.types.Object) -> Iterator[bpy.types.Object]:
    """Yield the objects whose surfaces this object's modifiers and constraints read."""
    for each in (*placed.modifiers, *placed.constraints):
        if each.type == "BOOLEAN":
            yield from _operands(each)
        elif each.type in _TARGETS and (target := getattr(each, _TARGETS[each.type])):
            yield target


def _is_users_nodes(modifier: Modifier) -> bool:
    """Whether this is a Geometry Nodes modifier whose group is not ours."""
    return bool(modifier.type == "NODES" and modifier.node_group) and not group_ids.text_of(
        modifier.node_group
    )


def _objects(block: ID | None) -> list[bpy.types.Object]:
    if isinstance(block, Collection):
        return list(block.all_objects)
    return [block] if isinstance(block, bpy.types.Object) else []


def _operands(boolean: Modifier) -> list[bpy.types.Object]:
    return _objects(boolean.collection if boolean.operand_type == "COLLECTION" else boolean.object)


def _referenced_by(modifier: Modifier) -> Iterator[ID]:
    """Yield the datablocks that a Geometry Nodes modifier refers to, in its inputs or its nodes."""
    yield from (each for each in compat.modifier_inputs(modifier) if isinstance(each, ID))
    trees: list[NodeTree] = [modifier.node_group]
    for tree in trees:
        for node in tree.nodes:
            if getattr(node, "node_tree", None) not in (None, *trees):
                trees.append(node.node_tree)
            own = (getattr(node, key, None) for key in ("material", "object", "collection"))
            typed = (x for x in node.inputs if x.type in ("MATERIAL", "OBJECT", "COLLECTION"))
            yield from filter(None, (*own, *(each.default_value for each in typed)))
