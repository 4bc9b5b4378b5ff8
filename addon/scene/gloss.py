"""Converting between Blinn's highlight and GGX, which glTF and the Principled BSDF use."""

from __future__ import annotations

from typing import NamedTuple

from .material import Material
from .models import MODELS

# The lowest roughness to convert. A smoother highlight would be smaller than a pixel, whereas under
# a lamp that has a size the original still shows one.
SMOOTHEST = 0.1


class Lobe(NamedTuple):
    """Constants that make Blinn's lobe approximate GGX, where α is the roughness squared.

    They are a least-squares fit on a sphere, for roughness 0.25 to 0.9.
    """

    tail: float  # times α, the share of a metal's colour that goes to the diffuse term
    height: float  # the highlight's peak, as a share of reflectance / (4 α²)
    exponent: float  # as a share of 2 / α²
    metal_exponent: float


# The fits for the linear colour space and for the display colour space.
IN_LIGHT = Lobe(0.62, 0.67, 0.72, 0.62)
ON_SCREEN = Lobe(0.2, 0.8, 0.6, 0.4)


def metal_and_roughness(material: Material, on_screen: bool) -> tuple[float, float]:
    """Return the metallic and roughness values that give a highlight as wide as the material's.

    `on_screen` is true if the material's colours are screen values, and not linear light.
    """
    model_parameters = MODELS[material.model].parameters
    if "smoothness" in model_parameters:
        return material.metalness, 1 - material.smoothness
    if "specular" not in model_parameters or not any(material.specular):
        return 0.0, 1.0
    if "roughness_x" in model_parameters:
        slope = (material.roughness_x * material.roughness_y) ** 0.5
    elif "shininess" not in model_parameters:
        slope = material.roughness
    else:
        # Phong's lobe is as wide as Blinn's of four times the exponent.
        exponent = material.shininess * (4 if "R·V" in MODELS[material.model].formula else 1)
        slope = (2 * (ON_SCREEN if on_screen else IN_LIGHT).exponent / max(exponent, 1e-6)) ** 0.5
    return float(material.model == "metal"), min(float(slope**0.5), 1.0)
