"""Sampling images as OpenGL 2.1 does (section 3.8.8), and as the Nintendo 64 does."""

from __future__ import annotations

import numpy as np

from ..scene import InputError, Texture
from ..scene.errors import shown
from ..scene.picture import to_display
from .vectors import Array, column, cross, dot, length, luminance, mirror, mix, normalize


def sample(texture: Texture, uv: Array, slopes: Array | None = None) -> Array:
    """Return RGBA, as (4, n), at (2, n) texture coordinates.

    `slopes` holds the change in those over one pixel across and one down, which chooses among the
    mipmaps. Without it the full-size image is read.
    """
    pixels = texture.pixels
    if pixels is None:
        raise InputError(f"{texture.path}: the image has not been read; Texture.pixels is empty")
    place = _scaled_and_turned(texture, uv) + column(texture.offset)
    if slopes is None or texture.mipmaps == "none":
        color = _filtered(texture, pixels, place)
    else:
        color = _mipmapped(texture, place, slopes)
    alpha = color[3] if len(color) == 4 else np.ones_like(color[0])
    rgb = to_display(color[:3]) if texture.encode else color[:3]
    return np.vstack([texture.base + texture.gain * rgb, alpha]).astype(np.float32)


def _scaled_and_turned(texture: Texture, uv: Array) -> Array:
    place = uv * column(texture.scale)
    return rotated(place, texture.rotation) if texture.rotation else place


def _mipmapped(texture: Texture, place: Array, slopes: Array) -> Array:
    """Read the level that suits each point, or blend two (equations 3.21 and 3.27 to 3.29)."""
    height, width, channels = texture.levels[0].shape
    texels = [length(_scaled_and_turned(texture, x) * column((width, height))) for x in slopes]
    detail = np.minimum(np.log2(np.maximum(np.maximum(*texels), 1)), len(texture.levels) - 1)
    if texture.mipmaps == "nearest":
        detail = np.ceil(detail + 0.5) - 1
    color = np.zeros((channels, place.shape[1]))
    for level, pixels in enumerate(texture.levels):
        weight = 1 - np.abs(detail - level)
        if len(used := np.flatnonzero(weight > 0)):
            color[:, used] += weight[used] * _filtered(texture, pixels, place[:, used])
    return color


def _filtered(texture: Texture, pixels: Array, place: Array) -> Array:
    """Read one level with the texture's filter. `place` runs from 0 to 1 over the image."""
    height, width, _ = pixels.shape
    x, y = place * column((width, height))

    def texel(x: Array, y: Array) -> Array:
        columns, rows = map(_wrapped, (x, y), (width, height), texture.wraps)
        found: Array = pixels[rows, columns].T
        return found

    if texture.filter == "nearest":
        return texel(np.floor(x), np.floor(y))
    left, low = np.floor(x - 0.5), np.floor(y - 0.5)
    across, up = x - 0.5 - left, y - 0.5 - low
    a, b, c, d = (texel(left + i, low + j) for j in (0, 1) for i in (0, 1))
    if texture.filter == "linear":
        return mix(mix(a, b, across), mix(c, d, across), up)
    if texture.filter == "three_point":
        # The Nintendo 64 cuts the square between four texels from bottom left to top right.
        below, above = a + (b - a) * across + (d - b) * up, a + (c - a) * up + (d - c) * across
        return np.where(across > up, below, above)
    raise InputError(f"{texture.path}: the reference has no {shown(texture.filter)} filter")


def _wrapped(index: Array, count: int, wrap: str) -> Array:
    """Bring texel indices into an image that is `count` texels long, by the wrap mode."""
    if wrap == "repeat":
        index = index % count
    elif wrap == "mirror":
        index = np.minimum(index % (2 * count), (-1 - index) % (2 * count))
    return np.clip(index, 0, count - 1).astype(np.intp)


def rotated(uv: Array, degrees: Array | float) -> Array:
    """Rotate texture coordinates anticlockwise about the origin."""
    sine, cosine = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    return np.stack([uv[0] * cosine - uv[1] * sine, uv[0] * sine + uv[1] * cosine])


def sample_number(texture: Texture, uv: Array, slopes: Array | None = None) -> Array:
    """Sample the one channel, or the luminance, that `texture.channel` names."""
    return channel_of(texture, sample(texture, uv, slopes))


def channel_of(texture: Texture, rgba: Array) -> Array:
    """Return the channel, or the luminance, that `texture.channel` names."""
    if texture.channel == "luminance":
        return luminance(rgba)
    chosen: Array = rgba[("red", "green", "blue", "alpha").index(texture.channel)]
    return chosen


def sphere_coordinates(to_eye: Array, normal: Array) -> Array:
    """Return GL_SPHERE_MAP coordinates for unit vectors in eye space (OpenGL 2.1, 2.11.4)."""
    reflected = mirror(to_eye, normal)
    size = 2 * length(reflected + column((0, 0, 1), normal.dtype))
    return reflected[:2] / np.maximum(size, 1e-18) + 0.5


def matcap_coordinates(to_eye: Array, normal: Array, up: str) -> Array:
    """Return MToon's matcap coordinates, which stay upright in the world as the camera rolls."""
    right = normalize(cross(column((0, up == "y", up == "z"), normal.dtype), to_eye))
    return np.stack([dot(right, normal), dot(cross(to_eye, right), normal)]) * 0.495 + 0.5


def panorama_coordinates(direction: Array, up: str) -> Array:
    """Return where a unit vector falls on an equirectangular image, as in Blender's worlds."""
    x, y, z = direction if up == "z" else (direction[0], -direction[2], direction[1])
    height = np.arctan2(z, np.hypot(x, y))
    return np.stack([0.5 - np.arctan2(y, x) / (2 * np.pi), 0.5 + height / np.pi])
