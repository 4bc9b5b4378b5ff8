"""OpenGL lights as Blender lamps.

What a lamp already has is used as it is: its place, its colour (the diffuse colour), its cone and
its blend. Its power scales all three colours. The rest is in custom properties of the lamp's data.

The same lamp lights Blender's own materials. In Cycles `physical.falloff` makes it follow the light
everywhere. EEVEE knows only the inverse square, so the power is fitted to one place, the focus.
"""

from __future__ import annotations

import math
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..scene import Light
from ..scene.parameters import Parameter, Vec3, parameters
from ..scene.transforms import look_along, unit
from . import cameras, properties, settings
from .drivers import Read, drive, undrive
from .physical import falloff
from .physical.falloff import AREA_POWER, POINT_POWER

# A sun of this strength gives a white Diffuse BSDF that faces it the value 1.
SUN_POWER = math.pi
NARROWEST_CONE = math.radians(1)
# EEVEE fades a lamp out toward its range, which is this many times the distance to the focus.
_RANGE = 100

_LIGHT = parameters(Light)
DECLARED: dict[str, Parameter] = {
    **{key: _LIGHT[key] for key in ("ambient", "specular", "attenuation", "spot_exponent")},
    "shadows": _LIGHT["shadows"],
    "unit_power": Parameter(
        "number",
        POINT_POWER,
        "The power at which the colours count as written",
        low=1e-9,
        high=1e30,
    ),
    # The rest are stored only by the lamps that need them.
    **{key: _LIGHT[key] for key in ("flaps", "grid", "spot_cutoff", "spot_softness")},
    "diffuse_sign": Parameter(
        "vector", (1.0, 1.0, 1.0), "-1 where the diffuse colour is negative", -1, 1, size=3
    ),
    "cone_scale": Parameter("number", 1.0, "Narrows the cone past Blender's limit of 1°", 0, 1),
    "sun_power": Parameter(
        "number", SUN_POWER, "The strength at which a sun's colours count as written", 1e-9, 1e30
    ),
}


def is_ours(lamp: Any) -> bool:
    """Whether an object is a lamp that lights exact materials."""
    return bool(lamp.type == "LIGHT" and properties.VERSION_KEY in lamp.data)


def get(data: Any, key: str) -> Any:
    return properties.load(data, key, DECLARED[key])


def put(data: Any, key: str, value: Any) -> None:
    """Set one of a lamp's properties; None removes it."""
    had = properties.name(key) in data
    if value is not None:
        properties.store(data, key, DECLARED[key], value)
    elif had:
        del data[properties.name(key)]
        data.update_tag()
    if had != (value is not None):
        falloff.follow(data)


def mark(data: Any, light: Light, unit_power: float) -> None:
    """Store the values of a light that Blender's lamp has no place for."""
    data[properties.VERSION_KEY] = properties.FORMAT_VERSION
    for key in ("ambient", "specular", "attenuation", "spot_exponent", "shadows", "flaps"):
        put(data, key, getattr(light, key))
    put(data, "unit_power", unit_power)
    for key in ("grid", "spot_cutoff", "spot_softness") if light.area else ():
        put(data, key, getattr(light, key))


def unmark(lamp: Any) -> None:
    """Make a lamp one of Blender's own again, which exact materials do not see."""
    data = lamp.data
    if falloff.is_attached(data):
        falloff.detach(data)
        undrive(lamp, "visible_glossy")
    for key in DECLARED:
        put(data, key, None)
    data.pop(properties.VERSION_KEY, None)


def add(scene: Any, light: Light, focus: Vec3 = (0, 0, 0), collection: Any = None) -> Any:
    """A new lamp. For EEVEE's own materials, its power is set to be right at `focus`."""
    kind = {"ambient": "SUN", "directional": "SUN"}.get(light.kind, light.kind.upper())
    name = light.name or f"Classic {light.kind.title()}"
    data: Any = bpy.data.lights.new(name, kind)  # type: ignore[arg-type]
    lamp = bpy.data.objects.new(name, data)
    (collection or scene.collection).objects.link(lamp)

    *xyz, w = light.position
    if light.directional:
        placed = look_along(3 * unit(xyz), np.negative(xyz), light.up)
        data.energy, data.angle = SUN_POWER * _spot_on_parallel_rays(light), 0
    else:
        placed = look_along(np.divide(xyz, w), light.spot_direction, light.up)
    lamp.matrix_basis = Matrix(placed.tolist())
    if light.space == "eye" and scene.camera:
        lamp.parent = scene.camera
        lamp.matrix_parent_inverse = Matrix.Translation((0, 0, -settings.get(scene, "eye_offset")))
        placed = cameras.eye_space(scene) @ placed

    power = POINT_POWER
    if not light.directional:
        power = _fitted_power(scene, light, placed, focus)
        data.energy, data.shadow_soft_size = power, 0
        distance = float(np.linalg.norm(placed[:3, 3] - focus))
        data.use_custom_distance, data.cutoff_distance = True, _RANGE * max(distance, 1)
    mark(data, light, power)
    data.color, data.use_shadow = np.abs(light.diffuse), True
    if min(light.diffuse) < 0:
        put(data, "diffuse_sign", np.copysign(1, light.diffuse))
    if kind == "SPOT":
        cone = 2 * math.radians(light.spot_cutoff)
        data.spot_size, data.spot_blend = max(cone, NARROWEST_CONE), light.spot_softness
        if cone < NARROWEST_CONE:
            put(data, "cone_scale", cone / NARROWEST_CONE)
    if light.area:
        data.shape, (data.size, data.size_y) = "RECTANGLE", light.area
    falloff.attach(data)
    lamp.visible_camera = False
    # A lamp has one colour for all BSDFs; but one with no specular colour makes no highlight.
    specular = {f"c{i}": Read(lamp, f"data{properties.path('specular', i)}", 1) for i in range(3)}
    drive(lamp, "visible_glossy", 0, "c0 > 0 or c1 > 0 or c2 > 0", **specular)
    return lamp


