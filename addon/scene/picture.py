"""What the reference draws, and the sRGB curve between screen values and linear light."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .transforms import Floats, Ints

BACKGROUND = -1
# Asked about one place this many times, the reference shows each coinciding face in turn.
_TWINS = 4
# The reference in levels at any (x, y), NaN where it is unknown; it takes what `Renderer.at` does.
Probe = Callable[..., Floats]


@dataclass(frozen=True, eq=False)
class Picture:
    """The reference's result: (height, width) with the top row first, or a list of points."""

    # RGB in the scene's colour space: screen values in 0..1, or unclamped linear light.
    color: Floats
    # The nearest drawn surface's index in `materials`, or BACKGROUND.
    material: Ints
    # False where something shows that the reference cannot evaluate.
    known: NDArray[np.bool_]
    materials: tuple[str, ...]


def nearest_twin(points: Floats, seen: Floats, probe: Probe) -> Floats:
    """At each point, how far what is seen is from the likeliest of the faces that coincide."""
    twins = probe(*np.repeat(points, _TWINS, axis=0).T, rival_within=1e-9).reshape(-1, _TWINS, 3)
    distance = np.nan_to_num(np.abs(twins - seen[:, None]).max(axis=2), nan=np.inf)
    return np.asarray(distance.min(axis=1))


def to_display(linear: ArrayLike) -> Floats:
    """The sRGB encoding (IEC 61966-2-1), continued above 1."""
    x = np.asarray(linear)
    return np.where(x <= 0.0031308, 12.92 * x, 1.055 * np.maximum(x, 0) ** (1 / 2.4) - 0.055)


def to_linear(display: ArrayLike) -> Floats:
    """The inverse of `to_display`."""
    x = np.asarray(display)
    return np.where(x <= 0.04045, x / 12.92, ((np.maximum(x, 0) + 0.055) / 1.055) ** 2.4)
