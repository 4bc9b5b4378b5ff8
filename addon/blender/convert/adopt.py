"""Bringing a scene's own lamps, world and materials over to exact shading, and back.

The functions that bring something over return notes for the user, one line each.
"""

from collections.abc import Sequence

import bpy

from ...scene import InputError
from ...scene.picture import to_display
from .. import lamps, sync
from ..data import settings, world_light
from ..lamps import adoption, photometry, stored
from ..lamps.adoption import State
from ..materials import usage
from ..shadows import mapped_slots
from . import conversion
from .conversion import can_convert, can_restore

__all__ = [
    "adopt_lamp",
    "adopt_world",
    "can_convert",
    "can_restore",
    "convert_material",
    "release_lamp",
    "release_world",
    "restore_material",
]

_AMBIENT_BEFORE = "classic_ambient_before"


def adopt_lamp(obj: bpy.types.Object, scene: bpy.types.Scene | None = None) -> list[str]:
    """Make a lamp light exact materials too, with shadows. Other materials are lit as before."""
    check_adoptable(obj)
    return adopt_lamps([obj], scene or next(iter(obj.users_scene), bpy.context.scene))


def can_adopt(obj: bpy.types.Object) -> bool:
    """Whether `adopt_lamp` has work to do. An automatically adopted lamp still lacks shadows."""
    unfinished = not lamps.is_ours(obj) or adoption.state(obj.data) == State.AUTOMATIC
    return unfinished and not stored.is_shadow_helper(obj)


def check_adoptable(obj: bpy.types.Object) -> None:
    """Raise InputError for an object that cannot be made a classic lamp."""
    if obj.type != "LIGHT":
        raise InputError(f'"{obj.name}" is not a lamp')
    if can_adopt(obj) and not photometry.shines(obj):
        raise InputError(
            f'lamp "{obj.name}" is of a type that Blender no longer has, and is skipped'
        )
    if obj.data.library and not lamps.is_ours(obj):
        raise InputError(f'lamp "{obj.name}" is linked from another file; make it local first')


def adopt_lamps(chosen: Sequence[bpy.types.Object], scene: bpy.types.Scene) -> list[str]:
    """Adopt several lamps at once. Each must have passed `check_adoptable`."""
    chosen = [each for each in chosen if can_adopt(each) and not each.data.library]
    if not chosen:
        return []
    for data in [each.data for each in chosen if lamps.is_ours(each)]:
        lamps.put(data, "shadows", data.use_shadow)
        adoption.set_state(data, State.NONE)
    settings.start_like_blender(scene)
    adoption.adopt(scene, [each for each in chosen if not lamps.is_ours(each)], shadows=True)
    sync.everything()
    return [f'Lamp "{x.name}": {note}' for x in chosen for note in _lamp_notes(x.data, scene)]


def _lamp_notes(data: bpy.types.Light, scene: bpy.types.Scene) -> list[str]:
    """Return notes on how an adopted lamp will look different on exact materials."""
    notes = []
    if photometry.tree_strength(data) is None:
        notes.append("exact materials do not see its nodes; set its color and power directly")
    if settings.shows_screen_values(scene) and min(data.color) < max(data.color) / 2:
        notes.append("its colour looks deeper on exact materials, which read it as screen values")
    if data.type == "AREA":
        notes.append("exact materials see it as a grid of point lights")
    if data.use_shadow and mapped_slots(scene):
        notes.append("bake shadows to see them on exact materials")
    return notes


def release_lamp(obj: bpy.types.Object) -> None:
    """Make a lamp light only Blender's own materials."""
    if obj.type == "LIGHT":
        release_without_sync(obj)
        sync.everything()


def release_without_sync(lamp: bpy.types.Object) -> None:
    """Release a lamp as `release_lamp` does, but leave `sync.everything` to the caller."""
    was_ours = lamps.is_ours(lamp)
    if lamp.data.library:
        if was_ours:
            raise InputError(f'lamp "{lamp.name}" is linked from another file; make it local first')
        return
    lamps.unmark(lamp)
    # DECLINED keeps the lamp from being adopted again automatically. If its scenes have no exact
    # material left, a lamp that was ours needs no such mark, and keeps no trace of the add-on.
    mark_declined = not was_ours or any(map(usage.shows_exact_material, lamp.users_scene))
    adoption.set_state(lamp.data, State.DECLINED if mark_declined else State.NONE)


def adopt_world(scene: bpy.types.Scene) -> list[str]:
    """Make the global ambient light follow the world's average light. The world is not changed."""
    light = world_light.average(scene.world)
    if light is None:
        return ["The world's light cannot be read from its nodes; set the ambient light by hand"]
    settings.start_like_blender(scene)
    if _AMBIENT_BEFORE not in scene:
        scene[_AMBIENT_BEFORE] = settings.get(scene, "ambient")
    settings.put(scene, "ambient_is_world", True)
    settings.put(
        scene, "ambient", tuple(to_display(light) if settings.shows_screen_values(scene) else light)
    )
    world_light.start_following(scene)
    sync.everything()
    if world_light.has_image(scene.world):
        return [
            (
                "Exact materials take the average of the world's image as their ambient light, "
                "which is the same from all sides"
            )
        ]
    return []


def release_world(scene: bpy.types.Scene) -> None:
    """Give the scene back the ambient light that it had before `adopt_world`."""
    if _AMBIENT_BEFORE in scene:
        settings.put(scene, "ambient", tuple(scene[_AMBIENT_BEFORE]))
        del scene[_AMBIENT_BEFORE]
        settings.put(scene, "ambient_is_world", False)


def convert_material(
    material: bpy.types.Material, scene: bpy.types.Scene | None = None, matte: bool = False
) -> list[str]:
    """Make a Principled, Diffuse or Emission material exact. Its own nodes stay as they are.

    With `matte` it becomes Lambert, lit in its own colour even if it was unlit or a metal.
    """
    notes = convert_without_sync(material, scene or bpy.context.scene, matte)
    sync.everything()
    return notes


def convert_without_sync(
    material: bpy.types.Material, scene: bpy.types.Scene, matte: bool = False
) -> list[str]:
    """Convert as `convert_material` does, but leave `sync.everything` to the caller."""
    notes = conversion.convert(material, settings.shows_screen_values(scene), matte)
    settings.start_like_blender(scene)
    return [f'Material "{material.name}": {note}' for note in notes]


def restore_material(material: bpy.types.Material) -> None:
    """Undo `convert_material`."""
    conversion.restore(material)
    sync.everything()
