"""Joining grids of points into one mesh."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..mesh import Mesh
from ..transforms import Floats, Ints, unit


class Sheet(NamedTuple):
    """A grid of points, as (rows, columns) arrays.

    From the front, columns run right and rows up.
    """

    positions: Floats
    normals: Floats
    uvs: Floats

    def turned(self) -> Sheet:
        """Return the same surface with each cell split along its other diagonal, as in GLU."""
        return Sheet(*(np.rot90(values) for values in self))


def grid(columns: int, rows: int) -> tuple[Floats, Floats]:
    """Return u and v, from 0 to 1, for each point of a sheet with this many cells."""
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    return u, v


def stack(*parts: ArrayLike) -> Floats:
    """Build vectors from their components, each of which is an array or a single number."""
    return np.stack(np.broadcast_arrays(*parts), axis=-1).astype(float)


def join(*sheets: Sheet) -> Mesh:
    """Join sheets into one mesh of quads, welded along seams. Quads at a pole become triangles."""
    positions, normals, uvs = (
        np.concatenate([_by_corner(values) for values in part])
        for part in zip(*sheets, strict=True)
    )
    vertices, quads = weld(positions)
    quads = quads.reshape(-1, 4)
    kept = quads != np.roll(quads, 1, axis=1)
    kept &= kept.sum(axis=1, keepdims=True) >= 3
    sides = kept.sum(axis=1)
    sides = sides[sides > 0]
    starts = np.concatenate([[0], np.cumsum(sides)])
    fans = starts[:-1, None, None] + np.array([[0, 1, 2], [0, 2, 3]])
    triangles = fans[sides[:, None] > np.array([2, 3])].astype(np.int32)
    corners = kept.ravel()
    return Mesh(vertices, quads[kept], starts, triangles, unit(normals[corners]), uvs[corners])


def weld(points: Floats) -> tuple[Floats, Ints]:
    """Return the distinct points, and the index of each given point among them."""
    extent = np.abs(points).max(axis=0)
    keys = np.round(points / np.where(extent > 0, extent, 1) * 1e9)
    order = np.lexsort(keys.T)
    first = np.concatenate([[True], np.diff(keys[order], axis=0).any(axis=1)])
    indices = np.empty(len(points), dtype=np.int32)
    indices[order] = np.cumsum(first) - 1
    return points[order[first]], indices


def _by_corner(values: Floats) -> Floats:
    """List a grid's values for the four corners of each cell, anticlockwise."""
    corners = (values[:-1, :-1], values[:-1, 1:], values[1:, 1:], values[1:, :-1])
    return np.stack(corners, axis=2).reshape(-1, values.shape[-1])
