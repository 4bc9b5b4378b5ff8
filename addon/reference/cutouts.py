"""Where an alpha cut-off leaves holes in a surface, which needs no lighting to tell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scene import Material
from . import varying
from .points import Points
from .vectors import Array


def may_cut(material: Material) -> bool:
    """Whether alpha can fall below the cut-off."""
    clear = not replace(material, blend=False).opaque or "alpha" in material.painted
    return material.alpha_cutoff > 0 and clear


def kept(material: Material, points: Points) -> Array:
    """For each point, whether the front's alpha reaches the cut-off."""
    own = {"alpha": np.full(points.triangle.shape, material.alpha, np.float32)}
    if "alpha" in material.maps:
        own["alpha"] = varying.mapped(material, material, "alpha", points)
    clear = sum(
        place.weight * (1 - np.clip(varying.painted(material, material, own, place)["alpha"], 0, 1))
        for place in varying.places(material, points, points.normal)
    )
    alpha = 1 - np.asarray(clear)
    if (rgba := varying.texel(material, points)) is not None:
        alpha = varying.textured_alpha(material, alpha, rgba)
    return np.asarray(alpha >= material.alpha_cutoff)
