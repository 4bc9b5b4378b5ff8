"""Projecting triangles for a camera or a light: their 2D shapes, facing and corner weights."""

from __future__ import annotations

import numpy as np

from ..scene import Camera, Size
from .raster import Outlines
from .vectors import Array, cross, dot, pick


class Projection:
    """A set of triangles as seen through one projection matrix.

    The four rows of `matrix` take a point to x w, y w, w and its depth.

    x and y are in pixels; w is the depth under perspective and 1 without.
    """

    def __init__(self, positions: Array, matrix: Array, near: float, far: float) -> None:
        corners = np.einsum("ij,cjt->cit", matrix[:, :3], positions)
        corners += matrix[:, 3:]
        a, b, c = corners[:, :3]
        # One edge function for each corner. Its dot product with (x, y, 1) is proportional to the
        # corner's perspective-correct barycentric weight.
        self._edge_functions = np.stack([cross(b, c), cross(c, a), cross(a, b)])
        volume = dot(a, self._edge_functions[0])
        self.front: Array = volume < 0  # anticlockwise, in a picture whose y runs down
        self._corners, self._near, self._finite = corners, near, np.isfinite(volume)

        # A triangle that is seen edge-on may still cover the samples on its line, but its weights
        # and depth there are rounding noise. Give it those of its farthest corner.
        size = np.maximum(np.maximum(np.abs(a), np.abs(b)), np.abs(c)).prod(axis=0)
        edge_on = np.flatnonzero(np.abs(volume) <= 1e-14 * size)
        farthest = corners[:, 3, edge_on].argmax(axis=0)
        self._edge_functions[:, :, edge_on] = 0
        self._edge_functions[farthest, 2, edge_on] = 1
        volume[edge_on] = np.maximum(corners[farthest, 2, edge_on], 1e-30)

        # Nearness is 1 / depth under perspective and -depth without: linear across the picture.
        perspective = bool(matrix[2, :3].any())
        at_corners = np.ones_like(corners[:, 3]) if perspective else -corners[:, 3]
        self._nearness = np.einsum("ct,cit->it", at_corners, self._edge_functions) / volume
        self._farthest = 1 / far if perspective else -far

    def weights(self, triangle: Array, x: Array, y: Array) -> Array:
        """Return the barycentric weights of the three corners at each sample."""
        opposite = pick(self._edge_functions, triangle)
        weights: Array = opposite[:, 0] * x + opposite[:, 1] * y + opposite[:, 2]
        return weights * (1 / weights.sum(axis=0))

    def slope(self, triangle: Array) -> Array:
        """Return the most that each triangle's nearness changes over one pixel."""
        steepest: Array = np.abs(pick(self._nearness[:2], triangle)).sum(axis=0)
        return steepest

    def outlines(self, chosen: Array | bool = True) -> Outlines:
        """Return the chosen triangles in picture coordinates, clipped at the near plane."""
        triangle = np.flatnonzero(chosen & self._finite)
        corners, piece_of = _clip(pick(self._corners, triangle), self._near)
        triangle = triangle[piece_of]
        plane = pick(self._nearness, triangle)
        return Outlines(corners[:, :2] / corners[:, 2:3], triangle, plane, self._farthest)


def camera_matrix(camera: Camera, size: Size) -> Array:
    """Return the camera's matrix in the form that `Projection` takes."""
    width, height = size
    x, y, z, one = np.linalg.inv(camera.to_world)
    view_height = camera.ortho_height or 2 * np.tan(np.radians(camera.fov_y) / 2)
    w = one if camera.ortho_height else -z
    across = (x / view_height - camera.shift[0] * w) / (camera.aspect or width / height)
    down = camera.shift[1] * w - y / view_height
    return np.stack([width * (across + w / 2), height * (down + w / 2), w, -z])


def _clip(corners: Array, near: float) -> tuple[Array, Array]:
    """Clip triangles at the near plane. Return the pieces, and the triangle that each came from."""
    inside = corners[:, 3] >= near
    count = inside.sum(axis=0)
    whole = np.flatnonzero(count == 3)
    if len(whole) == len(count):
        return corners, whole

    def cut(kept: Array, lost: Array) -> Array:
        # Interpolate from the kept end, so that triangles sharing the edge get the same bits.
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