def _fitted_power(scene: Any, light: Light, placed: Any, focus: Vec3) -> float:
    """The power at which an inverse-square lamp is as bright at the focus as the light is."""
    offset = placed[:3, 3] - focus
    distance = max(float(np.linalg.norm(offset)), 1e-3)
    constant, linear, quadratic = light.attenuation
    divisor = constant + linear * distance + quadratic * distance**2
    share = distance**2 / max(divisor, settings.get(scene, "clamp_attenuation"))
    cosine = max(float(offset @ unit(placed[:3, 2])) / distance, 0)
    if light.spot_cutoff != 180 and (n := light.spot_exponent):
        # A focus far off the axis would put the spot out; so no less than its average ray.
        edge = min(math.cos(math.radians(light.spot_cutoff)), 1 - 1e-9)
        average = (n + 1) / (2 * n + 1) * (1 - edge ** (2 * n + 1)) / (1 - edge ** (n + 1))
        share *= max(cosine**n, average)
    power = share * (AREA_POWER / max(cosine, 0.5) if light.area else POINT_POWER)
    return float(np.clip(power, DECLARED["unit_power"].low, DECLARED["unit_power"].high))


def refit(scene: Any, lamp: Any, focus: Vec3) -> None:
    """Make EEVEE right at another place. Exact materials and Cycles see no change."""
    data = lamp.data
    if data.type != "SUN" and falloff.is_attached(data):
        power = _fitted_power(scene, read(lamp), np.array(lamp.matrix_world), focus)
        data.energy *= power / get(data, "unit_power")
        put(data, "unit_power", power)


def _spot_on_parallel_rays(light: Light) -> float:
    """OpenGL lets a directional light have a cone; it then dims the whole scene alike."""
    if light.spot_cutoff == 180:
        return 1.0
    cosine = float(-unit(light.position[:3]) @ unit(light.spot_direction))
    edge = math.cos(math.radians(light.spot_cutoff))
    fade = (1 - edge) * light.spot_softness
    t = min(max((cosine - edge) / fade, 0), 1) if fade > 0 else float(cosine >= edge)
    return float(t * t * (3 - 2 * t) * max(cosine, 0) ** light.spot_exponent)


def area_size(data: Any) -> tuple[str, str]:
    """The properties that hold an area lamp's width and height."""
    return "size", "size_y" if data.shape in ("RECTANGLE", "ELLIPSE") else "size"


def read(lamp: Any, scene: Any = None) -> Light:
    """The light that a lamp stands for. A child of the camera of `scene` is in eye space."""
    data, matrix, camera = lamp.data, np.array(lamp.matrix_world), scene and scene.camera
    on_camera = camera is not None and lamp.parent is not None and lamp.parent.name == camera.name
    if on_camera:
        matrix = np.linalg.inv(cameras.eye_space(scene)) @ matrix
    right, up, back, origin = matrix[:3].T
    sun = data.type == "SUN"
    gain = data.energy * 2 ** getattr(data, "exposure", 0)
    gain /= get(data, "sun_power" if sun else "unit_power")
    # Powers are 32-bit, so one that was never changed comes back a hair from 1.
    gain = round(gain, 6) if abs(gain - 1) < 1e-6 else gain
    values: dict[str, Any] = {}
    if data.type == "SPOT":
        cutoff = min(math.degrees(data.spot_size) / 2, 90) * get(data, "cone_scale")
        values.update(spot_cutoff=cutoff, spot_softness=data.spot_blend)
    if data.type == "AREA":
        width, height = (getattr(data, key) for key in area_size(data))
        values = {key: get(data, key) for key in ("grid", "spot_cutoff", "spot_softness")}
        values["area"] = (width * np.linalg.norm(right), height * np.linalg.norm(up))
    if not sun:
        values.update(flaps=get(data, "flaps"), attenuation=get(data, "attenuation"))
    if "spot_cutoff" in values or values.get("flaps"):
        values.update(spot_direction=-unit(back), up=unit(up))
    x, y, z = unit(back) if sun else origin
    return Light(
        position=(x, y, z, 0 if sun else 1),
        space="eye" if on_camera else "world",
        ambient=_scaled(get(data, "ambient"), gain),
        diffuse=_scaled(np.multiply(data.color, get(data, "diffuse_sign")), gain),
        specular=_scaled(get(data, "specular"), gain),
        spot_exponent=get(data, "spot_exponent"),
        shadows=get(data, "shadows"),
        name=lamp.name,
        **values,
    )


def _scaled(color: Any, gain: float) -> Vec3:
    red, green, blue = (float(channel) * gain for channel in color)
    return red, green, blue
