"""The outlines of format 1: a modifier for each material, and an ink material for its hull."""

import bpy
from bpy.types import Modifier, NodeTree

from ..nodes import group_ids
from . import outline, roles

_SWITCHES = ("show_viewport", "show_render", "show_in_editmode")


def _modifiers(placed: bpy.types.Object) -> list[Modifier]:
    return [
        x
        for x in placed.modifiers
        if x.type == "NODES" and group_ids.of(x.node_group).kind == "hull"
    ]


def _material_in(tree: NodeTree, kind: str) -> bpy.types.Material | None:
    """Return the material on the first node of this type in a group, or None."""
    return next((x.inputs["Material"].default_value for x in tree.nodes if x.type == kind), None)


def outlined(placed: bpy.types.Object) -> list[bpy.types.Material | None]:
    """Return the materials that an object's old modifiers outline."""
    return [_material_in(each.node_group, "MATERIAL_SELECTION") for each in _modifiers(placed)]


def remove(placed: bpy.types.Object) -> dict[str, bool]:
    """Remove the old modifiers that today's outline modifier can replace.

    Return the visibility switches for the new modifier, which are empty if it replaces no outline.
    An old modifier stays if its material cannot be changed, as when it is linked, or if the user
    has edited its ink material.
    """
    switches: dict[str, bool] = {}
    for modifier in () if placed.override_library else _modifiers(placed):
        tree = modifier.node_group
        material, ink = _material_in(tree, "MATERIAL_SELECTION"), _material_in(tree, "SET_MATERIAL")
        if material and outline.is_outlined(material):
            if not outline.is_drawn(material) or (ink and _is_edited(ink)):
                continue
            switches = {x: switches.get(x, False) or getattr(modifier, x) for x in _SWITCHES}
        placed.modifiers.remove(modifier)
        if not (tree.users or tree.library):
            bpy.data.node_groups.remove(tree)
            if ink and not (ink.users or _is_edited(ink)):
                bpy.data.materials.remove(ink)
    return switches


def _is_edited(ink: bpy.types.Material) -> bool:
    """Whether an ink material differs from what format 1 made."""
    tree = ink.node_tree
    if roles.HULL not in ink or roles.nodes(ink).keys() != {"front", "surface", "hull", "output"}:
        return True
    # Three drivers bring it the outline's colour.
    driven = tree.animation_data and len(tree.animation_data.drivers) == 3
    return not driven or len(tree.nodes) != 4 or roles.socket(ink, "alpha").default_value != 1
