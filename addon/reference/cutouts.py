"""Finding the holes that an alpha cut-off leaves in a surface, without lighting the surface."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scene import Material
from . import varying
from .points import Points
from .vectors import Array


def may_cut(material: Material) -> bool:
    """Return whether the material's alpha can fall below its cut-off anywhere."""
    clear = not replace(material, blend=False).opaque or "alpha" in material.painted
    return material.alpha_cutoff > 0 and clear


def kept(material: Material, points: Points) -> Array:
    """Return, for each point, whether the front material's alpha reaches the cut-off."""
    values = {"alpha": np.full(points.triangle.shape, material.alpha, np.float32)}
    if "alpha" in material.maps:
        values["alpha"] = varying.mapped(material, material, "alpha", points)
    transparency = sum(
        place.weight
        * (1 - np.clip(varying.painted(material, material, values, place)["alpha"], 0, 1))
        for place in varying.places(material, points, points.normal)
    )
    alpha = 1 - np.asarray(transparency)
    if (rgba := varying.texel(material, points)) is not None:
        alpha = varying.textured_alpha(material, alpha, rgba)
    return np.asarray(alpha >= material.alpha_cutoff)
