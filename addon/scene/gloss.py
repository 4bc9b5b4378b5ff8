"""Between Blinn's lobe and GGX, which glTF and the Principled BSDF have."""

from __future__ import annotations

from typing import NamedTuple

from .material import Material
from .models import MODELS

# Below this a highlight is smaller than a pixel, where a lamp of some size would still show one.
SMOOTHEST = 0.1


class Lobe(NamedTuple):
    """How Blinn's lobe stands in for GGX: least squares on a ball, for roughness 0.25 to 0.9."""

    tail: float  # the share of a metal's colour that goes to the diffuse term, over α
    height: float
    exponent: float  # as a share of 2 / α²
    metal_exponent: float


IN_LIGHT = Lobe(0.62, 0.67, 0.72, 0.62)
ON_SCREEN = Lobe(0.2, 0.8, 0.6, 0.4)


def metal_and_roughness(material: Material, on_screen: bool) -> tuple[float, float]:
    """The pair that gives a highlight of the material's width."""
    reads = MODELS[material.model].parameters
    if "smoothness" in reads:
        return material.metalness, 1 - material.smoothness
    if "specular" not in reads or not any(material.specular):
        return 0.0, 1.0
    if "roughness_x" in reads:
        slope = (material.roughness_x * material.roughness_y) ** 0.5
    elif "shininess" not in reads:
        slope = material.roughness
    else:
        # Phong's lobe is as wide as Blinn's of four times the exponent.
        exponent = material.shininess * (4 if "R·V" in MODELS[material.model].formula else 1)
        slope = (2 * (ON_SCREEN if on_screen else IN_LIGHT).exponent / max(exponent, 1e-6)) ** 0.5
    return float(material.model == "metal"), min(float(slope**0.5), 1.0)
