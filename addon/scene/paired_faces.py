"""Finding faces that lie back to back: in one place, and facing opposite ways."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .mesh import Mesh
from .transforms import Floats, Ints, unit

# Where faces are paired, an outline does not weld vertices whose normals' cosine is below this.
OPPOSITE_COSINE = -0.6
# Each component of a face's normal is rounded to this many steps from 0 to 1.
_NORMAL_STEPS = 31
# Large odd numbers, which mix a point's three coordinates into one 64-bit key.
_MIX = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93], np.uint64)


class Polygons(NamedTuple):
    """A mesh's shape, with the fields that `Mesh` has for it. Each face has a corner at least."""

    positions: Floats
    corners: Ints
    face_starts: Ints


def paired_faces(meshes: Sequence[Polygons]) -> list[NDArray[np.bool_]]:
    """For each face of each mesh, whether it lies back to back with faces of any of the meshes.

    A face does so if each of its corners is also a corner of a face that looks the opposite way.
    Corners are matched, not whole faces, since the two sides may be triangulated differently.
    """
    points = np.vstack([each.positions[each.corners] for each in meshes]).astype(np.float32)
    sizes = np.concatenate([np.diff(each.face_starts) for each in meshes])
    starts = np.cumsum(sizes) - sizes
    following = np.arange(1, len(points) + 1)
    following[starts + sizes - 1] = starts
    spokes = points - np.repeat(points[starts], sizes, axis=0)
    normals = unit(np.add.reduceat(np.cross(spokes, spokes[following]), starts))
    # One whole number for each direction. The opposite direction gets the negative number.
    directions = np.rint(np.nan_to_num(normals) * _NORMAL_STEPS).astype(np.int64) @ (1, 64, 4096)
    # Adding zero makes -0.0 the same as 0.0.
    bits = (points + np.float32(0)).view(np.uint32).astype(np.uint64)
    places = (bits * _MIX).sum(axis=1, dtype=np.uint64).view(np.int64)
    of_corners = np.repeat(directions, sizes)
    matched = np.isin(places - of_corners, places + of_corners)
    paired = np.logical_and.reduceat(matched, starts) & (directions != 0)
    return np.split(paired, np.cumsum([len(each.face_starts) - 1 for each in meshes])[:-1])


def repeated_faces(mesh: Polygons) -> NDArray[np.bool_]:
    """For each face, whether an earlier face has the same set of vertices."""
    # Such faces get the same sum of random labels.
    labels = np.random.default_rng(0).integers(1 << 50, size=len(mesh.positions))
    sums = np.add.reduceat(labels[mesh.corners], mesh.face_starts[:-1])
    repeats = np.ones(len(sums), bool)
    repeats[np.unique(sums, return_index=True)[1]] = False
    return repeats


def with_sides_unshared(mesh: Mesh) -> Mesh:
    """Give copies of the vertices to each face that has the same ones as an earlier face.

    Blender's normals and modifiers go wrong on such faces, but they may be a sheet's two sides.
    """
    repeats = repeated_faces(Polygons(mesh.positions, mesh.corners, mesh.face_starts))
    if not repeats.any():
        return mesh
    moved = np.repeat(repeats, np.diff(mesh.face_starts))
    originals, copies = np.unique(mesh.corners[moved], return_inverse=True)
    corners = mesh.corners.copy()
    corners[moved] = len(mesh.positions) + copies
    return replace(
        mesh,
        positions=np.vstack([mesh.positions, mesh.positions[originals]]),
        corners=corners,
        weights={name: np.append(each, each[originals]) for name, each in mesh.weights.items()},
    )
