"""Sampling images as OpenGL 2.1 does (section 3.8.8), at the base level."""

from __future__ import annotations

import numpy as np

from ..scene import InputError, Texture
from .vectors import Array, column, luminance, mix


def sample(texture: Texture, uv: Array) -> Array:
    """RGBA, (4, n), at (2, n) texture coordinates."""
    pixels = texture.pixels
    if pixels is None:
        raise InputError(f"{texture.path}: the image has not been read; Texture.pixels is empty")
    height, width, channels = pixels.shape
    x, y = (uv * column(texture.scale) + column(texture.offset)) * column((width, height))

    def texel(x: Array, y: Array) -> Array:
        if texture.wrap == "repeat":
            x, y = x % width, y % height
        rows, columns = np.clip(y, 0, height - 1), np.clip(x, 0, width - 1)
        found: Array = pixels[rows.astype(np.intp), columns.astype(np.intp)].T
        return found

    if texture.filter == "nearest":
        color = texel(np.floor(x), np.floor(y))
    else:
        left, low = np.floor(x - 0.5), np.floor(y - 0.5)
        across, up = x - 0.5 - left, y - 0.5 - low
        below = mix(texel(left, low), texel(left + 1, low), across)
        above = mix(texel(left, low + 1), texel(left + 1, low + 1), across)
        color = mix(below, above, up)
    alpha = color[3] if channels == 4 else np.ones_like(color[0])
    return np.vstack([texture.base + texture.gain * color[:3], alpha]).astype(np.float32)


def sample_number(texture: Texture, uv: Array) -> Array:
    rgba = sample(texture, uv)
    if texture.channel == "luminance":
        return luminance(rgba)
    chosen: Array = rgba[("red", "green", "blue", "alpha").index(texture.channel)]
    return chosen


def panorama_coordinates(direction: Array, up: str) -> Array:
    """Where a unit vector falls on an equirectangular image, laid out as Blender's worlds are."""
    x, y, z = direction if up == "z" else (direction[0], -direction[2], direction[1])
    height = np.arctan2(z, np.hypot(x, y))
    return np.stack([0.5 - np.arctan2(y, x) / (2 * np.pi), 0.5 + height / np.pi])
