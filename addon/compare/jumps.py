"""Telling a pixel that fell on the other side of a jump from one that is wrong.

Two correct renderers may disagree on which side of a silhouette or a toon step a pixel's centre
lies. So the reference is sampled again inside each differing pixel. The pixel is excused only if
one of those samples has the engine's colour, and the reference leaps, not slopes, on the way there.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..scene.picture import Probe, nearest_twin
from ..scene.transforms import Floats

# Graphics hardware snaps vertices to a grid of this many pixels, so it can see nothing finer.
SUBPIXEL = 1 / 256
_RADII = (SUBPIXEL, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2)
# A square ring of directions, turned a little so that none runs along a level or diagonal edge.
_RING = np.array([(1, 0.1), (0.9, 1), (-0.1, 1), (-1, 0.9)])
_DIRECTIONS = np.vstack([_RING, -_RING])
# The whole of a pixel, which is searched only if few are left.
_GRID, _FEW = (np.indices((32, 32)).reshape(2, -1).T + 0.5) / 32 - 0.5, 16


def on_a_twin(centres: Floats, seen: Floats, probe: Probe, tolerance: float) -> NDArray[np.bool_]:
    """Which pixels show a face that lies exactly in the nearest one, so that either may win."""
    if not len(centres):
        return np.zeros(0, dtype=bool)
    return nearest_twin(centres, seen, probe) <= tolerance


def on_a_jump(centres: Floats, seen: Floats, probe: Probe, tolerance: float) -> NDArray[np.bool_]:
    """For (n, 2) pixel centres and the engine's (n, 3) levels there, which are excused."""
    excused = np.zeros(len(centres), dtype=bool)
    if len(centres):
        # At the very edge of a fold, a depth buffer may let the hidden face win.
        points = centres[:, None] + SUBPIXEL * _DIRECTIONS
        rival = probe(*points.reshape(-1, 2).T, rival_within=2 * SUBPIXEL).reshape(
            len(centres), -1, 3
        )
        excused |= (np.abs(rival - seen[:, None]).max(axis=2) <= tolerance).any(axis=1)
    for radius in _RADII:
        rest = np.flatnonzero(~excused)
        if not len(rest):
            break
        points = centres[rest, None] + radius * _DIRECTIONS
        around = probe(*points.reshape(-1, 2).T).reshape(len(rest), -1, 3)
        # A side that the reference cannot evaluate may have any colour.
        distance = np.nan_to_num(np.abs(around - seen[rest, None]).max(axis=2))
        matches = distance.min(axis=1) <= tolerance
        if radius == SUBPIXEL:
            # A change too quick to resolve, as in a tiny texture, may be caught part of the way.
            low, high = around.min(axis=1) - tolerance, around.max(axis=1) + tolerance
            excused[rest] = matches | ((low <= seen[rest]) & (seen[rest] <= high)).all(axis=1)
        elif matches.any():
            best = points[np.arange(len(rest)), distance.argmin(axis=1)][matches]
            excused[rest[matches]] = _leaps(centres[rest[matches]], best, probe, tolerance)
    if 0 < len(rest := np.flatnonzero(~excused)) <= _FEW:
        excused[rest] = _on_a_sliver(centres[rest], seen[rest], probe, tolerance)
    return excused


def _on_a_sliver(
    centres: Floats, seen: Floats, probe: Probe, tolerance: float
) -> NDArray[np.bool_]:
    """The other side of a jump may be a streak or a corner that lies between the rings' rays."""
    points = centres[:, None] + _GRID
    around = probe(*points.reshape(-1, 2).T).reshape(len(centres), -1, 3)
    distance = np.nan_to_num(np.abs(around - seen[:, None]).max(axis=2), nan=np.inf)
    twin = nearest_twin(points.reshape(-1, 2), np.repeat(seen, len(_GRID), axis=0), probe)
    distance = np.minimum(distance, twin.reshape(distance.shape))
    best = points[np.arange(len(centres)), distance.argmin(axis=1)]
    found: NDArray[np.bool_] = distance.min(axis=1) <= tolerance
    return found & _leaps(centres, best, probe, tolerance)


def _leaps(a: Floats, b: Floats, probe: Probe, tolerance: float) -> NDArray[np.bool_]:
    """Halve each stretch toward its greatest change; does half the tolerance remain at the end?"""

    def change(first: Floats, second: Floats) -> Floats:
        return np.nan_to_num(np.abs(first - second).max(axis=1), nan=0) + 255 * (
            np.isnan(first[:, 0]) != np.isnan(second[:, 0])
        )

    at_a, at_b = probe(*a.T), probe(*b.T)
    while np.abs(a - b).max() > SUBPIXEL / 2:
        middle = (a + b) / 2
        at_middle = probe(*middle.T)
        first_half = (change(at_a, at_middle) > change(at_middle, at_b))[:, None]
        a, at_a = np.where(first_half, a, middle), np.where(first_half, at_a, at_middle)
        b, at_b = np.where(first_half, middle, b), np.where(first_half, at_middle, at_b)
    return change(at_a, at_b) > tolerance / 2
