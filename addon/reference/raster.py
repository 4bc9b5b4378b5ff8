"""Which triangles cover which samples, and how near they are.

A triangle covers the sample (x, y) when top <= y < bottom and left <= x < right on that line.
Neighbours compute the edge that they share from the same two ends in the same order, so a sample on
it belongs to exactly one of them: there are no cracks and no double hits.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .vectors import Array, cross, dot

# Work goes in batches of about this many items, to bound memory and stay in the cache.
BATCH = 1 << 17
NOTHING = -1


class Fragments(NamedTuple):
    """Pairs of a sample and a triangle that covers it. Larger nearness is nearer."""

    sample: Array
    triangle: Array
    nearness: Array

    def only(self, chosen: Array) -> Fragments:
        return Fragments(self.sample[chosen], self.triangle[chosen], self.nearness[chosen])


class Projection:
    """Triangles as a viewer sees them.

    `matrix` has four rows, which take a point to x w, y w, w and its depth. x and y are in pixels;
    w is the depth under perspective and 1 without.
    """

    def __init__(self, positions: Array, matrix: Array, near: float, far: float) -> None:
        corners = np.einsum("ij,cjt->cit", matrix[:, :3], positions) + matrix[:, 3:]
        a, b, c = corners[:, :3]
        # (x, y, 1) dotted with these is in proportion to the perspective-correct weights.
        self._opposite = np.stack([cross(b, c), cross(c, a), cross(a, b)])
        volume = dot(a, self._opposite[0])
        self.front: Array = volume < 0  # anticlockwise, in a picture whose y runs down
        self._corners, self._near = corners, near
        self._visible = (volume != 0) & np.isfinite(volume)

        # Nearness is 1 / depth under perspective and -depth without: linear across the picture.
        perspective = bool(matrix[2, :3].any())
        at_corners = np.ones_like(corners[:, 3]) if perspective else -corners[:, 3]
        self._nearness = np.einsum("ct,cit->it", at_corners, self._opposite)
        self._nearness /= np.where(self._visible, volume, 1)
        self._farthest = 1 / far if perspective else -far

    def weights(self, triangle: Array, x: Array, y: Array) -> Array:
        """The three corners' weights at each sample."""
        opposite = np.take(self._opposite, triangle, axis=2)
        weights: Array = opposite[:, 0] * x + opposite[:, 1] * y + opposite[:, 2]
        return weights / weights.sum(axis=0)

    def outlines(self, chosen: Array) -> Outlines:
        """The chosen triangles on the picture, cut at the near plane."""
        triangle = np.flatnonzero(chosen & self._visible)
        corners, piece_of = _clip(np.take(self._corners, triangle, axis=2), self._near)
        return Outlines(corners[:, :2] / corners[:, 2:3], triangle[piece_of])

    def on_grid(self, outlines: Outlines, size: tuple[int, int], at: Array) -> Iterator[Fragments]:
        """Fragments for one sample in each pixel, `at` this far from its top left corner."""
        width, height = size
        first = np.ceil(np.clip(outlines.top - at[1], 0, height)).astype(np.intp)
        last = np.ceil(np.clip(outlines.bottom - at[1], 0, height)).astype(np.intp)
        for piece, row in _ranges(first, last):
            y = row + at[1]
            ends = np.ceil(np.clip(outlines.span(piece, y) - at[0], 0, width)).astype(np.intp)
            triangle = outlines.triangle[piece]
            per_x, per_y, base = np.take(self._nearness, triangle, axis=1)
            at_row_start = base + per_y * y + per_x * at[0]
            for span, x in _ranges(ends[0], ends[1]):
                nearness = at_row_start[span] + per_x[span] * x
                yield self._before_far(Fragments(row[span] * width + x, triangle[span], nearness))

    def at_points(self, outlines: Outlines, x: Array, y: Array) -> Iterator[Fragments]:
        """Fragments for samples anywhere, found by sorting them into a grid of cells."""
        if not len(x):
            return
        cells = int(np.sqrt(len(x))) + 1

        def cell(values: Array, samples: Array) -> Array:
            scaled = (values - samples.min()) * ((cells - 1) / max(np.ptp(samples), 1e-12))
            return np.clip(scaled, 0, cells - 1).astype(np.intp)

        key = cell(y, y) * cells + cell(x, x)
        order = np.argsort(key, kind="stable")
        starts = np.searchsorted(key[order], np.arange(cells * cells + 1))
        left, right = outlines.x.min(axis=0), outlines.x.max(axis=0)
        near = (right >= x.min()) & (left <= x.max())
        near &= (outlines.bottom >= y.min()) & (outlines.top <= y.max())
        left, right = cell(left, x), cell(right, x) + 1
        top, bottom = cell(outlines.top, y), cell(outlines.bottom, y) + 1
        for piece, row in _ranges(top, np.where(near, bottom, top)):
            first, last = starts[row * cells + left[piece]], starts[row * cells + right[piece]]
            for span, place in _ranges(first, last):
                sample, candidate = order[place], piece[span]
                inside = outlines.covers(candidate, x[sample], y[sample])
                sample, triangle = sample[inside], outlines.triangle[candidate[inside]]
                per_x, per_y, base = np.take(self._nearness, triangle, axis=1)
                nearness = base + per_y * y[sample] + per_x * x[sample]
                yield self._before_far(Fragments(sample, triangle, nearness))

    def _before_far(self, fragments: Fragments) -> Fragments:
        kept = fragments.nearness >= self._farthest
        return fragments if kept.all() else fragments.only(kept)


