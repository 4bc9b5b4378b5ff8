"""Notices about lamps."""

from collections.abc import Iterable, Iterator

import bpy

from ....scene.light import MAX_LIGHTS
from ....scene.presets import LIGHTS
from ... import lamps, materials, sync
from ...data import settings
from ...data.scenes import viewport_depsgraph
from ...lamps import adoption, indirect, rig, world_light
from ...nodes import group_ids, sums
from . import limits
from .notice import Notice

_MOST_NAMES = 8


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    count = len(rig.plan(scene))

    def add_light() -> None:
        lamps.add(scene, LIGHTS["opengl"][0])
        sync.everything()

    dark = [*_of_earlier_file(scene), *_of_indirect_lamps(scene)]
    yield from dark
    if not (count or dark):
        yield Notice("no_lights", "No lamp lights the exact materials", "Add a Light", add_light)
    if count > MAX_LIGHTS:
        yield _too_many(scene)
    yield from _of_world(scene)
    yield from limits.of(scene)
    linked = (each for each in bpy.data.node_groups if each.library and each.users)
    chains = [each for each in linked if group_ids.of(each).kind == "sum"]
    if any(sums.length_of(each) < min(count, MAX_LIGHTS) for each in chains):
        message = "A linked material was saved with fewer lights than this scene has"
        yield Notice("linked", message, "Make Local", make_local)


def _named(found: Iterable[bpy.types.Object]) -> str:
    names = [f'"{each.name}"' for each in dict.fromkeys(found)]
    return ", ".join(names[:_MOST_NAMES]) + f" and {len(names) - _MOST_NAMES} more" * (
        len(names) > _MOST_NAMES
    )


def _of_earlier_file(scene: bpy.types.Scene) -> Iterator[Notice]:
    def let_shine() -> None:
        adoption.adopt_automatically(scene, dark)
        sync.everything()

    if dark := adoption.ordinary_lamps(scene, adoption.State.FROM_EARLIER_FILE):
        message = (
            f"To keep this older file's picture, exact materials get no light from {_named(dark)}"
        )
        yield Notice("earlier_lamps", message, "Let Them Shine", let_shine)


def _of_indirect_lamps(scene: bpy.types.Scene) -> Iterator[Notice]:
    def add_copies() -> None:
        indirect.add_copies(viewport_depsgraph(scene))
        sync.everything()

    if dark := [each.lamp for each in indirect.find(viewport_depsgraph(scene))]:
        message = (
            f"Exact materials get no light from linked or instanced lamps: {_named(dark)}. "
            "A local copy of each can light them"
        )
        yield Notice("instanced_lamps", message, "Add Copies", add_copies)


def _too_many(scene: bpy.types.Scene) -> Notice:
    def choose_brightest() -> None:
        del scene[rig.KEEPS_FIRST_LAMPS]
        sync.everything()

    shining = set(rig.within_limit(scene))
    dark = _named(each.lamp for each in rig.plan(scene) if each not in shining)
    message = f"Exact materials take {MAX_LIGHTS} lights at most, and get none from {dark}"
    if rig.KEEPS_FIRST_LAMPS in scene:
        return Notice("too_many", message, "Use the Brightest", choose_brightest)
    return Notice("too_many", f"{message}. These give the least light")


def _of_world(scene: bpy.types.Scene) -> Iterator[Notice]:
    def keep_color() -> None:
        settings.put(scene, "ambient", settings.get(scene, "ambient"))

    if world_light.is_followed(scene) and not world_light.is_readable(scene.world):
        message = (
            "The ambient light can follow a world of one colour or one image, but not this one"
        )
        yield Notice("world", message, "Set It by Hand", keep_color)


def make_local() -> None:
    for material in [
        each for each in bpy.data.materials if each.library and materials.is_ours(each)
    ]:
        material.make_local()
    # A group can be made local in place only once all that use it are.
    while linked := [
        tree
        for tree, users in bpy.data.user_map(subset=list(bpy.data.node_groups)).items()
        if isinstance(tree, bpy.types.NodeTree)
        and tree.library
        and group_ids.text_of(tree)
        and users
        and not any(u.library for u in users)
    ]:
        for tree in linked:
            tree.make_local()
    sync.everything()
