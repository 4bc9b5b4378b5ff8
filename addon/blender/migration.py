"""Bringing what an earlier release stored in a .blend file up to today's format.

Each scene, lamp, material and group carries the version of its own format, so what is appended is
migrated just as what is opened. Linked data cannot be changed, and must work as it is.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import bpy
from bpy.types import ID, NodeTree

from .data import relay
from .data.properties import FORMAT_VERSION, VERSION_KEY
from .nodes import group_ids, slots, surface
from .shadows import plan as shadow_plan

Block = TypeVar("Block", bound=ID)


class Old(NamedTuple):
    """The file's own datablocks of one earlier format."""

    scenes: list[bpy.types.Scene]
    lamps: list[bpy.types.Light]
    materials: list[bpy.types.Material]
    groups: list[NodeTree]


def _move_lamps_without_a_refresh(old: Old) -> None:
    for tree in old.groups:
        if group_ids.of(tree).kind == "slot":
            slots.take_from_place(tree)


def _let_shadows_be_live(old: Old) -> None:
    for tree in old.groups:
        if group_ids.of(tree).kind == "surface":
            surface.cast_live_shadows(tree)
    shadow_plan.keep_baked_maps(old.scenes, old.groups)


def _add_objects_without_a_refresh(old: Old) -> None:
    for tree in old.groups:
        relay.take_over(tree)


# From each format to the next. A step changes our own nodes in place, so that users' edits stay.
STEPS: dict[int, tuple[Callable[[Old], None], ...]] = {
    1: (_move_lamps_without_a_refresh, _let_shadows_be_live, _add_objects_without_a_refresh),
}


def run() -> None:
    data = bpy.data
    for version in range(1, FORMAT_VERSION):
        old = Old(
            _of_format(version, data.scenes),
            _of_format(version, data.lights),
            _of_format(version, data.materials),
            _of_format(version, data.node_groups),
        )
        for step in STEPS[version] if any(old) else ():
            step(old)
        # Found anew, since a step may have removed some.
        for blocks in (data.scenes, data.lights, data.materials, data.node_groups) * any(old):
            for block in _of_format(version, blocks):
                block[VERSION_KEY] = version + 1


def _of_format(version: int, blocks: Iterable[Block]) -> list[Block]:
    return [each for each in blocks if each.get(VERSION_KEY) == version and each.is_editable]
