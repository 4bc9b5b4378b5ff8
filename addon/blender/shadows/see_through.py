"""Letting light through those of Blender's own materials that are clear or have holes.

A ray cannot run the shader of what it hits, so it would stop at a haze, a window or the holes of a
leaf card. Such a scene takes baked maps, in which the material is a cut-out. A classic shadow is
all or nothing, so the material casts one wherever it stops at least half of the light.
"""

from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Image

from ...scene import Material
from ..data import images
from ..materials.choices import is_ours
from .opacity import LUMINANCE, Amount, Reader, Unreadable

# On a scene of an earlier release, which keeps its picture: all such materials cast full shadows.
ALL_SOLID = "classic_shadows_all_solid"
_CUTOFF = 0.5
# What stands for an image's texels, where reading them all would be too slow.
_ANY_TEXEL = np.linspace(0, 1, 33)


class Survey(NamedTuple):
    """What is known of a material without reading its image's pixels."""

    # Whether light may get through it anywhere, on any frame.
    lets_light_through: bool = False
    # Changes whenever the shape of its shadow does.
    summary: str = ""
    # The name of a node that could not be followed. The material then casts a full shadow.
    unreadable_node: str = ""


def survey(material: bpy.types.Material) -> Survey:
    """Look quickly at a material. A classic material has rules of its own, and is skipped."""

    def any_texel(image: Image, alpha: bool) -> Amount:
        return 1.0 if alpha and not images.see_through(image) else _ANY_TEXEL

    if is_ours(material):
        return Survey()
    reader = Reader(any_texel)
    try:
        opacity = reader.opacity(material)
    except Unreadable as error:
        return Survey(unreadable_node=str(error))
    if not reader.animated and np.min(opacity) >= _CUTOFF:
        return Survey()
    facts = [np.round(opacity, 3).tolist() if np.ndim(opacity) else bool(opacity >= _CUTOFF)]
    if image := reader.image:
        facts += [repr(reader.placement), image.filepath, image.size[:], image.is_dirty]
    return Survey(True, repr(facts))


def as_cut_out(
    described: Material, material: bpy.types.Material, scene: bpy.types.Scene
) -> Material:
    """Add to a material's description the alpha and the cut-off that give its shadow's shape."""
    if ALL_SOLID in scene or not survey(material).lets_light_through:
        return described
    reader = Reader(_read_texels)
    opacity = np.clip(reader.opacity(material), 0, 1)
    described = replace(described, alpha_cutoff=_CUTOFF, blend=False)
    if not (reader.placement and opacity.ndim):
        return replace(described, alpha=float(opacity))
    pixels = np.broadcast_to(opacity.astype(np.float32)[..., None], (*opacity.shape, 4))
    return replace(described, texture=replace(reader.placement, pixels=pixels))


def _read_texels(image: Image, alpha: bool) -> Amount:
    if not image.size[0]:
        return 1.0  # Its file is missing.
    pixels = images.pixels_of(image)
    if alpha:
        return pixels[..., 3] if pixels.shape[2] == 4 else 1.0
    return pixels[..., :3] @ LUMINANCE
