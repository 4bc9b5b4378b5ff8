"""The plane and the Platonic solids, oriented as in freeglut."""

from __future__ import annotations

import dataclasses
import itertools

import numpy as np
from numpy.typing import ArrayLike

from ..mesh import Mesh
from ..transforms import Floats, unit
from .sheets import Sheet, grid, join, stack

_GOLDEN = (1 + 5**0.5) / 2
_X, _Y, _Z = np.eye(3)


def plane(size: float, subdivisions: int) -> Mesh:
    return join(_square(_X, _Y, size, 0, subdivisions))


def cube(size: float) -> Mesh:
    sides = ((_X, _Y), (-_Z, _Y), (-_X, _Y), (_Z, _Y), (_X, -_Z), (_X, _Z))
    return join(*(_square(right, up, size, size / 2, 1) for right, up in sides))


def tetrahedron(radius: float) -> Mesh:
    return _convex_solid([_X, *_circle(-1 / 3, 3)], radius)


def octahedron(radius: float) -> Mesh:
    return _convex_solid([_X, _Y, _Z, -_X, -_Y, -_Z], radius)


def dodecahedron(radius: float) -> Mesh:
    edges = itertools.product([0], (_GOLDEN, -_GOLDEN), (1 / _GOLDEN, -1 / _GOLDEN))
    roofs = [np.roll(point, turn) for point in edges for turn in range(3)]
    return _convex_solid([*roofs, *np.array(list(itertools.product((1, -1), repeat=3)))], radius)


def icosahedron(radius: float) -> Mesh:
    half = np.array([_X, *_circle(5**-0.5, 5)])
    return _convex_solid([*half, *-half], radius)


def _square(right: Floats, up: Floats, size: float, lift: float, cells: int) -> Sheet:
    """Build a square grid whose centre is `lift` from the origin along its normal."""
    u, v = grid(cells, cells)
    normal = np.cross(right, up)
    positions = size * (stack(u, v) - 0.5) @ np.array([right, up]) + lift * normal
    return Sheet(positions, np.broadcast_to(normal, positions.shape), stack(u, v))


def _circle(x: float, count: int) -> Floats:
    """Return points on the unit sphere at this x, evenly spaced about the X axis from +Y."""
    angles, ring = 2 * np.pi * np.arange(count) / count, (1 - x * x) ** 0.5
    return stack(x, ring * np.cos(angles), ring * np.sin(angles))


def _convex_solid(directions: ArrayLike, radius: float) -> Mesh:
    """Build the regular solid with vertices in these directions.

    Each face is mapped to the texture on its own, with its corners on the texture's inscribed
    circle.
    """
    points = unit(directions)
    a, b, c = np.array(list(itertools.combinations(points, 3))).transpose(1, 0, 2)
    planes = unit(np.cross(b - a, c - a))
    planes = np.concatenate([planes, -planes])
    heights = planes @ points.T
    on_top = heights > heights.max(axis=1, keepdims=True) - 1e-9
    faces, normals, uvs = [], [], []
    for members in sorted({tuple(np.flatnonzero(row)) for row in on_top if row.sum() >= 3}):
        corners = points[list(members)]
        normal = unit(corners.mean(axis=0))
        right = unit(np.cross(corners[0], normal))
        spokes = unit(corners @ np.column_stack([right, np.cross(normal, right)]))
        order = np.argsort(np.arctan2(spokes[:, 1], spokes[:, 0]))
        faces.append([members[index] for index in order])
        normals += [normal] * len(members)
        uvs += list(0.5 + 0.5 * spokes[order])
    mesh = Mesh.from_faces(radius * points, faces)
    return dataclasses.replace(mesh, normals=np.array(normals), uvs=np.array(uvs))
