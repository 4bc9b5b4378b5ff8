"""Keeping the node groups of format 2 working, whose drivers read the scene indirectly.

In format 2 a scene had a custom property that pointed to the scene itself, and each driver read its
number through that pointer. While the pointer was cleared, the driver read a copy stored in the
group. Migration rewrites those drivers. But a linked group cannot be rewritten, and a driver that
the user has edited must not be, so scenes keep the pointer while such a group is in use.
"""

import bpy
from bpy.types import NodeTree

from .drivers import ACTIVE_SCENE, Read, drive
from .properties import VERSION_KEY

_POINTER, _COPIES = "classic_scene", "classic_held"
# On a migrated group that has a driver which the user edited.
_EDITED = "classic_reads_pointer"
_EXPRESSION = "v if connected else held"


def update_pointer(scene: bpy.types.Scene) -> None:
    """Point a scene at itself while a group reads through that pointer, and only then.

    Freestyle copies a scene's properties, and then complains of each driver behind the pointer.
    """
    if not any(_reads_through_pointer(each) for each in bpy.data.node_groups if each.users):
        scene.pop(_POINTER, None)
    elif scene.get(_POINTER) != scene:
        scene[_POINTER] = scene
        scene.update_tag()


def _reads_through_pointer(tree: NodeTree) -> bool:
    return tree.get(VERSION_KEY) == 2 or _EDITED in tree


def was_saved_without_drivers(scene: bpy.types.Scene) -> bool:
    """Whether this is an automatic save of format 2, whose still lamps had no drivers."""
    return scene.get(_POINTER) is False


def read_scene_directly(tree: NodeTree) -> None:
    """Rewrite each driver of a group that the user has not changed, and drop the group's copies."""
    tree.pop(_COPIES, None)
    for curve in list(tree.animation_data.drivers) if tree.animation_data else ():
        driver = curve.driver
        edited = curve.mute or len(curve.modifiers) or len(curve.keyframe_points)
        if driver.expression == _EXPRESSION and "v" in driver.variables and not edited:
            target = driver.variables["v"].targets[0]
            path = target.data_path.removeprefix(f'["{_POINTER}"]')
            drive(tree, curve.data_path, 0, "v", v=Read(ACTIVE_SCENE, path, target.fallback_value))
        elif any(_POINTER in each.targets[0].data_path for each in driver.variables):
            tree[_EDITED] = True
