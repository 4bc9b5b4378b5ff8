"""Finding the first triangle that each of many rays meets, with a bounding volume hierarchy.

numpy is fast only on long arrays. So the tree is built a whole level at a time, and it is walked
with a list of (ray, node) pairs that all step down together.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .raster import NOTHING
from .vectors import Array, cross, dot, pick

_LEAF_SIZE = 2
# Pairs of a ray and a node that are tested at once, which bounds the memory.
_PAIRS = 1 << 15
# A ray hits this far outside a triangle, in barycentric units, so none slips between neighbours.
_EDGE = 1e-9
# Engines hold places in 32-bit floats, which cannot tell apart less than this share of their size.
_RESOLUTION = 1e-6

# Given rays, triangles and whether each is met from its front, says which of those hits count.
Accept = Callable[[Array, Array, Array], Array]


class Hits(NamedTuple):
    """The nearest hit of each ray. Where `triangle` is NOTHING, the other values mean nothing."""

    triangle: Array
    distance: Array
    weights: Array  # barycentric, (3, n)
    front: Array
    # Another triangle, met inside its edges at the same distance, or NOTHING.
    rival: Array


class Hierarchy:
    """A binary tree of boxes around triangles, which are given as (3 corners, 3, n)."""

    def __init__(self, positions: Array) -> None:
        a, b, c = positions
        self._triangles = np.vstack([a, b - a, c - a])
        bounds = np.vstack([positions.min(axis=0), positions.max(axis=0)])
        # Boxes are 32-bit floats for speed. Measuring them from the middle keeps them tight.
        self._middle = np.median(a, axis=1, keepdims=True) if a.size else np.zeros((3, 1))
        bounds -= np.vstack([self._middle] * 2)
        self._order, boxes, self._first, self._count = _build(bounds)
        slack = 1e-5 * np.abs(boxes).max(axis=0) + 1e-30
        self._boxes = np.vstack([boxes[:3] - slack, boxes[3:] + slack]).astype(np.float32)

    def first_hits(self, origin: Array, direction: Array, after: Array, accept: Accept) -> Hits:
        """Find each ray's nearest accepted hit that is further than `after` from its origin.

        Directions must have a length of 1.
        """
        count = origin.shape[1]
        rays = np.vstack([origin, direction])
        inverse = 1 / np.where(np.abs(direction) < 1e-20, 1e-20, direction)
        slabs = np.vstack([origin - self._middle, inverse]).astype(np.float32)
        nearest, found = np.full(count, np.inf), []
        waiting = [(np.arange(count), np.zeros(count, np.intp))] if len(self._order) else []
        while waiting:
            ray, node = waiting.pop()
            if len(ray) > _PAIRS:
                waiting += zip(np.array_split(ray, 2), np.array_split(node, 2), strict=True)
                continue
            inside = np.flatnonzero(
                _enters(pick(slabs, ray), pick(self._boxes, node), nearest[ray])
            )
            ray, first, size = ray[inside], self._first[node[inside]], self._count[node[inside]]
            if len(inner := np.flatnonzero(size == 0)):
                children = np.concatenate([first[inner], first[inner] + 1])
                waiting.append((np.tile(ray[inner], 2), children))
            if len(inner) < len(ray):
                leaves = [np.flatnonzero(size > slot) for slot in range(_LEAF_SIZE)]
                ray = ray[np.concatenate(leaves)]
                on = self._order[np.concatenate([first[x] + i for i, x in enumerate(leaves)])]
                met, distance, u, v, front = _meet(pick(rays, ray), pick(self._triangles, on))
                ray, on = ray[met], on[met]
                kept = (distance > after[ray]) & accept(ray, on, front)
                found.append([each[kept] for each in (ray, on, distance, u, v, front)])
                np.minimum.at(nearest, ray[kept], distance[kept])
        return _nearest(found, nearest, _RESOLUTION * (np.abs(origin).max(axis=0) + nearest))


def _build(bounds: Array) -> tuple[Array, Array, Array, Array]:
    """Sort triangles into a tree, by their (6, n) lowest and highest coordinates.

    Return the triangles' order, and each node's box, `first` and `count`. A leaf holds `count`
    triangles from `first` in that order. Other nodes have a count of 0, and the children `first`
    and `first + 1`. A node is split across whichever of the six coordinates varies most, which also
    parts a large floor from the small triangles that stand on it.
    """
    order = np.arange(bounds.shape[1])
    if not len(order):
        return order, np.zeros((6, 0)), order, order
    starts, sizes = np.array([0]), np.array([len(order)])
    levels, made = [], 0
    while len(starts):
        offsets = np.cumsum(sizes) - sizes
        node = np.repeat(np.arange(len(starts)), sizes)
        rank = np.arange(len(node)) - offsets[node]
        places = starts[node] + rank
        own = pick(bounds, order[places])
        low, high = (each.reduceat(own, offsets, axis=1) for each in (np.minimum, np.maximum))
        axis, nodes = (high - low).argmax(axis=0), np.arange(len(starts))
        upper = own[axis[node], np.arange(len(node))] > ((low + high) / 2)[axis, nodes][node]
        # Triangles that all have one box are simply halved.
        alike = np.add.reduceat(upper, offsets, dtype=np.intp) % sizes == 0
        upper = np.where(alike[node], 2 * rank >= sizes[node], upper)
        order[places] = order[places][np.argsort(2 * node + upper, kind="stable")]

        split, made = sizes > _LEAF_SIZE, made + len(starts)
        first = np.where(split, made + 2 * (np.cumsum(split) - 1), starts)
        levels.append((np.vstack([low[:3], high[3:]]), first, np.where(split, 0, sizes)))
        lower = sizes - np.add.reduceat(upper, offsets, dtype=np.intp)
        starts = np.column_stack([starts, starts + lower])[split].ravel()
        sizes = np.column_stack([lower, sizes - lower])[split].ravel()
    boxes, first, count = (np.concatenate(each, axis=-1) for each in zip(*levels, strict=True))
    return order, boxes, first, count


def _enters(slabs: Array, boxes: Array, nearest: Array) -> Array:
    """Return which rays pass through their boxes before their nearest hit so far."""
    low, high = boxes[:3], boxes[3:]
    for side in (low, high):
        side -= slabs[:3]
        side *= slabs[3:]
    near, far = np.minimum(low, high).max(axis=0), np.maximum(low, high).min(axis=0)
    near *= 1 - 1e-5
    entered: Array = (near <= far) & (far >= 0) & (near <= nearest)
    return entered


def _meet(rays: Array, triangles: Array) -> tuple[Array, Array, Array, Array, Array]:
    """Möller and Trumbore's test, on pairs of a ray and a triangle.

    Return the pairs that meet, and for those the distance, two barycentric weights, and whether
    the ray meets the front.
    """
    start, direction = rays[:3] - triangles[:3], rays[3:]
    across, up = cross(direction, triangles[6:]), cross(start, triangles[3:6])
    area = dot(triangles[3:6], across)
    with np.errstate(divide="ignore", invalid="ignore"):
        u, v = dot(start, across) / area, dot(direction, up) / area
        met = np.flatnonzero((np.minimum(u, v) >= -_EDGE) & (u + v <= 1 + _EDGE))
    distance = dot(pick(triangles[6:], met), pick(up, met)) / area[met]
    return met, distance, u[met], v[met], area[met] > 0


def _nearest(found: list[list[Array]], nearest: Array, margin: Array) -> Hits:
    """Keep each ray's nearest hit, and any other that is within `margin` of it."""
    count = len(nearest)
    none = np.full(count, NOTHING, np.intp)
    hits = Hits(none, nearest, np.zeros((3, count)), np.zeros(count, bool), none.copy())
    if found:
        ray, on, distance, u, v, front = (np.concatenate(x) for x in zip(*found, strict=True))
        weights, best = np.stack([1 - u - v, u, v]), distance == nearest[ray]
        hits.triangle[ray[best]], hits.front[ray[best]] = on[best], front[best]
        hits.weights[:, ray[best]] = weights[:, best]
        close = (distance <= (nearest + margin)[ray]) & (on != hits.triangle[ray])
        close &= weights.min(axis=0) > 1e-3
        hits.rival[ray[close]] = on[close]
    return hits
