"""What depends on a console's screen: snapping, affine weights, pixel slopes and few colours."""

from __future__ import annotations

import itertools

import numpy as np

from ..scene import Camera, Screen, Size
from ..scene.screen import GRID_OFFSET, LEVEL_BIAS, PIXEL_BIAS, SNAP_BIAS
from .projection import camera_matrix
from .vectors import Array, column, cross, dot

# What the PlayStation adds to an 8-bit channel before it drops three bits. The top row is first.
DITHER = np.array([(-4, 0, -3, 1), (2, -2, 3, -1), (-3, 1, -4, 0), (3, -1, 2, -2)])
# 32-bit floats may send a vertex either way if it is this near a threshold, in grid cells.
_DOUBT = 1 / 256


def _matrix(camera: Camera, size: Size, grid: Size) -> Array:
    """Return the matrix from the world to (x w, y w, w, depth), with x and y in cells of a grid."""
    return camera_matrix(camera, size) * column((grid[0] / size[0], grid[1] / size[1], 1, 1))


def snapped(points: Array, screen: Screen, camera: Camera, size: Size) -> Array:
    """Move (3, n) points to the nearest corner of the snap grid, keeping their depth.

    Points behind a perspective camera stay. The move shrinks to nothing as a point nears the
    camera's plane, so a triangle that crosses that plane keeps its shape.
    """
    assert screen.snap
    matrix = _matrix(camera, size, screen.snap)

    def project(at: Array) -> tuple[Array, Array, Array]:
        x, y, w, depth = matrix[:, :3] @ at + matrix[:, 3:]
        return np.stack([x, y]) / np.where(w > 0, w, np.inf), np.maximum(w, 0), depth

    place, w, depth = project(points)
    biased = place + 0.5 + SNAP_BIAS
    cell = np.floor(biased)
    if screen.snapped_in_blender is not None:
        theirs, _, their_depth = project(screen.snapped_in_blender.T)
        _settle_doubts(cell, biased, depth, np.rint(theirs), their_depth)
    # The two directions in the world that change x w and y w alone.
    across_and_down = np.linalg.pinv(matrix[[0, 1, 3], :3])[:, :2]
    moved: Array = points + across_and_down @ ((cell + column(GRID_OFFSET) - place) * w)
    return moved


def _settle_doubts(
    cell: Array, biased: Array, depth: Array, their_cell: Array, their_depth: Array
) -> None:
    """Where a point could go to either of two cells, put in `cell` the one that Blender chose."""
    low, high = np.floor(biased - _DOUBT), np.floor(biased + _DOUBT)
    keys = their_cell[0] + 1j * their_cell[1]
    order = np.argsort(keys)
    keys, their_depth = keys[order], their_depth[order]
    for index in np.flatnonzero((low != high).any(axis=0)):
        # The point's own cell comes first, so it wins if Blender has a vertex in both.
        options = ((cell[i, index], low[i, index], high[i, index]) for i in range(2))
        for x, y in itertools.product(*options):
            there = slice(keys.searchsorted(x + 1j * y), keys.searchsorted(x + 1j * y, "right"))
            if np.isclose(their_depth[there], depth[index], rtol=2e-5, atol=1e-5).any():
                cell[:, index] = x, y
                break


class OnScreen:
    """Points on triangles, as they lie among the console's pixels.

    `corners` is (3 corners, 3, n) in the world, and `weights` are the points' true weights.
    """

    def __init__(self, corners: Array, weights: Array, camera: Camera, size: Size, pixels: Size):
        matrix = _matrix(camera, size, pixels)[:3]
        self._corners = np.einsum("ij,cjn->cin", matrix[:, :3], corners) + matrix[:, 3:]
        self._weights = weights
        # A corner behind the camera counts by its distance behind. That depends on the corner
        # alone, so neighbouring triangles agree along their edge, and no weight is negative.
        self._depths = np.maximum(np.abs(self._corners[:, 2]), 1e-6)

    @property
    def affine_weights(self) -> Array:
        """The weights that vary evenly on the screen, with no correction for perspective."""
        weighted = self._weights * self._depths
        return np.asarray(weighted / weighted.sum(axis=0), np.float32)

    def slopes(self, affine: bool) -> Array:
        """Return how the weights change over one pixel across and one down, as (2, 3, n)."""
        a, b, c = self._corners
        edges = np.stack([cross(b, c), cross(c, a), cross(a, b)])
        volume = dot(a, edges[0])
        scale = dot(self._weights, self._corners[:, 2]) / np.where(volume == 0, np.inf, volume)
        by_axis = edges.transpose(1, 0, 2)[:2]
        slopes: Array = (by_axis - self._weights * by_axis.sum(axis=1, keepdims=True)) * scale
        if affine:
            slopes = slopes * self._depths / dot(self._weights, self._depths)
            slopes = slopes - self.affine_weights * slopes.sum(axis=1, keepdims=True)
        return slopes


def with_few_colors(
    color: Array, screen: Screen, x: Array, y: Array, size: Size, nudge: Array | float = 0
) -> Array:
    """Reduce (3, n) screen values at these places in the picture to the screen's colours.

    At 5 bits this is the PlayStation's arithmetic, but that 31 shows as full white. `nudge` is
    added to the colour first, in levels out of 255.
    """
    step = 2.0 ** (8 - column(screen.color_bits))
    level = 255 * color + 0.5 + LEVEL_BIAS + nudge
    if screen.dither:
        width, height = screen.pixels(size)
        across = np.floor(x * width / size[0] + PIXEL_BIAS).astype(np.intp)
        down = np.floor(y * height / size[1] + PIXEL_BIAS).astype(np.intp)
        level = level + DITHER[down % 4, across % 4] * step / 8
    highest = 256 / step - 1
    return np.asarray(np.clip(np.floor(level / step), 0, highest) / highest, np.float32)
