"""Adopting Blender's own lamps: giving them the values that make them light exact materials.

An adopted lamp gains custom properties and nothing else, so it lights other materials as before.
`sync` adopts every lamp of a scene that shows an exact material, unless the lamp is left out.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any

import bpy
import numpy as np

from ...scene import Light
from ...scene.lamp_power import POINT_POWER, white_power
from ...scene.light import MAX_LIGHTS
from ...scene.picture import to_display
from ..data import properties, settings, world_light
from . import photometry, rig, stored
from .stored import SCREEN_POWER

_STATE = properties.name("adoption")
# The N·L at which an adopted lamp matches its old look on the screen.
_TYPICAL_COSINE = 0.65
# The share of the other lamps' light that falls on a surface which one lamp lights.
_OVERLAP = 0.5


class State(StrEnum):
    """What a lamp's data remembers of its adoption."""

    NONE = ""
    # It was adopted without being asked for, and so without shadows.
    AUTOMATIC = "automatic"
    # The user has left it out.
    DECLINED = "declined"
    # It lit no exact material in a file of an earlier format, whose picture must stay.
    FROM_EARLIER_FILE = "earlier"


def state(data: bpy.types.Light) -> str:
    return str(data.get(_STATE, State.NONE))


def set_state(data: bpy.types.Light, new: State) -> None:
    if new:
        data[_STATE] = str(new)
    else:
        data.pop(_STATE, None)


def ordinary_lamps(scene: bpy.types.Scene, in_state: State = State.NONE) -> list[bpy.types.Object]:
    """The scene's lamps that are not classic and could be made so. Linked data cannot."""
    lamps = (each for each in scene.objects if each.type == "LIGHT" and not stored.is_ours(each))
    own = (each for each in lamps if photometry.shines(each) and not each.data.library)
    return [each for each in own if state(each.data) == in_state]


def adopt_automatically(scene: bpy.types.Scene, lamps: Sequence[bpy.types.Object]) -> None:
    """Adopt lamps without their shadows, which cost time and would change the lamps in EEVEE."""
    adopt(scene, lamps, shadows=False)
    for lamp in lamps:
        set_state(lamp.data, State.AUTOMATIC)


def adopt(scene: bpy.types.Scene, lamps: Sequence[bpy.types.Object], shadows: bool) -> None:
    """Make lamps light exact materials about as brightly as they light Blender's own.

    With `shadows`, each casts them there if it does on Blender's own materials.
    """
    room = MAX_LIGHTS - len(rig.plan(scene))
    if room == MAX_LIGHTS:
        settings.start_like_blender(scene)
    # A script may have placed the lamps since the last update.
    scene.view_layers[0].update()
    on_screen, focus = settings.shows_screen_values(scene), photometry.focus(scene)
    shining = (each for each in scene.objects if photometry.shines(each) and not each.hide_render)
    brightness = {
        x: photometry.level(x, focus) * photometry.luminance(x.data.color) for x in shining
    }
    everyones, world = sum(brightness.values()), world_light.average(scene.world)
    ambient = 0 if world is None else photometry.luminance(world)
    for lamp in {each.data: each for each in lamps}.values():
        data, level, far = (
            lamp.data,
            photometry.level(lamp, focus),
            photometry.distance(lamp, focus),
        )
        own, headroom = level * photometry.luminance(data.color), 1.0
        if on_screen and own > 0:
            others = everyones - brightness.get(lamp, 0)
            rise, headroom = _rise_on_screen(own, others, ambient)
            level *= rise / own
        if data.type != "SUN":
            level *= far if on_screen else far**2
        power = photometry.power(data)
        unit = power / level if level > 0 else white_power(data.type)
        _mark(lamp, _in_range(unit), on_screen, shadows, grid=(2, 2) if room >= 4 else (1, 1))
        if on_screen:
            stored.put(data, "knee_power", _in_range(power * headroom if level > 0 else unit))
        room -= len(rig.cells(data))


def _rise_on_screen(own: float, others: float, ambient: float) -> tuple[float, float]:
    """What a lamp's light adds to the screen value, for each unit of N·L.

    Light adds up before the sRGB curve and OpenGL's values after it, so the other lights count.
    The second number is how many times stronger the lamp could be made before it outshines them,
    from where on the screen value grows only as the curve does.
    """
    total = own + _OVERLAP * others
    of_all = to_display(ambient + _TYPICAL_COSINE * total) - to_display(ambient)
    rise = float(of_all / _TYPICAL_COSINE * own / total)
    alone = (_TYPICAL_COSINE * own) ** SCREEN_POWER / _TYPICAL_COSINE
    return rise, max(alone / max(rise, 1e-12), 1) ** (1 / (1 - SCREEN_POWER))


def _in_range(power: float) -> float:
    return float(np.clip(power, 1e-9, 1e30))


def _mark(
    lamp: bpy.types.Object, unit: float, on_screen: bool, shadows: bool, grid: tuple[int, int]
) -> None:
    """Store a lamp's classic values. At the power `unit`, its colour counts as written."""
    data = lamp.data
    values: dict[str, Any] = {
        # On the screen an inverse square looks much like an inverse distance.
        "attenuation": (0, 1, 0) if on_screen else (0, 0, 1),
        "shadows": shadows and bool(data.use_shadow),
    }
    if data.type == "AREA":
        exponent = SCREEN_POWER if on_screen else 1
        values |= {"area": (1, 1), "grid": grid, "spot_cutoff": 90, "spot_exponent": exponent}
    sun = data.type == "SUN"
    stored.mark(data, Light(position=(0, 0, 0, 1), **values), POINT_POWER if sun else unit)
    if sun:
        stored.put(data, "sun_power", unit)
    stored.tie_highlight(data, (data.specular_factor * lamp.visible_glossy,) * 3)
    set_state(data, State.NONE)


def keep_earlier_picture(scene: bpy.types.Scene) -> None:
    """For a scene of an earlier format that shows exact materials: let no more lamps shine."""
    for lamp in ordinary_lamps(scene):
        set_state(lamp.data, State.FROM_EARLIER_FILE)
    if len(rig.plan(scene)) > MAX_LIGHTS:
        scene[rig.KEEPS_FIRST_LAMPS] = True
