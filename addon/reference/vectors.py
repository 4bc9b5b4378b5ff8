"""Vector maths on many points at once.

A vector or a colour is a (3, n) array and a number is (n,), so they multiply as on paper.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]

TINY = 1e-18


def column(values: ArrayLike, dtype: DTypeLike = float) -> Array:
    """Return one vector or colour as a column, which broadcasts over all points."""
    return np.asarray(values, dtype=dtype).reshape(-1, 1)


def pick(values: Array, indices: Array) -> Array:
    """Return values[..., indices]. numpy's "wrap" mode does that twice as fast."""
    return np.take(values, indices, axis=-1, mode="wrap")


def dot(a: Array, b: Array) -> Array:
    product: Array = np.einsum("i...,i...", a, b)
    return product


def cross(a: Array, b: Array) -> Array:
    return np.stack(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def length(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def normalize(a: Array) -> Array:
    """Scale vectors to length 1. A zero vector stays zero."""
    return a * (1 / np.maximum(length(a), TINY))


def mirror(direction: Array, normal: Array) -> Array:
    """Reflect a direction about the normal. It and the result both point away from the surface."""
    return 2 * dot(normal, direction) * normal - direction


def mix(a: Any, b: Any, share_of_b: Any) -> Array:
    mixed: Array = a + (b - a) * share_of_b
    return mixed


def power(base: Array, exponent: Any) -> Array:
    """Return max(base, 0)^exponent, where 0^0 is 1 as in OpenGL."""
    # exp and log take half the time of **. The floor keeps out denormals, which are far slower.
    floor = np.asarray(np.maximum(1e-25 ** (1 / np.maximum(exponent, 1e-9)), 1e-37), base.dtype)
    raised: Array = np.exp(exponent * np.log(np.maximum(base, floor)))
    raised *= base > np.where(exponent > 0, floor, -np.inf).astype(base.dtype)
    return raised


def smoothstep(t: Array) -> Array:
    t = np.clip(t, 0, 1)
    return t * t * (3 - 2 * t)


def step(x: Array, edge: Any, width: Any) -> Array:
    """Return 0 up to the edge and 1 above it, blended smoothly over `width` about the edge."""
    blended = smoothstep((x - edge) / np.maximum(width, TINY) + 0.5)
    return np.where(width > 0, blended, x > edge).astype(x.dtype)


def luminance(color: Array) -> Array:
    """Return a colour's luminance, with the weights of OpenGL's colour-index lighting."""
    grey: Array = 0.30 * color[0] + 0.59 * color[1] + 0.11 * color[2]
    return grey
