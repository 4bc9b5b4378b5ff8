"""Lamps in the FBX and COLLADA files that Blender exports.

Both formats mean a light's strength as a plain multiplier. Since version 2.80 Blender writes the
lamp's watts there, with a falloff that the lamp does not have. This module gives such a light the
strength, falloff and cone that it had in Blender.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..scene import Light
from ..scene.lamp_power import white_power

_VERSION = re.compile(r"Blender\D{0,40}(\d{1,3})\.(\d{1,3})")


def blender_version(exporter: str) -> tuple[int, int] | None:
    """The version in an exporter's name for itself, or None if the exporter is not Blender."""
    found = _VERSION.match(exporter)
    return (int(found[1]), int(found[2])) if found else None


def writes_watts(exporter: str) -> bool:
    return (blender_version(exporter) or (0, 0)) >= (2, 80)


def from_watts(light: Light, lamp_type: str, spot_blend: float = 0.0) -> Light:
    """Convert a light whose colour is a Blender lamp's colour times its power."""
    color = tuple(np.divide(light.diffuse, white_power(lamp_type)))
    light = replace(light, diffuse=color, specular=color)
    if lamp_type == "SUN":
        return light
    light = replace(light, attenuation=(0, 0, 1))
    if lamp_type == "AREA":
        # The file has no size for it. From afar, an area lamp shines to one side by the cosine.
        return replace(light, spot_cutoff=90, spot_exponent=1)
    if lamp_type == "SPOT":
        return replace(light, spot_exponent=0, spot_softness=min(max(spot_blend, 0), 1))
    return light
