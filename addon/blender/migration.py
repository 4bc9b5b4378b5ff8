"""Bringing what an earlier release stored in a .blend file up to today's format.

Each scene, lamp, material and group carries the version of its own format, so what is appended is
migrated just as what is opened. Linked data cannot be changed, and must work as it is.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import bpy
from bpy.types import ID, NodeTree

from ..scene.light import MAX_LIGHTS
from .data import old_relay
from .data.properties import FORMAT_VERSION, VERSION_KEY
from .lamps import adoption, rig, stored, wiring
from .materials import usage
from .nodes import coordinates, group_ids, slots, surface
from .shadows import older_files as older_shadows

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
    _rebuild_rigs(_with_fitting_rigs(old))


def _with_fitting_rigs(old: Old) -> list[bpy.types.Scene]:
    """A rig that no longer fits its lamps is left for `sync`, which reports that as a change."""
    return [x for x in old.scenes if wiring.fits(x, rig.plan(x)[:MAX_LIGHTS])]


def _rebuild_rigs(scenes: Iterable[bpy.types.Scene]) -> None:
    for scene in scenes:
        wiring.rebuild(scene, rig.plan(scene)[:MAX_LIGHTS])


def _let_shadows_be_live(old: Old) -> None:
    for tree in old.groups:
        if group_ids.of(tree).kind == "surface":
            surface.cast_live_shadows(tree)
    older_shadows.keep_baked_maps(old.scenes, old.groups)


def _let_drivers_alone_carry_lamps(old: Old) -> None:
    for tree in old.groups:
        old_relay.read_scene_directly(tree)
    _rebuild_rigs(filter(old_relay.was_saved_without_drivers, old.scenes))


def _let_every_new_lamp_shine(old: Old) -> None:
    for scene in filter(usage.shows_exact_material, old.scenes):
        adoption.keep_earlier_picture(scene)


def _let_highlights_follow(old: Old) -> None:
    fitting = _with_fitting_rigs(old)
    for data in old.lamps:
        # Tying the highlight to a colour that changes would change the picture.
        if data.animation_data is None:
            stored.tie_highlight_if_alike(data)
    _rebuild_rigs(fitting)


def keep_pictures_of_plain_scenes() -> None:
    """For a file that has just been opened: its scenes that show exact materials and are not ours.

    Such a scene has no version to say that it is old. But today it would have been made ours as
    soon as it showed the material, so it is old, or was made without the add-on.
    """
    for scene in bpy.data.scenes:
        if VERSION_KEY not in scene and scene.is_editable and usage.shows_exact_material(scene):
            adoption.keep_earlier_picture(scene)


def _spare_opaque_materials_the_cut_normal(old: Old) -> None:
    for tree in old.groups:
        coordinates.remove_cut_normal(tree)


def _let_materials_keep_their_color_space(old: Old) -> None:
    surface.add_made_for(old.groups)


def _keep_shadows_as_they_were(old: Old) -> None:
    older_shadows.keep_solid_casters(old.scenes)
    older_shadows.add_close_ups(old.groups)


# From each format to the next. A step changes our own nodes in place, so that users' edits stay.
STEPS: dict[int, tuple[Callable[[Old], None], ...]] = {
    1: (_move_lamps_without_a_refresh, _let_shadows_be_live),
    2: (
        _let_every_new_lamp_shine,
        _let_drivers_alone_carry_lamps,
        _let_highlights_follow,
        _spare_opaque_materials_the_cut_normal,
        _let_materials_keep_their_color_space,
        _keep_shadows_as_they_were,
    ),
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
