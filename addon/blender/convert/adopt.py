"""Bringing a scene's own lamps, world and materials over to exact shading, and back.

The functions that bring something over return notes for the user, one line each.
"""

from typing import Any

import bpy
import numpy as np

from ...scene import InputError, Light
from ...scene.light import MAX_LIGHTS
from ...scene.picture import to_display
from ...scene.transforms import Floats
from .. import lamps, sync
from ..data import properties, settings
from ..lamps import rig
from ..nodes.sums import shadow_method
from ..shadows.eevee import is_helper
from . import conversion, photometry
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
# The N·L at which an adopted lamp matches its old look on the screen.
_TYPICAL_COSINE = 0.65
# The share of the other lamps' light that falls on a surface which one lamp lights.
_OVERLAP = 0.5
# Screen values go as about this power of light.
_SCREEN_POWER = 1 / 2.2


def adopt_lamp(obj: bpy.types.Object, scene: bpy.types.Scene | None = None) -> list[str]:
    """Make a lamp light exact materials too. It lights Blender's own as it did."""
    if obj.type != "LIGHT":
        raise InputError(f'"{obj.name}" is not a lamp')
    if lamps.is_ours(obj) or is_helper(obj):
        return []
    data, scene = obj.data, scene or next(iter(obj.users_scene), bpy.context.scene)
    if not photometry.shines(obj):
        raise InputError(
            f'lamp "{obj.name}" is of a type that Blender no longer has, and is skipped'
        )
    if data.library:
        raise InputError(f'lamp "{obj.name}" is linked from another file; make it local first')
    room = MAX_LIGHTS - len(rig.plan(scene))
    if room < 1:
        raise InputError(f'lamp "{obj.name}": the scene has {MAX_LIGHTS} lights, the limit')
    _prepare(scene)
    scene.view_layers[0].update()
    on_screen, focus = _on_screen(scene), photometry.focus(scene)

    # The light's level at the focus, which fixes the power at which its colour counts as written.
    level = photometry.level(obj, focus)
    if on_screen:
        level = _screen_level(obj, scene, focus)
    distance = photometry.distance(obj, focus)
    values: dict[str, Any] = {
        # On the screen an inverse square looks much like an inverse distance.
        "attenuation": (0, 1, 0) if on_screen else (0, 0, 1),
        "specular": tuple(np.multiply(data.color, data.specular_factor * obj.visible_glossy)),
        "shadows": bool(data.use_shadow),
    }
    if data.type == "AREA":
        exponent = _SCREEN_POWER if on_screen else 1
        grid = (2, 2) if room >= 4 else (1, 1)
        values |= {"area": (1, 1), "grid": grid, "spot_cutoff": 90, "spot_exponent": exponent}
    if data.type != "SUN":
        level *= distance if on_screen else distance**2
    power = photometry.power(data) / level if level > 0 else photometry.unit_power(data)
    power = float(np.clip(power, 1e-9, 1e30))
    sun = data.type == "SUN"
    lamps.mark(data, Light(position=(0, 0, 0, 1), **values), lamps.POINT_POWER if sun else power)
    if sun:
        lamps.put(data, "sun_power", power)
    sync.everything()
    return [f'Lamp "{obj.name}": {note}' for note in _lamp_notes(data, scene)]


def _screen_level(obj: bpy.types.Object, scene: bpy.types.Scene, focus: Floats) -> float:
    """The multiple of the lamp's colour that adds to the screen value what the lamp did.

    Light adds up before the sRGB curve and OpenGL's values after it, so the other lights count.
    """
    color = photometry.luminance(obj.data.color)
    own = photometry.level(obj, focus) * color
    if own <= 0:
        return 0.0
    others = (each for each in scene.objects if photometry.shines(each) and each != obj)
    total = own + _OVERLAP * sum(
        photometry.level(each, focus) * photometry.luminance(each.data.color)
        for each in others
        if not each.hide_render
    )
    world = photometry.world_light(scene.world)
    ambient = 0 if world is None else photometry.luminance(world)
    rise = to_display(ambient + _TYPICAL_COSINE * total) - to_display(ambient)
    return float(rise / _TYPICAL_COSINE * own / total / color)


def _lamp_notes(data: bpy.types.Light, scene: bpy.types.Scene) -> list[str]:
    notes = []
    if photometry.tree_strength(data) is None:
        notes.append("exact materials do not see its nodes")
    if _on_screen(scene) and min(data.color) < max(data.color) / 2:
        notes.append("its colour looks deeper on exact materials, which read it as screen values")
    if data.type == "AREA":
        notes.append("exact materials see it as a grid of point lights")
    if data.use_shadow and shadow_method(scene, False) == "map":
        notes.append("bake shadows to see them on exact materials")
    return notes


def release_lamp(obj: bpy.types.Object) -> None:
    """Make a lamp light only Blender's own materials."""
    if lamps.is_ours(obj):
        if obj.data.library:
            raise InputError(f'lamp "{obj.name}" is linked from another file; make it local first')
        lamps.unmark(obj)
        sync.everything()


def adopt_world(scene: bpy.types.Scene) -> list[str]:
    """Make the world's average light the global ambient. The world is not changed."""
    light = photometry.world_light(scene.world)
    if light is None:
        return ["The world's light cannot be read from its nodes; set the ambient light by hand"]
    _prepare(scene)
    if _AMBIENT_BEFORE not in scene:
        scene[_AMBIENT_BEFORE] = settings.get(scene, "ambient")
    settings.put(scene, "ambient_is_world", True)
    settings.put(scene, "ambient", tuple(to_display(light) if _on_screen(scene) else light))
    if photometry.world_image(scene.world):
        return ["Exact materials take the average of the world's image, from all sides alike"]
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
    scene = scene or bpy.context.scene
    notes = conversion.convert(material, _on_screen(scene), matte)
    _prepare(scene)
    sync.everything()
    return [f'Material "{material.name}": {note}' for note in notes]


def restore_material(material: bpy.types.Material) -> None:
    """Undo `convert_material`."""
    conversion.restore(material)
    sync.everything()


def _on_screen(scene: bpy.types.Scene) -> bool:
    return bool(settings.get(scene, "color_space") == "display")


def _prepare(scene: bpy.types.Scene) -> None:
    """A scene that is new to us gets the light model that Blender's own shading has."""
    for key in ("local_viewer", "two_sided"):
        if properties.name(key) not in scene:
            settings.put(scene, key, True)
    settings.ensure(scene)
