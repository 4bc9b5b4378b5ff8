"""Matrices and directions. Matrices are 4x4 and act on column vectors."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]


def unit(vectors: ArrayLike) -> Floats:
    """Normalise each vector along the last axis. A zero vector stays zero."""
    array = np.asarray(vectors, dtype=float)
    length = np.sqrt(np.einsum("...i,...i", array, array))[..., None]
    return array / np.where(length > 0, length, 1)


def look_along(origin: ArrayLike, direction: ArrayLike, up: ArrayLike) -> Floats:
    """Return the matrix at `origin` whose -Z is `direction` and whose +Y leans toward `up`."""
    back = -unit(direction)
    right = np.cross(unit(up), back)
    if np.linalg.norm(right) < 1e-6:
        right = np.cross((0, 0, -np.sign(back[1])) if abs(back[1]) > 0.5 else (0, 1, 0), back)
    right = unit(right)
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([right, np.cross(back, right), back, np.asarray(origin)])
    return matrix


def compose(location: ArrayLike, rotation: ArrayLike, scale: ArrayLike) -> Floats:
    """Return the matrix that scales, rotates by degrees about X, Y and then Z, and translates."""
    matrix = np.diag([*np.asarray(scale, dtype=float), 1.0])
    for axis, angle in enumerate(np.radians(rotation)):
        i, j = (axis + 1) % 3, (axis + 2) % 3
        turn = np.eye(4)
        turn[i, i] = turn[j, j] = np.cos(angle)
        turn[j, i], turn[i, j] = np.sin(angle), -np.sin(angle)
        matrix = turn @ matrix
    matrix[:3, 3] = location
    return matrix


def move_points(matrix: Floats, points: ArrayLike) -> Floats:
    moved: Floats = np.asarray(points) @ matrix[:3, :3].T + matrix[:3, 3]
    return moved


def move_normals(matrix: Floats, normals: ArrayLike) -> Floats:
    """Transform normals by the matrix's inverse transpose, without normalising them."""
    moved: Floats = np.asarray(normals) @ np.linalg.pinv(matrix[:3, :3])
    return moved
