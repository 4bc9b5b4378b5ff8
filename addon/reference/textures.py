"""Sampling images as OpenGL 2.1 does (section 3.8.8), at the base level."""

from __future__ import annotations

import numpy as np

from ..scene import InputError, Texture
from ..scene.errors import shown
from ..scene.picture import to_display
from .vectors import Array, column, cross, dot, length, luminance, mirror, mix, normalize


def sample(texture: Texture, uv: Array) -> Array:
    """Return RGBA, as (4, n), at (2, n) texture coordinates."""
    pixels = texture.pixels
    if pixels is None:
        raise InputError(f"{texture.path}: the image has not been read; Texture.pixels is empty")
    height, width, channels = pixels.shape
    place = uv * column(texture.scale)
    place = rotated(place, texture.rotation) if texture.rotation else place
    x, y = (place + column(texture.offset)) * column((width, height))

    def texel(x: Array, y: Array) -> Array:
        columns, rows = map(_wrapped, (x, y), (width, height), texture.wraps)
        found: Array = pixels[rows, columns].T
        return found

    if texture.filter == "nearest":
        color = texel(np.floor(x), np.floor(y))
    elif texture.filter == "linear":
        left, low = np.floor(x - 0.5), np.floor(y - 0.5)
        across, up = x - 0.5 - left, y - 0.5 - low
        below = mix(texel(left, low), texel(left + 1, low), across)
        above = mix(texel(left, low + 1), texel(left + 1, low + 1), across)
        color = mix(below, above, up)
    else:
        raise InputError(f"{texture.path}: the reference has no {shown(texture.filter)} filter")
    alpha = color[3] if channels == 4 else np.ones_like(color[0])
    rgb = to_display(color[:3]) if texture.encode else color[:3]
    return np.vstack([texture.base + texture.gain * rgb, alpha]).astype(np.float32)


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


def sample_number(texture: Texture, uv: Array) -> Array:
    """Sample the one channel, or the luminance, that `texture.channel` names."""
    rgba = sample(texture, uv)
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
