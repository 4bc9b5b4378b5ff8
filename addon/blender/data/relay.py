"""How a shared group reads a number of the scene that is being drawn.

Blender reruns a driver that reads the scene whenever an object is added, and then refreshes every
material that uses its group. So groups read through a pointer that the scene has to itself. While
that is cut they depend on no scene, and each reads a copy that it holds. A group needs no change
for this, so one that is written to a library meanwhile works in any other scene.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
from bpy.types import NodeTree

from . import properties
from .drivers import ACTIVE_SCENE, Read, drive, is_plain
from .rig_layout import MOVING, RIG

POINTER, HELD = "classic_scene", "classic_held"
_THROUGH, _OWN = f'["{POINTER}"]', f'["{HELD}"]'
_KEYS = re.compile(r'\["([^"]+)"\]')


def follow(tree: NodeTree, target: str, path: str, fallback: float) -> None:
    """Drive a property of a group with one of the scene's custom properties."""
    drive(
        tree,
        target,
        0,
        "v if connected else held",
        v=Read(ACTIVE_SCENE, _THROUGH + path, fallback),
        connected=Read(ACTIVE_SCENE, f'{_THROUGH}["{properties.VERSION_KEY}"]'),
        held=Read(tree, _OWN + path, fallback),
    )


def take_over(tree: NodeTree) -> None:
    """In a group of format 1, relay each driver that the user has not changed."""
    for curve in list(tree.animation_data.drivers) if tree.animation_data else ():
        if is_plain(curve) and (variable := curve.driver.variables[0]).type == "CONTEXT_PROP":
            read = variable.targets[0]
            if read.data_path.startswith(f'["{properties.name("")}'):
                follow(tree, curve.data_path, read.data_path, read.fallback_value)


def is_cut(scene: bpy.types.Scene) -> bool:
    return scene.get(POINTER) is False


def connect(scene: bpy.types.Scene) -> None:
    if scene.get(POINTER) != scene:
        scene[POINTER] = scene


def cut(scene: bpy.types.Scene) -> None:
    scene[POINTER] = False


class _Reads(NamedTuple):
    relayed: frozenset[tuple[str, ...]]  # each as the keys that lead to it
    rig_itself: bool


# By a group's session_uid and its count of drivers.
_reads: dict[tuple[int, int], _Reads] = {}


def forget() -> None:
    """For when drivers may have been edited."""
    _reads.clear()


def _readers() -> Iterator[tuple[NodeTree, _Reads]]:
    for tree in bpy.data.node_groups:
        if tree.animation_data and (drivers := tree.animation_data.drivers):
            key = (tree.session_uid, len(drivers))
            if key not in _reads:
                paths = [v.targets[0].data_path for c in drivers for v in c.driver.variables]
                own = (tuple(_KEYS.findall(x)[1:]) for x in paths if x.startswith(_OWN))
                # Where a light needs these, they are read as attributes.
                needed = frozenset(x for x in own if x and not x[-1].startswith(MOVING[1:]))
                _reads[key] = _Reads(needed, any(x.startswith(f'["{RIG}"]') for x in paths))
            yield tree, _reads[key]


def serves_all() -> bool:
    """False if a group reads the rig itself: one that is linked from format 1, or edited."""
    return not any(reads.rig_itself for tree, reads in _readers() if tree.users)


def hold(scene: bpy.types.Scene) -> None:
    """Copy the scene's numbers into the groups. Materials refresh only if one has changed."""
    for tree, reads in _readers():
        wanted: dict[str, object] = {}
        inner: dict[str, dict[str, object]] = {}
        for first, *second in sorted(reads.relayed):
            value = scene.get(first)
            if second:
                value = value.get(second[0]) if hasattr(value, "get") else None
            if value is not None:
                into = inner.setdefault(first, {}) if second else wanted
                into[(first, *second)[-1]] = value.to_list() if hasattr(value, "to_list") else value
        wanted |= inner
        held = tree[HELD].to_dict() if HELD in tree else {}
        # NaN equals nothing, but is spelled alike.
        if held != wanted and repr(held) != repr(wanted):
            tree[HELD] = wanted
            tree.update_tag()


def release() -> None:
    """Leave the groups with their defaults, for a scene that has no pointer."""
    for tree in bpy.data.node_groups:
        if tree.pop(HELD, None) is not None:
            tree.update_tag()


@contextmanager
def released() -> Iterator[None]:
    """As `release`, for a while in which nothing is drawn. It refreshes no material."""
    held = {tree.session_uid: tree.pop(HELD) for tree in bpy.data.node_groups if HELD in tree}
    try:
        yield
    finally:
        for tree in bpy.data.node_groups:
            if tree.session_uid in held:
                tree[HELD] = held[tree.session_uid]
