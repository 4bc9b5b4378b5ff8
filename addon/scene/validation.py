"""Checking and repairing a mesh before it goes to Blender, which crashes on invalid data."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .mesh import Mesh
from .parameters import LARGEST

# The number of components in each per-corner array of a Mesh.
_WIDTHS = {"normals": 3, "uvs": 2, "colors": 4}


def validated(mesh: Mesh) -> Mesh:
    """Return a mesh that looks the same, and has no degenerate faces.

    A face is degenerate if it has under three corners or uses a vertex twice. It is replaced by
    those of its triangles that have three different vertices. Faces that coincide are kept, though
    Blender's own check drops them, because they may be the two sides of a sheet. Raises InputError
    for what cannot be repaired.
    """
    _check(mesh)
    sizes = np.diff(mesh.face_starts)
    face_of = np.repeat(np.arange(len(sizes)), sizes)
    uses = np.sort(face_of * len(mesh.positions) + mesh.corners)
    valid_face = sizes >= 3
    valid_face[uses[1:][uses[1:] == uses[:-1]] // max(len(mesh.positions), 1)] = False
    if valid_face.all():
        return mesh

    valid_triangle = valid_face[mesh.triangle_faces]
    a, b, c = mesh.corners[mesh.triangles.T]
    pieces = mesh.triangles[~valid_triangle & (a != b) & (b != c) & (c != a)]
    valid_corner = valid_face[face_of]
    kept = np.concatenate([np.flatnonzero(valid_corner), pieces.ravel()])
    starts = np.cumsum(np.concatenate([[0], sizes[valid_face], np.full(len(pieces), 3)]))
    renumbered = (np.cumsum(valid_corner) - 1)[mesh.triangles[valid_triangle]]
    faces, slots = face_of[kept[starts[:-1]]], mesh.face_materials
    by_corner: dict[str, Any] = {
        key: values[kept] for key in _WIDTHS if (values := getattr(mesh, key)) is not None
    }
    return replace(
        mesh,
        corners=mesh.corners[kept],
        face_starts=starts,
        triangles=np.vstack([renumbered, np.arange(valid_corner.sum(), len(kept)).reshape(-1, 3)]),
        face_materials=None if slots is None else slots[faces],
        hull=None if mesh.hull is None else mesh.hull[faces],
        uv_maps={name: values[kept] for name, values in mesh.uv_maps.items()},
        **by_corner,
    )


def _check(mesh: Mesh) -> None:
    """Raise InputError if an array has the wrong shape, a bad number or an index out of range."""
    count, starts = len(mesh.corners), mesh.face_starts
    _check_numbers(mesh.positions, "positions", (len(mesh.positions), 3))
    for key, width in _WIDTHS.items():
        if (values := getattr(mesh, key)) is not None:
            _check_numbers(values, key, (count, width))
    for values in mesh.uv_maps.values():
        _check_numbers(values, "UV maps", (count, 2))
    if not len(starts) or starts[0] or starts[-1] != count or (np.diff(starts) < 0).any():
        raise InputError(f"the mesh's faces do not add up to its {count} corners")
    _check_indices(mesh.corners, "vertex", len(mesh.positions))
    _check_indices(mesh.triangles, "corner", count)
    if mesh.face_materials is not None and len(mesh.face_materials) != len(starts) - 1:
        raise InputError(f"the mesh needs a material for each of its {len(starts) - 1} faces")


def _check_numbers(values: NDArray[Any], what: str, shape: tuple[int, int]) -> None:
    if np.shape(values) != shape:
        raise InputError(f"the mesh's {what} must be {shape[0]} rows of {shape[1]} numbers")
    if not np.abs(values).max(initial=0) <= LARGEST:
        raise InputError(f"the mesh's {what} must be finite, and at most {LARGEST:g}")


def _check_indices(indices: NDArray[Any], noun: str, count: int) -> None:
    if len(wrong := indices[(indices < 0) | (indices >= count)]):
        raise InputError(f"a face of the mesh uses {noun} {wrong[0]}, and there are {count}")
