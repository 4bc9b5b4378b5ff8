"""Reading a Blender lamp as a `Light` description."""

import math

import bpy
import numpy as np

from ...scene import Light
from ...scene.transforms import unit
from ..data import cameras
from ..data.rig_layout import CARRIED, COLORS
from . import stored
from .stored import area_size, get


def read(lamp: bpy.types.Object, scene: bpy.types.Scene | None = None) -> Light:
    """Return the light that a lamp stands for.

    It is in eye space if `scene`'s camera is its parent.
    """
    data, matrix, camera = lamp.data, np.array(lamp.matrix_world), scene and scene.camera
    on_camera = camera is not None and lamp.parent is not None and lamp.parent.name == camera.name
    if on_camera:
        matrix = np.linalg.inv(cameras.eye_space(scene)) @ matrix
    right, up, back, origin = matrix[:3].T
    sun = data.type == "SUN"
    gain = stored.gain(data)
    # Blender stores the power in 32 bits, so an unedited lamp's gain is not exactly 1.
    gain = round(gain, 6) if abs(gain - 1) < 1e-6 else gain
    values = {key: get(data, key) for key, each in CARRIED.items() if data.type in each.lamp_types}
    values["diffuse"] = np.multiply(data.color, get(data, "diffuse_sign"))
    tint = np.multiply(getattr(data, "temperature_color", 1.0), gain)
    values |= {key: np.multiply(values[key], tint) for key in COLORS}
    if data.type == "SPOT":
        values["spot_cutoff"] = min(math.degrees(data.spot_size) / 2, 90) * get(data, "cone_scale")
        values |= {key: getattr(data, c.on_spot) for key, c in CARRIED.items() if c.on_spot}
    if data.type == "AREA":
        width, height = (getattr(data, key) for key in area_size(data))
        values["area"] = (width * np.linalg.norm(right), height * np.linalg.norm(up))
    if "spot_cutoff" in values or values.get("flaps"):
        values.update(spot_direction=-unit(back), up=unit(up))
    x, y, z = unit(back) if sun else origin
    space = "eye" if on_camera else "world"
    return Light(position=(x, y, z, 0 if sun else 1), space=space, name=lamp.name, **values)
