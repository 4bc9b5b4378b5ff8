"""A lamp as scene data."""

import math
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...scene import Light
from ...scene.parameters import Vec3
from ...scene.transforms import unit
from ..data import cameras
from .stored import area_size, get


def read(lamp: bpy.types.Object, scene: bpy.types.Scene | None = None) -> Light:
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


def _scaled(color: Sequence[float], gain: float) -> Vec3:
    red, green, blue = (float(channel) * gain for channel in color)
    return red, green, blue
