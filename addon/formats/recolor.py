"""Converting a material from linear light to screen values."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scene import MODELS, Material
from ..scene.parameters import parameters
from ..scene.picture import to_display


def for_display(material: Material) -> Material:
    """Convert a material's colours to screen values.

    An unlit colour then looks exactly as it did. A lit one does so only where the light is full.
    """
    model = MODELS[material.model]
    if model.linear:
        return material
    keys = [key for key in model.parameters if parameters(Material)[key].kind == "color"]
    colors = {key: to_display(getattr(material, key)) for key in keys}
    if "specular" in colors:
        # The highlight lies over the diffuse colour, where the curve is flatter.
        colors["specular"] = (
            to_display(np.add(material.diffuse, material.specular)) - colors["diffuse"]
        )
    return replace(
        material,
        **{key: tuple(each.round(12)) for key, each in colors.items()},  # type: ignore[arg-type]
        color_encode=material.color_material != "none",
        back=material.back and for_display(material.back),
    )