class Outlines:
    """Flat triangles with their corners sorted from the top down, and the triangle each is of."""

    def __init__(self, corners: Array, triangle: Array) -> None:
        order = np.argsort(corners[:, 1], axis=0)
        self.x = np.take_along_axis(corners[:, 0], order, axis=0)
        self.y = np.take_along_axis(corners[:, 1], order, axis=0)
        self.top, self.bottom, self.triangle = self.y[0], self.y[2], triangle

    def span(self, piece: Array, y: Array) -> Array:
        """The left and right ends of each piece on the line y."""
        (x0, x1, x2), (y0, y1, y2) = np.take(self.x, piece, axis=1), np.take(self.y, piece, axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            long = x0 + (y - y0) * (x2 - x0) / (y2 - y0)
            upper = x0 + (y - y0) * (x1 - x0) / (y1 - y0)
            lower = x1 + (y - y1) * (x2 - x1) / (y2 - y1)
        short = np.where(y < y1, upper, lower)
        return np.stack([np.fmin(long, short), np.fmax(long, short)])

    def covers(self, piece: Array, x: Array, y: Array) -> Array:
        left, right = self.span(piece, y)
        inside: Array = (
            (self.top[piece] <= y) & (y < self.bottom[piece]) & (left <= x) & (x < right)
        )
        return inside


def nearest(fragments: Iterable[Fragments], samples: int) -> tuple[Array, Array]:
    """The z-buffer: each sample's nearest triangle or NOTHING, and its nearness."""
    triangle, nearness = np.full(samples, NOTHING, np.int32), np.full(samples, -np.inf)
    for batch in fragments:
        np.maximum.at(nearness, batch.sample, batch.nearness)
        winners = batch.nearness == nearness[batch.sample]
        triangle[batch.sample[winners]] = batch.triangle[winners]
    return triangle, nearness


def _ranges(first: Array, last: Array) -> Iterator[tuple[Array, Array]]:
    """Every pair (i, k) with first[i] <= k < last[i], in batches."""
    counts = np.maximum(last - first, 0)
    ends = np.cumsum(counts)
    done, start = 0, 0
    while start < len(counts) and done < ends[-1]:
        stop = max(int(np.searchsorted(ends, done + BATCH, side="right")), start + 1)
        owner = np.repeat(np.arange(start, stop), counts[start:stop])
        shift = np.repeat((last - ends)[start:stop], counts[start:stop])
        yield owner, np.arange(done, ends[stop - 1]) + shift
        done, start = ends[stop - 1], stop


def _clip(corners: Array, near: float) -> tuple[Array, Array]:
    """Triangles cut at the near plane, and the index of the one that each piece came from."""
    inside = corners[:, 3] >= near
    count = inside.sum(axis=0)
    whole = np.flatnonzero(count == 3)
    if len(whole) == len(count):
        return corners, whole

    def cut(kept: Array, lost: Array) -> Array:
        # Always from the kept end, so that neighbours agree to the last bit.
        point: Array = kept + (lost - kept) * ((near - kept[3]) / (lost[3] - kept[3]))
        return point

    def odd_one_first(triangle: Array, odd: Array) -> list[Array]:
        first = np.argmax(odd[:, triangle], axis=0)
        return [corners[(first + turn) % 3, :, triangle].T for turn in range(3)]

    tips, quads = np.flatnonzero(count == 1), np.flatnonzero(count == 2)
    a, b, c = odd_one_first(tips, inside)
    lost, d, e = odd_one_first(quads, ~inside)
    pieces = [
        corners[:, :, whole],
        np.stack([a, cut(a, b), cut(a, c)]),
        np.stack([cut(d, lost), d, e]),
        np.stack([cut(d, lost), e, cut(e, lost)]),
    ]
    return np.concatenate(pieces, axis=2), np.concatenate([whole, tips, quads, quads])
