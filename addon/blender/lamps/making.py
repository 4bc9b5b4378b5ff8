"""Making a lamp, and fitting its power for EEVEE."""

import math

import bpy
import numpy as np
from bpy.types import Collection
from mathutils import Matrix

from ...scene import Light
from ...scene.lamp_power import AREA_POWER, POINT_POWER, SUN_POWER
from ...scene.parameters import Vec3
from ...scene.transforms import Floats, look_along, unit
from ..data import cameras, properties, settings
from ..data.drivers import Read, drive
from . import falloff, stored
from .reading import read
from .stored import DECLARED, get, mark, put

NARROWEST_CONE = math.radians(1)
# EEVEE fades a lamp out toward its range, which is this many times the distance to the focus.
_RANGE = 100


def add(
    scene: bpy.types.Scene,
    light: Light,
    focus: Vec3 = (0, 0, 0),
    collection: Collection | None = None,
) -> bpy.types.Object:
    """Add a lamp that stands for `light`, and return its object.

    EEVEE lights Blender's own materials by the inverse square alone, so the lamp's power is set to
    give the right brightness at the point `focus`.
    """
    kind = {"ambient": "SUN", "directional": "SUN"}.get(light.kind, light.kind.upper())
    name = light.name or f"Classic {light.kind.title()}"
    data: bpy.types.Light = bpy.data.lights.new(name, kind)  # type: ignore[arg-type]
    lamp = bpy.data.objects.new(name, data)
    (collection or scene.collection).objects.link(lamp)

    *xyz, w = light.position
    if light.directional:
        matrix = look_along(3 * unit(xyz), np.negative(xyz), light.up)
        data.energy, data.angle = SUN_POWER * _spot_on_parallel_rays(light), 0
    else:
        matrix = look_along(np.divide(xyz, w), light.spot_direction, light.up)
    lamp.matrix_basis = Matrix(matrix.tolist())
    if light.space == "eye" and scene.camera:
        lamp.parent = scene.camera
        lamp.matrix_parent_inverse = Matrix.Translation((0, 0, -settings.get(scene, "eye_offset")))
        matrix = cameras.eye_space(scene) @ matrix

    power = POINT_POWER
    if not light.directional:
        power = _fitted_power(scene, light, matrix, focus)
        data.energy, data.shadow_soft_size = power, 0
        distance = float(np.linalg.norm(matrix[:3, 3] - focus))
        data.use_custom_distance, data.cutoff_distance = True, _RANGE * max(distance, 1)
    mark(data, light, power)
    data.color, data.use_shadow = np.abs(light.diffuse).tolist(), True
    if min(light.diffuse) < 0:
        put(data, "diffuse_sign", np.copysign(1, light.diffuse))
    stored.tie_highlight_if_alike(data)
    if kind == "SPOT":
        cone = 2 * math.radians(light.spot_cutoff)
        data.spot_size, data.spot_blend = max(cone, NARROWEST_CONE), light.spot_softness
        if cone < NARROWEST_CONE:
            put(data, "cone_scale", cone / NARROWEST_CONE)
    if light.area:
        data.shape, (data.size, data.size_y) = "RECTANGLE", light.area
    falloff.attach(data)
    lamp.visible_camera = False
    # Blender's lamp has one colour for all BSDFs, so it cannot have its own specular colour. But if
    # that colour is black, the lamp is hidden from glossy rays and makes no highlight.
    specular = {f"c{i}": Read(lamp, f"data{properties.path('specular', i)}", 1) for i in range(3)}
    drive(lamp, "visible_glossy", 0, "c0 > 0 or c1 > 0 or c2 > 0", **specular)
    return lamp


def _fitted_power(scene: bpy.types.Scene, light: Light, matrix: Floats, focus: Vec3) -> float:
    """Return the power at which an inverse-square lamp is as bright at `focus` as `light` is."""
    offset = matrix[:3, 3] - focus
    distance = max(float(np.linalg.norm(offset)), 1e-3)
    constant, linear, quadratic = light.attenuation
    divisor = constant + linear * distance + quadratic * distance**2
    share = distance**2 / max(divisor, settings.get(scene, "clamp_attenuation"))
    cosine = max(float(offset @ unit(matrix[:3, 2])) / distance, 0)
    if light.spot_cutoff != 180 and (n := light.spot_exponent):
        # A focus far off the spot's axis would give a power near 0. So the factor is at least the
        # beam's average.
        edge = min(math.cos(math.radians(light.spot_cutoff)), 1 - 1e-9)
        average = (n + 1) / (2 * n + 1) * (1 - edge ** (2 * n + 1)) / (1 - edge ** (n + 1))
        share *= max(cosine**n, average)
    power = share * (AREA_POWER / max(cosine, 0.5) if light.area else POINT_POWER)
    return float(np.clip(power, DECLARED["unit_power"].low, DECLARED["unit_power"].high))


def refit(scene: bpy.types.Scene, lamp: bpy.types.Object, focus: Vec3) -> None:
    """Fit a lamp's power for EEVEE to a new focus. Exact materials and Cycles see no change."""
    data = lamp.data
    if data.type != "SUN" and falloff.is_attached(data):
        power = _fitted_power(scene, read(lamp), np.array(lamp.matrix_world), focus)
        data.energy *= power / get(data, "unit_power")
        put(data, "unit_power", power)


def _spot_on_parallel_rays(light: Light) -> float:
    """Return the factor by which a directional light's cone dims it.

    OpenGL allows such a cone. All the rays are parallel, so it dims the whole scene equally.
    """
    if light.spot_cutoff == 180:
        return 1.0
    cosine = float(-unit(light.position[:3]) @ unit(light.spot_direction))
    edge = math.cos(math.radians(light.spot_cutoff))
    fade = (1 - edge) * light.spot_softness
    t = min(max((cosine - edge) / fade, 0), 1) if fade > 0 else float(cosine >= edge)
    return float(t * t * (3 - 2 * t) * max(cosine, 0) ** light.spot_exponent)
