"""Reading and writing a mesh whose vertices and faces are listed in the scene file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...scene import Mesh
from ...scene.errors import InputError, located, shown
from ...scene.parameters import LARGEST
from ...scene.transforms import Floats
from . import keys
from .keys import Table

_WIDTHS = {"normals": (3,), "uvs": (2,), "colors": (3, 4)}
_KEYS = ("positions", "faces", *_WIDTHS, "materials", "face_materials")


def read_mesh(value: Any) -> Mesh:
    values = keys.table(value, "mesh", _KEYS)
    for key in ("positions", "faces"):
        if key not in values:
            raise InputError(f"mesh has no {key}")
    with located("mesh."):
        positions = _rows(values["positions"], "positions", (3,))
        faces = _list(values["faces"], "faces")
        for index, face in enumerate(faces):
            if len(_indices(face, f"faces[{index}]", len(positions))) < 3:
                raise InputError(f"faces[{index}] is {shown(face)}; a face needs 3 vertices")
        mesh = Mesh.from_faces(positions, faces)
        extras: Table = {
            key: _by_corner(values[key], key, mesh) for key in _WIDTHS if key in values
        }
        if "materials" in values:
            names = _list(values["materials"], "materials")
            extras["materials"] = tuple(keys.string(name, "materials") for name in names)
        if "face_materials" in values:
            count = len(extras.get("materials", ()))
            slots = _indices(values["face_materials"], "face_materials", count)
            if len(slots) != len(faces):
                raise InputError(f"face_materials has {len(slots)} entries for {len(faces)} faces")
            extras["face_materials"] = np.array(slots)
        return replace(mesh, **extras)


def mesh_table(mesh: Mesh) -> Table:
    """Return a mesh's table. The reader splits faces into fans, so concave ones go as triangles."""
    faces = np.split(np.arange(len(mesh.corners)), mesh.face_starts[1:-1])
    slots = mesh.face_materials
    fans = Mesh.from_faces(mesh.positions, [face.tolist() for face in faces]).triangles
    if not np.array_equal(fans, mesh.triangles):
        faces = list(mesh.triangles)
        slots = None if slots is None else slots[mesh.triangle_faces]
    corners = np.concatenate(faces)
    values: Table = {
        "positions": mesh.positions.tolist(),
        "faces": [mesh.corners[face].tolist() for face in faces],
    }
    for key in _WIDTHS:
        by_corner = getattr(mesh, key)
        if by_corner is None:
            continue
        by_vertex = np.zeros((len(mesh.positions), by_corner.shape[1]))
        by_vertex[mesh.corners] = by_corner
        if np.array_equal(by_vertex[mesh.corners], by_corner):
            values[key] = by_vertex.tolist()
        else:
            values[key] = by_corner[corners].tolist()
            if len(corners) == len(values["positions"]):
                # The reader tells corners' values from vertices' by their count, so add a vertex.
                return mesh_table(replace(mesh, positions=np.vstack([mesh.positions, [0, 0, 0]])))
    if mesh.materials:
        values["materials"] = list(mesh.materials)
        if slots is not None:
            values["face_materials"] = slots.tolist()
    return values


def _list(value: Any, place: str) -> list[Any]:
    if not isinstance(value, list) or not value:
        raise InputError(f"{place} is {shown(value)}; it must be a list with something in it")
    return value


def _indices(value: Any, place: str, count: int) -> list[int]:
    if not all(type(each) is int and 0 <= each < count for each in _list(value, place)):
        raise InputError(f"{place} is {shown(value)}; indices count from 0, and there are {count}")
    return list(value)


def _rows(value: Any, place: str, widths: tuple[int, ...]) -> Floats:
    for index, row in enumerate(_list(value, place)):
        if not (
            isinstance(row, list)
            and len(row) in widths
            and all(type(each) in (int, float) and abs(each) <= LARGEST for each in row)
        ):
            count = " or ".join(map(str, widths))
            raise InputError(f"{place}[{index}] is {shown(row)}; it must be {count} finite numbers")
    # A colour with no alpha is opaque.
    return np.array([[*row, 1][: widths[-1]] for row in value], dtype=float)


def _by_corner(value: Any, key: str, mesh: Mesh) -> Floats:
    rows = _rows(value, key, _WIDTHS[key])
    if len(rows) == len(mesh.positions):
        return rows[mesh.corners]
    if len(rows) != len(mesh.corners):
        raise InputError(
            f"{key} has {len(rows)} entries; it needs one for each of the {len(mesh.positions)} "
            f"positions, or of the {len(mesh.corners)} face corners"
        )
    return rows
