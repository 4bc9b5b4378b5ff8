"""What the reference draws, and the sRGB curve between screen values and linear light."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .transforms import Floats, Ints

BACKGROUND = -1
# The shares of red, green and blue in luminance, by Rec. 709, as Blender turns a colour into grey.
LUMINANCE_WEIGHTS = (0.2126, 0.7152, 0.0722)
# How many times `nearest_twin` samples each point. Where several faces coincide, `Renderer.at`
# shows a different face for each repeat of the point.
_COINCIDENT_SAMPLES = 4
# A function with the arguments of `Renderer.at`. It returns the reference's colour at each (x, y)
# in 8-bit levels, or NaN where the reference cannot evaluate it.
Probe = Callable[..., Floats]


@dataclass(frozen=True, eq=False)
class Picture:
    """The reference's result. Arrays are (height, width), top row first, or one entry a point."""

    # RGB in the scene's colour space: screen values in 0..1, or unclamped linear light.
    color: Floats
    # The nearest drawn surface's index in `materials`, or BACKGROUND.
    material: Ints
    # False where something shows that the reference cannot evaluate.
    known: NDArray[np.bool_]
    materials: tuple[str, ...]
    # True where a mirrored or refracted ray has a part. None if the scene traces no rays.
    traced: NDArray[np.bool_] | None = None
    # True where a ray meets what Cycles cannot draw exactly: a physical material, two materials in
    # one place, or a choice of rays that it makes at random. None as above.
    approximate: NDArray[np.bool_] | None = None

    def loose_rays(self, exact_engine: bool = True) -> NDArray[np.bool_]:
        """Return where an engine's mirrored and refracted rays can only be an approximation.

        That is all of them unless it is an `exact_engine`, which EEVEE is not.
        """
        found = self.approximate if exact_engine else self.traced
        return np.zeros_like(self.known) if found is None else found


def nearest_twin(points: Floats, seen: Floats, probe: Probe) -> Floats:
    """Return each point's colour error against the best match among faces that coincide there.

    `seen` holds the engine's colours. The error is in levels, in the worst channel. An engine may
    show any one of several coincident faces, so each of them is a right answer.
    """
    twins = probe(*np.repeat(points, _COINCIDENT_SAMPLES, axis=0).T, rival_within=1e-9).reshape(
        -1, _COINCIDENT_SAMPLES, 3
    )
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
