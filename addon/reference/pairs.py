"""Listing many pairs of indices with numpy, without a Python loop over the pairs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .vectors import Array

# Pairs come in batches of about this many, to bound memory and stay in the cache.
BATCH = 1 << 15
# The number of cells along each side of the grid in `Cells`.
CELLS = 256


def ranges(first: Array, last: Array) -> Iterator[tuple[Array, Array]]:
    """Yield every pair (i, k) with first[i] <= k < last[i], in batches of two arrays."""
    counts = np.maximum(last - first, 0)
    ends = np.cumsum(counts)
    done, start = 0, 0
    while start < len(counts) and done < ends[-1]:
        stop = max(int(np.searchsorted(ends, done + BATCH, side="right")), start + 1)
        owner = np.repeat(np.arange(start, stop), counts[start:stop])
        shift = np.repeat((last - ends)[start:stop], counts[start:stop])
        yield owner, np.arange(done, ends[stop - 1]) + shift
        done, start = ends[stop - 1], stop


class Cells:
    """Points in a plane, sorted into a grid, to find those near a box.

    Boxes are (4, n): left, top, right and bottom.
    """

    def __init__(self, x: Array, y: Array) -> None:
        points = np.stack([x, y]).astype(float)
        self._low, self._high = points.min(axis=1)[:, None], points.max(axis=1)[:, None]
        across, down = self._cell(points)
        key = down * CELLS + across
        counts = np.bincount(key, minlength=CELLS * CELLS)
        self._order = np.argsort(key.astype(np.uint16), kind="stable")
        self._starts = np.concatenate([[0], np.cumsum(counts)])
        # A summed-area table: how many points are above and to the left of each cell's corner.
        self._before = np.zeros((CELLS + 1, CELLS + 1), np.intp)
        self._before[1:, 1:] = counts.reshape(CELLS, CELLS).cumsum(axis=0).cumsum(axis=1)

    def _cell(self, points: Array) -> Array:
        """Return the column and the row of the cell that each point falls in."""
        scale = (CELLS - 1) / np.maximum(self._high - self._low, 1e-12)
        return np.clip((points - self._low) * scale, 0, CELLS - 1).astype(np.intp)

    def occupied(self, boxes: Array) -> Array:
        """Return the indices of the boxes that may hold a point."""
        (left, top), (right, bottom) = self._cell(boxes[:2]), self._cell(boxes[2:]) + 1
        before = self._before
        count = (
            before[bottom, right] - before[top, right] - before[bottom, left] + before[top, left]
        )
        overlaps = ((boxes[:2] <= self._high) & (boxes[2:] >= self._low)).all(axis=0)
        return np.flatnonzero(overlaps & (count > 0))

    def candidates(self, boxes: Array) -> Iterator[tuple[Array, Array]]:
        """Yield, in batches, the index pairs of a box and a point in a cell that it touches."""
        (left, top), (right, bottom) = self._cell(boxes[:2]), self._cell(boxes[2:]) + 1
        for box, row in ranges(top, bottom):
            first, last = (self._starts[row * CELLS + side[box]] for side in (left, right))
            for span, place in ranges(first, last):
                yield box[span], self._order[place]
