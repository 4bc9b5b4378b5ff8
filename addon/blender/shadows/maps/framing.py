"""Where a shadow map lies in the scene, and which part of it gets a close-up.

Places on a map run from -0.5 to 0.5 each way. `nodes/shadows/baked.py` does the same projection.
"""

from typing import NamedTuple

import numpy as np

from ....reference.geometry import Triangles
from ....reference.lights import Source
from ....scene.transforms import Floats, look_along, unit

# Past 60° off the axis, perspective wastes most of a map on its rim.
_NARROW = 0.5
# An object that spans less of the map than this is a figure, and not a floor or a wall.
_FIGURE = 1 / 8
# A close-up holds the figures whose centres are this near to the most detailed one's.
_NEARBY = 1 / 32
_MARGIN = 1.01


class Window(NamedTuple):
    """A rectangle on a map; by default, the whole map."""

    centre: tuple[float, float] = (0.0, 0.0)
    size: tuple[float, float] = (1.0, 1.0)


class Framing(NamedTuple):
    """A map's projection: parallel, in perspective, or of all directions around a lamp.

    The rows of `frame` are those of `nodes.shadows.baked.FRAME`. `all_around` is Lambert's
    equal-area projection, where a ray at θ off the axis lands at radius sin(θ / 2) / 2.
    """

    frame: Floats
    parallel: bool = False
    all_around: bool = False

    def places(self, points: Floats) -> Floats:
        """Project points, given as rows, onto the map."""
        offsets = points - self.frame[0]
        flat, ahead = offsets @ self.frame[1:3].T, offsets @ self.frame[3]
        if self.parallel:
            return flat
        distance = np.linalg.norm(offsets, axis=1)
        spread = np.sqrt(np.abs(2 * distance * (distance + ahead))) if self.all_around else ahead
        return flat / np.maximum(spread, 1e-9)[:, None]

    def matrix(self, window: Window, size: int) -> Floats:
        """Return the rasteriser's matrix for a window. It cannot draw a map of all directions."""
        origin, *axes = self.frame
        u, v, depth = (np.append(axis, -axis @ origin) for axis in axes)
        w = np.array((0, 0, 0, 1)) if self.parallel else depth
        x, y = (
            size * ((row - centre * w) / width + w / 2)
            for row, centre, width in zip((u, v), window.centre, window.size, strict=True)
        )
        return np.stack([x, y, w, depth])

    def rays(self, window: Window, size: int) -> tuple[Floats, Floats]:
        """Return a point on the light's ray through each texel of a window, and its direction."""
        steps = (np.arange(size) + 0.5) / size - 0.5
        grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        places, origin, forward = grid * window.size + window.centre, self.frame[0], self.frame[3]
        if self.all_around:
            squared = np.minimum(4 * (places * places).sum(axis=1, keepdims=True), 1)
            sideways = 8 * np.sqrt(1 - squared) * places @ self.frame[1:3]
            return origin, sideways + (1 - 2 * squared) * forward
        to_world = np.linalg.inv(self.frame[1:]).T
        if self.parallel:
            return origin + places @ to_world[:2], forward
        return origin, unit(places @ to_world[:2] + to_world[2])


def fitted(source: Source, corners: Floats) -> Framing:
    """Return the framing in which these points just fill a light's map."""
    lamp, parallel = source.position, source.light.directional
    rays = unit(corners - lamp)
    forward = -lamp if parallel else unit(rays.min(axis=0) + rays.max(axis=0) + 1e-6)
    right, up, _ = look_along((0, 0, 0), forward, (0, 1, 0))[:3, :3].T
    if not parallel and (rays @ forward).min() < _NARROW:
        return Framing(np.array([lamp, right / 2, up / 2, forward]), all_around=True)
    unfitted = Framing(np.array([lamp * (not parallel), right, up, forward]), parallel)
    (x, y), (width, height) = _around(unfitted.places(corners))
    if parallel:
        return Framing(np.array([x * right + y * up, right / width, up / height, forward]), True)
    axes = (right - x * forward) / width, (up - y * forward) / height
    return Framing(np.array([lamp, *axes, forward]))


def _around(places: Floats) -> Window:
    (x, y) = (places.min(axis=0) + places.max(axis=0)) / 2
    width, height = np.maximum(np.ptp(places, axis=0), 1e-6) * _MARGIN
    return Window((x, y), (width, height))


def close_up(framing: Framing, triangles: Triangles) -> Window | None:
    """Choose a window around the figures that a wide set would leave with few texels, if any.

    Figures that show classic shadows come first, and among them the one with the most triangles.
    """
    starts = np.flatnonzero(np.diff(triangles.part, prepend=-1))
    places = np.stack([framing.places(corner.T) for corner in triangles.positions])
    low = np.minimum.reduceat(places.min(axis=0), starts)
    high = np.maximum.reduceat(places.max(axis=0), starts)
    centres, counts = (low + high) / 2, np.diff(starts, append=len(triangles.part))
    figures = ((high - low).max(axis=1) < _FIGURE) & (np.abs(centres).max(axis=1) < 0.5)
    shadowed = triangles.where(lambda each: not each.foreign or each.unreadable)
    if (receivers := figures & np.logical_or.reduceat(shadowed, starts)).any():
        figures = receivers
    if not figures.any():
        return None
    main = np.argmax(counts * figures)
    chosen = figures & (np.abs(centres - centres[main]).max(axis=1) < _NEARBY)
    return _around(np.vstack([low[chosen], high[chosen]]))
