"""Reducing a material to a base colour and its images, for formats that hold no more."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..scene import MODELS, Material, Texture
from ..scene.material import WHITE
from ..scene.parameters import Vec3


@dataclass(frozen=True)
class Surface:
    color: Vec3
    image: Texture | None
    alpha_image: Texture | None
    unlit: bool = False


def surface_of(material: Material) -> Surface:
    texture, reads = material.texture, MODELS[material.model].parameters
    alpha = material.maps.get("alpha")
    if texture and texture.see_through and material.texture_mode != "decal":
        alpha = alpha or replace(texture, channel="alpha")
    if texture and material.texture_mode != "modulate":
        # It covers the lit colour, unless it is a decal that lets that through.
        if material.texture_mode == "replace" or not texture.see_through:
            return Surface(WHITE, texture, alpha, unlit=True)
        texture = None
    if "color_indexes" in reads:
        index = min(round(material.color_indexes[1]), len(material.palette) - 1)
        return Surface(material.palette[index], texture, alpha)
    lit = (key for key in ("ambient", "diffuse", "specular") if key in reads)
    unlit = material.model in ("lambert", "phong", "blinn_phong") and not any(
        any(getattr(material, key)) or key in material.painted for key in lit
    )
    key = "emission" if unlit else "diffuse"
    replaced = key in material.painted and not material.color_multiplies
    color = WHITE if replaced else getattr(material, key)
    return Surface(color, material.maps.get(key) or texture, alpha, unlit)
