"""The values of a light that Blender's lamp has no place for, as properties of its data."""

import math
from typing import Any

import bpy

from ...scene import Light
from ...scene.parameters import Parameter, parameters
from ..data import properties
from ..data.drivers import Read, undrive
from ..data.rig_layout import AREA_KEYS, CARRIED
from . import falloff
from .falloff import POINT_POWER

# A sun of this strength gives a white Diffuse BSDF that faces it the value 1.
SUN_POWER = math.pi
_OF_LIGHT = {key: parameters(Light)[key] for key, each in CARRIED.items() if each.lamp_types}
DECLARED: dict[str, Parameter] = {
    "unit_power": Parameter(
        "number", POINT_POWER, "The power at which the colours count as written", 1e-9, 1e30
    ),
    **_OF_LIGHT,
    # The rest are stored only by the lamps that need them.
    "diffuse_sign": Parameter(
        "vector", (1.0, 1.0, 1.0), "-1 where the diffuse colour is negative", -1, 1, size=3
    ),
    "cone_scale": Parameter("number", 1.0, "Narrows the cone past Blender's limit of 1°", 0, 1),
    "sun_power": Parameter(
        "number", SUN_POWER, "The strength at which a sun's colours count as written", 1e-9, 1e30
    ),
}


def is_ours(lamp: bpy.types.Object) -> bool:
    """Whether an object is a lamp that lights exact materials."""
    return bool(lamp.type == "LIGHT" and properties.VERSION_KEY in lamp.data)


def get(data: bpy.types.Light, key: str) -> Any:
    return properties.load(data, key, DECLARED[key])


def reads(data: bpy.types.Light, key: str) -> list[Read]:
    """A carried parameter's numbers, for drivers."""
    size, default = DECLARED[key].size, DECLARED[key].default
    if size == 1:
        return [Read(data, properties.path(key), default)]
    return [Read(data, properties.path(key, i), CARRIED[key].subtracted_from) for i in range(size)]


def put(data: bpy.types.Light, key: str, value: object) -> None:
    """Set one of a lamp's properties; None removes it."""
    had = properties.name(key) in data
    if value is not None:
        properties.store(data, key, DECLARED[key], value)
    elif had:
        del data[properties.name(key)]
        data.update_tag()
    if had != (value is not None):
        falloff.drive_inputs(data)


def mark(data: bpy.types.Light, light: Light, unit_power: float) -> None:
    """Store the values of a light that Blender's lamp has no place for."""
    data[properties.VERSION_KEY] = properties.FORMAT_VERSION
    for key in _OF_LIGHT:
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
    """The properties that hold an area lamp's width and height."""
    return "size", "size_y" if data.shape in ("RECTANGLE", "ELLIPSE") else "size"
