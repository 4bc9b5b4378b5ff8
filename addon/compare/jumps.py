"""Telling a pixel that fell on the other side of a jump from one that is wrong.

A jump is a place where the reference's colour changes at once: a silhouette, a toon step, the edge
of a shadow. Two correct renderers may disagree on which side of it a pixel's centre lies. So the
reference is sampled again inside each pixel that differs. The pixel is on a jump only if one of
those samples has the engine's colour, and the colour changes abruptly on the way to that sample.

Every pixel of a thin wire is on a jump, so that test alone would let the wire vanish. `isolated`
finds the pixels where more than an edge has moved.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..scene.picture import Probe, nearest_twin
from ..scene.regions import Mask
from ..scene.transforms import Floats

# Graphics hardware snaps vertices to a grid of this many pixels, so it can see nothing finer.
SUBPIXEL = 1 / 256
# Rounding alone can put a pixel's centre on either side of an edge that is this close to it.
ROUNDING_REACH = 1 / 64
_RADII = (SUBPIXEL, ROUNDING_REACH, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2)
# A square ring of directions, turned a little so that none runs along a level or diagonal edge.
_RING = np.array([(1, 0.1), (0.9, 1), (-0.1, 1), (-1, 0.9)])
_DIRECTIONS = np.vstack([_RING, -_RING])
# Places all over a pixel. They are sampled only if at most this many pixels are still unexplained.
_GRID, _MOST_GRID_PIXELS = (np.indices((32, 32)).reshape(2, -1).T + 0.5) / 32 - 0.5, 16
_NEIGHBOURS = [(x, y) for x in (0, -1, 1) for y in (0, -1, 1) if x or y]


def on_a_twin(centres: Floats, seen: Floats, probe: Probe, tolerance: float) -> NDArray[np.bool_]:
    """Return which pixels show a face that coincides with the nearest, so that either may win."""
    if not len(centres):
        return np.zeros(0, dtype=bool)
    return nearest_twin(centres, seen, probe) <= tolerance


def across_a_jump(centres: Floats, seen: Floats, probe: Probe, tolerance: float) -> Floats:
    """Find the place in each pixel, beyond a jump, where the reference has the engine's colour.

    `centres` is (n, 2) and `seen` is (n, 3), in levels. The result is each place's offset from the
    pixel's centre, or NaN where the pixel holds no such place.
    """
    offsets = np.full(centres.shape, np.nan)
    if not len(centres):
        return offsets
    # At the very edge of a fold, a depth buffer may let the hidden face win.
    points = (centres[:, None] + SUBPIXEL * _DIRECTIONS).reshape(-1, 2)
    hidden = probe(*points.T, rival_within=2 * SUBPIXEL).reshape(len(centres), -1, 3)
    offsets[(np.abs(hidden - seen[:, None]).max(axis=2) <= tolerance).any(axis=1)] = 0
    for radius in _RADII:
        rest = np.flatnonzero(np.isnan(offsets[:, 0]))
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
            offsets[rest[matches | ((low <= seen[rest]) & (seen[rest] <= high)).all(axis=1)]] = 0
        elif matches.any():
            rest, best = rest[matches], radius * _DIRECTIONS[distance.argmin(axis=1)[matches]]
            jumps = _jump_between(centres[rest], centres[rest] + best, probe) > tolerance / 2
            offsets[rest[jumps]] = best[jumps]
    if 0 < len(rest := np.flatnonzero(np.isnan(offsets[:, 0]))) <= _MOST_GRID_PIXELS:
        offsets[rest] = _search_whole_pixel(centres[rest], seen[rest], probe, tolerance)
    return offsets


def isolated(
    centres: Floats, offsets: Floats, contrast: Floats, matching: Mask, probe: Probe
) -> NDArray[np.bool_]:
    """Return which pixels on a jump have lost or gained something that no neighbour shows.

    When an edge moves a little, what lies on each side of it still shows in a neighbouring pixel.
    When a thin thing vanishes or appears, no neighbour shows it. `offsets` is from `across_a_jump`,
    `contrast` is each pixel's error, and `matching` marks the pixels that the engine got right.
    """
    height, width = matching.shape
    found = np.zeros(len(centres), dtype=bool)
    moved = np.flatnonzero(np.abs(offsets).max(axis=1) > ROUNDING_REACH)
    for side in (centres, centres + offsets):
        alone = moved
        for step in _NEIGHBOURS:
            neighbour = np.clip(centres[alone] + step, 0.5, (width - 0.5, height - 0.5))
            shows = matching[neighbour[:, 1].astype(int), neighbour[:, 0].astype(int)]
            if shows.any():
                # A far smaller jump, as between two texels, does not part two things.
                between = _jump_between(side[alone[shows]], neighbour[shows], probe)
                shows[shows] = between < contrast[alone[shows]] / 4
            alone = alone[~shows]
        found[alone] = True
    return found


def _search_whole_pixel(centres: Floats, seen: Floats, probe: Probe, tolerance: float) -> Floats:
    """As `across_a_jump`, for a streak or a corner that lies between the rings' directions."""
    points = (centres[:, None] + _GRID).reshape(-1, 2)
    around = probe(*points.T).reshape(len(centres), -1, 3)
    distance = np.nan_to_num(np.abs(around - seen[:, None]).max(axis=2), nan=np.inf)
    twin = nearest_twin(points, np.repeat(seen, len(_GRID), axis=0), probe)
    distance = np.minimum(distance, twin.reshape(distance.shape))
    best = _GRID[distance.argmin(axis=1)]
    jumps = _jump_between(centres, centres + best, probe) > tolerance / 2
    return np.where((jumps & (distance.min(axis=1) <= tolerance))[:, None], best, np.nan)


def _jump_between(a: Floats, b: Floats, probe: Probe) -> Floats:
    """Return the size, in levels, of the jump between each two points; near 0 on a mere slope.

    Each stretch is halved toward its greatest change until only a jump could leave any.
    """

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
    return change(at_a, at_b)
