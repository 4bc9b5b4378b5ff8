"""Keeping the node groups of format 2 working, whose drivers read the scene in a roundabout way.

Each read its number through a pointer that the scene has to itself, or, while that pointer was
cut, from a copy in the group. Migration rewrites those drivers. A linked group cannot be rewritten,
and one that the user has edited must not be, so scenes keep the pointer for their sake.
"""

import bpy
from bpy.types import NodeTree

from .drivers import ACTIVE_SCENE, Read, drive

_POINTER, _COPIES = "classic_scene", "classic_held"
_EXPRESSION = "v if connected else held"


def keep_pointer(scene: bpy.types.Scene) -> None:
    """Point a scene at itself. A copy of a scene starts out pointing at its original."""
    if scene.get(_POINTER) != scene:
        scene[_POINTER] = scene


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
