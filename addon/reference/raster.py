"""Which triangles cover which samples, and how near they are.

A triangle covers the sample (x, y) when top <= y < bottom and left <= x < right on that line.
Neighbours compute the edge that they share from the same two ends in the same order, so a sample on
it belongs to exactly one of them: there are no cracks and no double hits.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .pairs import Cells, ranges
from .vectors import Array, pick

NOTHING = -1
# Consecutive triangles of a mesh tend to be close together, so each run of this many gets one
# bounding box, which can rule them all out at once.
RUN = 64


class Fragments(NamedTuple):
    """Pairs of a sample and a triangle that covers it. Larger nearness is nearer."""

    sample: Array
    triangle: Array
    nearness: Array

    def only(self, chosen: Array) -> Fragments:
        return Fragments(self.sample[chosen], self.triangle[chosen], self.nearness[chosen])


class Outlines:
    """2D triangles on a picture: whole triangles of the scene, or clipped pieces of them.

    They have nothing to do with the toon outlines of `outline.py`.

    A piece's nearness at (x, y) is its `plane` dotted with (x, y, 1).
    """

    def __init__(self, corners: Array, triangle: Array, plane: Array, farthest: float) -> None:
        top_down = np.argsort(corners[:, 1], axis=0)
        self._x = np.take_along_axis(corners[:, 0], top_down, axis=0)
        self._y = np.take_along_axis(corners[:, 1], top_down, axis=0)
        self._triangle, self._plane, self._farthest = triangle, plane, farthest

    def on_grid(self, width: int, rows: range, at: tuple[float, float]) -> Iterator[Fragments]:
        """Yield the fragments for one sample in each pixel of these rows.

        `at` is the sample's place within its pixel, from 0 to 1.
        """
        first, last = np.ceil(np.clip(self._y[::2] - at[1], rows.start, rows.stop)).astype(np.intp)
        for piece, row in ranges(first, last):
            y = row + at[1]
            left, right = np.ceil(np.clip(self._span(piece, y) - at[0], 0, width)).astype(np.intp)
            per_x, per_y, base = pick(self._plane, piece)
            on_row, row_start = base + per_y * y, (row - rows.start) * width
            triangle = self._triangle[piece]
            for span, x in ranges(left, right):
                nearness = on_row[span] + per_x[span] * (x + at[0])
                yield self._clip_far(Fragments(row_start[span] + x, triangle[span], nearness))

    def at_points(self, x: Array, y: Array) -> Iterator[Fragments]:
        """Yield the fragments for samples at any picture coordinates."""
        if not (len(x) and len(self._triangle)):
            return
        cells = Cells(x, y)
        near = (cells.occupied(self._run_boxes)[:, None] * RUN + np.arange(RUN)).ravel()
        near = near[near < len(self._triangle)]
        near = near[cells.occupied(self._boxes(near))]
        for box, sample in cells.candidates(self._boxes(near)):
            inside = self._covers(near[box], x[sample], y[sample])
            sample, piece = sample[inside], near[box[inside]]
            per_x, per_y, base = pick(self._plane, piece)
            nearness = base + per_y * y[sample] + per_x * x[sample]
            yield self._clip_far(Fragments(sample, self._triangle[piece], nearness))

    def _span(self, piece: Array, y: Array) -> Array:
        """Return the left and right ends of each piece on the horizontal line at y."""
        (x0, x1, x2), (y0, y1, y2) = pick(self._x, piece), pick(self._y, piece)
        with np.errstate(divide="ignore", invalid="ignore"):
            long = x0 + (y - y0) * (x2 - x0) / (y2 - y0)
            upper = x0 + (y - y0) * (x1 - x0) / (y1 - y0)
            lower = x1 + (y - y1) * (x2 - x1) / (y2 - y1)
        short = np.where(y < y1, upper, lower)
        return np.stack([np.fmin(long, short), np.fmax(long, short)])

    def _covers(self, piece: Array, x: Array, y: Array) -> Array:
        left, right = self._span(piece, y)
        top, bottom = self._y[0][piece], self._y[2][piece]
        inside: Array = (top <= y) & (y < bottom) & (left <= x) & (x < right)
        return inside

    def _clip_far(self, fragments: Fragments) -> Fragments:
        """Drop the fragments that are beyond the far plane."""
        kept = fragments.nearness >= self._farthest
        return fragments if kept.all() else fragments.only(kept)

    def _boxes(self, piece: Array) -> Array:
        """Return the pieces' bounding boxes: left, top, right and bottom."""
        x, y = pick(self._x, piece), pick(self._y, piece)
        return np.stack([x.min(axis=0), y[0], x.max(axis=0), y[2]])

    @cached_property
    def _run_boxes(self) -> Array:
        """The bounding box of each run of `RUN` pieces."""
        pieces = np.arange(len(self._triangle))
        boxes, starts = self._boxes(pieces), pieces[::RUN]
        low = np.minimum.reduceat(boxes[:2], starts, axis=1)
        return np.vstack([low, np.maximum.reduceat(boxes[2:], starts, axis=1)])


def nearest(fragments: Iterable[Fragments], samples: int) -> tuple[Array, Array]:
    """Do the depth test. Return each sample's nearest triangle or NOTHING, and its nearness."""
    triangle, nearness = np.full(samples, NOTHING, np.int32), np.full(samples, -np.inf)
    for batch in fragments:
        np.maximum.at(nearness, batch.sample, batch.nearness)
        winners = batch.nearness == nearness[batch.sample]
        triangle[batch.sample[winners]] = batch.triangle[winners]
    return triangle, nearness
