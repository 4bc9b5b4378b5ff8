"""Live shadows in Cycles, from a Raycast node aimed at the lamp."""

import bpy

from ..data import compat
from ..data.shadow_layout import Technique
from ..lamps.rig import Slot
from ..nodes import group_ids, library
from ..nodes.shadows import raycast as raycast_nodes
from .casters import Casters

TECHNIQUE = Technique.RAYCAST


def obstacle(slot: Slot, casters: Casters) -> str:
    """Say why the Raycast node cannot give this slot's shadow, or return ""."""
    if not compat.HAS_RAYCAST:
        return "Cycles has no Raycast node before Blender 5.2"
    return casters.obstacle_to_rays(slot.lamp)


def shader_numbers(slot: Slot, scene: bpy.types.Scene) -> dict[str, float]:
    """A ray needs only the lamp's place, which the rig carries."""
    return {}


def restore_lost_nodes() -> bool:
    """Replace each group whose Raycast node was lost when an older Blender saved the file.

    Return whether there was one.
    """
    steps = library.groups("shadow_step") if compat.HAS_RAYCAST else ()
    damaged = [x for x in steps if any(node.bl_idname == "NodeUndefined" for node in x.nodes)]
    for tree in damaged:
        del tree[group_ids.KEY]
        tree.name = "Damaged"
    for tree in damaged:
        tree.user_remap(raycast_nodes.step())
        bpy.data.node_groups.remove(tree)
    return bool(damaged)
