"""Notices about lamps."""

from collections.abc import Iterable, Iterator

import bpy

from ....scene.light import MAX_LIGHTS
from ....scene.presets import LIGHTS
from ... import lamps, sync
from ...data import settings, world_light
from ...data.scenes import viewport_depsgraph
from ...lamps import adoption, indirect, rig
from . import limits
from .notice import Notice

_MOST_NAMES = 8


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    count = len(rig.plan(scene))

    def add_light() -> None:
        lamps.add(scene, LIGHTS["opengl"][0])
        sync.everything()

    yield from _of_earlier_file(scene)
    yield from _of_indirect_lamps(scene)
    if not (count or rig.plan(scene, baked=True)):
        yield Notice("no_lights", "The scene has no classic light", "Add a Light", add_light)
    if count > MAX_LIGHTS:
        yield _too_many(scene)
    yield from _of_world(scene)
    yield from limits.of(scene)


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
            f"Exact materials get no light from {_named(dark)}, so that this older file looks as "
            "it did"
        )
        yield Notice("earlier_lamps", message, "Let Them Shine", let_shine)


def _of_indirect_lamps(scene: bpy.types.Scene) -> Iterator[Notice]:
    def add_copies() -> None:
        indirect.add_copies(viewport_depsgraph(scene))
        sync.everything()

    if dark := [each.lamp for each in indirect.find(viewport_depsgraph(scene))]:
        message = (
            f"Exact materials get no light from linked or instanced lamps: {_named(dark)}. Add "
            "local copies to light them"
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
    return Notice(
        "too_many", f"{message}. These give the least light. Baked lamps have no such limit"
    )


def _of_world(scene: bpy.types.Scene) -> Iterator[Notice]:
    def keep_color() -> None:
        settings.put(scene, "ambient", settings.get(scene, "ambient"))

    if world_light.is_followed(scene) and not world_light.is_readable(scene.world):
        message = (
            "The ambient light cannot follow this world. It needs a world of one colour or one "
            "image"
        )
        yield Notice("world", message, "Set It by Hand", keep_color)
