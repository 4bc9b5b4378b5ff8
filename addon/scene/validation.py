"""Making a mesh safe to hand to Blender, which trusts its input and crashes on what is amiss."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .mesh import Mesh
from .parameters import LARGEST

_WIDTHS = {"normals": 3, "uvs": 2, "colors": 4}


def validated(mesh: Mesh) -> Mesh:
    """The same picture, with no face that has under three corners or uses a vertex twice.

    Such a face becomes those of its triangles that have three vertices. Faces that coincide are
    kept, though Blender's own check drops them: they may be the two sides of a sheet.
    Raises InputError for what cannot be mended.
    """
    _check(mesh)
    sizes = np.diff(mesh.face_starts)
    face_of = np.repeat(np.arange(len(sizes)), sizes)
    uses = np.sort(face_of * len(mesh.positions) + mesh.corners)
    sound = sizes >= 3
    sound[uses[1:][uses[1:] == uses[:-1]] // max(len(mesh.positions), 1)] = False
    if sound.all():
        return mesh

    whole = sound[mesh.triangle_faces]
    a, b, c = mesh.corners[mesh.triangles.T]
    pieces = mesh.triangles[~whole & (a != b) & (b != c) & (c != a)]
    in_sound = sound[face_of]
    kept = np.concatenate([np.flatnonzero(in_sound), pieces.ravel()])
    starts = np.cumsum(np.concatenate([[0], sizes[sound], np.full(len(pieces), 3)]))
    renumbered = (np.cumsum(in_sound) - 1)[mesh.triangles[whole]]
    faces, slots = face_of[kept[starts[:-1]]], mesh.face_materials
    by_corner: dict[str, Any] = {
        key: values[kept] for key in _WIDTHS if (values := getattr(mesh, key)) is not None
    }
    return replace(
        mesh,
        corners=mesh.corners[kept],
        face_starts=starts,
        triangles=np.vstack([renumbered, np.arange(in_sound.sum(), len(kept)).reshape(-1, 3)]),
        face_materials=None if slots is None else slots[faces],
        hull=None if mesh.hull is None else mesh.hull[faces],
        uv_maps={name: values[kept] for name, values in mesh.uv_maps.items()},
        **by_corner,
    )


def _check(mesh: Mesh) -> None:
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
