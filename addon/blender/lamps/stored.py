"""Storing the values of a light that Blender's lamp lacks, as custom properties of its data."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...scene import Light
from ...scene.lamp_power import POINT_POWER, SUN_POWER
from ...scene.parameters import Parameter, parameters
from ..data import properties
from ..data.drivers import Read, undrive
from ..data.rig_layout import AREA_KEYS, CARRIED
from . import falloff

# A screen value is roughly the linear light raised to this power.
SCREEN_POWER = 1 / 2.2
# EEVEE's shadows need a faint helper lamp beside a classic one. This custom property marks the
# helper's data, and says what the helper is for.
SHADOW_HELPER = "classic_shadow_helper"
_LIGHT_PARAMETERS = {
    key: parameters(Light)[key] for key, each in CARRIED.items() if each.lamp_types
}
DECLARED: dict[str, Parameter] = {
    "unit_power": Parameter(
        "number",
        POINT_POWER,
        "The lamp's Power at which exact materials get its colours at full strength",
        1e-9,
        1e30,
    ),
    **_LIGHT_PARAMETERS,
    # The rest are stored only by the lamps that need them.
    "diffuse_sign": Parameter(
        "vector",
        (1.0, 1.0, 1.0),
        "Holds -1 for each channel of the diffuse colour that is negative, which a Blender "
        "lamp cannot store",
        -1,
        1,
        size=3,
    ),
    "cone_scale": Parameter(
        "number",
        1.0,
        "Multiplies the cone's angle, for a cone narrower than Blender's limit of 1°",
        0,
        1,
    ),
    "sun_power": Parameter(
        "number",
        SUN_POWER,
        "The sun's Strength at which exact materials get its colours at full strength",
        1e-9,
        1e30,
    ),
    "knee_power": Parameter(
        "number",
        1e30,
        "Above this Power, the lamp brightens exact materials more slowly, to keep in step with "
        "Blender's own materials",
        1e-9,
        1e30,
    ),
    # While "specular" equals "tied_specular", the highlight is the lamp's colour times
    # "highlight_share". So a script or a keyframe that changes "specular" unties the highlight from
    # the lamp's colour, even without the add-on.
    "highlight_share": Parameter(
        "vector", (1.0, 1.0, 1.0), "The highlight's color, as a multiple of the lamp's", size=3
    ),
    "tied_specular": Parameter(
        "vector",
        (1.0, 1.0, 1.0),
        "The highlight follows the lamp's color while Specular is this",
        size=3,
    ),
}
# The keys that came with format 3.
LATER_KEYS = ("knee_power", "highlight_share", "tied_specular")
BAKED = Parameter(
    "flag", False, "The lamp takes none of the 32 slots, and lights only the meshes that you bake"
)


def is_ours(lamp: bpy.types.Object) -> bool:
    """Whether an object is a lamp that lights exact materials."""
    return bool(lamp.type == "LIGHT" and properties.VERSION_KEY in lamp.data)


def is_baked(data: bpy.types.Light) -> bool:
    """Whether a lamp lights exact materials only through the light that is baked on meshes."""
    return bool(properties.load(data, "baked", BAKED))


def set_baked(data: bpy.types.Light, baked: bool) -> None:
    properties.store(data, "baked", BAKED, baked)


def is_shadow_helper(placed: bpy.types.Object) -> bool:
    return placed.type == "LIGHT" and SHADOW_HELPER in placed.data


def has(data: bpy.types.Light, key: str) -> bool:
    return properties.name(key) in data


def get(data: bpy.types.Light, key: str) -> Any:
    """Return one of a lamp's properties, or its default. A tied highlight's colour is computed."""
    if key == "specular" and highlight_follows(data):
        return tuple(np.multiply(data.color, get(data, "highlight_share")).tolist())
    return properties.load(data, key, DECLARED[key])


def gain(data: bpy.types.Light) -> float:
    """Return the factor by which the lamp's power multiplies its three colours."""
    power, knee = data.energy * 2 ** getattr(data, "exposure", 0), get(data, "knee_power")
    if power > knee:
        power = knee * (power / knee) ** SCREEN_POWER
    return float(power / get(data, "sun_power" if data.type == "SUN" else "unit_power"))


def highlight_follows(data: bpy.types.Light) -> bool:
    """Whether recolouring the lamp recolours its highlight too."""
    tied, specular = (data.get(properties.name(key)) for key in ("tied_specular", "specular"))
    # Compared as drivers compare them, in 32 bits.
    return None not in (tied, specular) and np.array_equal(np.float32(tied), np.float32(specular))


def tie_highlight(data: bpy.types.Light, share: Sequence[float]) -> None:
    """Make the highlight the lamp's colour times `share`, until "specular" is set again."""
    specular = np.multiply(data.color, share).tolist()
    put(data, "specular", specular)
    put(data, "highlight_share", share)
    put(data, "tied_specular", specular)


def tie_highlight_as_it_is(data: bpy.types.Light) -> None:
    """Tie the highlight of one of our ready-made lamps, keeping the tint that it has now."""
    if min(data.color) > 0:
        tie_highlight(data, np.divide(get(data, "specular"), data.color).tolist())


def tie_highlight_if_alike(data: bpy.types.Light) -> None:
    """Tie a highlight that has the lamp's own hue, which changes nothing until it is recoloured."""
    color, specular = np.array(data.color), np.array(get(data, "specular"))
    if color.max() > 0 and specular.max() > 0 and not has(data, "diffuse_sign"):
        share = float(specular.max() / color.max())
        if np.allclose(color * share, specular, rtol=0, atol=1e-6):
            tie_highlight(data, (share,) * 3)


def reads(data: bpy.types.Light, key: str) -> list[Read]:
    """Return what drivers must read for a parameter in `CARRIED`: one `Read` for each component."""
    size, default = DECLARED[key].size, DECLARED[key].default
    if size == 1:
        return [Read(data, properties.path(key), default)]
    return [Read(data, properties.path(key, i), CARRIED[key].subtracted_from) for i in range(size)]


def put(data: bpy.types.Light, key: str, value: object) -> None:
    """Set one of a lamp's properties; None removes it."""
    had = has(data, key)
    if key == "specular":
        put(data, "tied_specular", None)
        put(data, "highlight_share", None)
    if value is not None:
        properties.store(data, key, DECLARED[key], value)
    elif had:
        del data[properties.name(key)]
        data.update_tag()
    if had != (value is not None) and key not in LATER_KEYS:
        falloff.drive_inputs(data)


def mark(data: bpy.types.Light, light: Light, unit_power: float) -> None:
    """Make a lamp classic, by storing the values of `light` that Blender has no place for."""
    data[properties.VERSION_KEY] = properties.FORMAT_VERSION
    for key in _LIGHT_PARAMETERS:
        if light.area or key not in AREA_KEYS:
            put(data, key, getattr(light, key))
    put(data, "unit_power", unit_power)


def unmark(lamp: bpy.types.Object) -> None:
    """Make a lamp one of Blender's own again, which exact materials do not see."""
    data = lamp.data
    if falloff.is_attached(data):
        falloff.detach(data)
        undrive(lamp, "visible_glossy")
    for key in DECLARED:
        put(data, key, None)
    data.pop(properties.VERSION_KEY, None)


def area_size(data: bpy.types.Light) -> tuple[str, str]:
    """Return the names of the properties that hold an area lamp's width and height."""
    return "size", "size_y" if data.shape in ("RECTANGLE", "ELLIPSE") else "size"
