"""A COLLADA geometry as one mesh."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import collada
import numpy as np

from ...scene import InputError, Mesh
from ...scene.transforms import Floats, unit
from ...scene.validation import validated
from ..assets import reading
from ..culling import Faces


class Binding(NamedTuple):
    """What an instance puts on a primitive: a material, and the set of UVs that it reads."""

    material: str
    uv_set: str | None = None


def mesh_of(geometry: collada.geometry.Geometry, bindings: Sequence[Binding]) -> Mesh:
    """Join a geometry's primitives into one mesh. `bindings` has one entry for each primitive."""
    with reading(f'geometry "{geometry.id}"'):
        return validated(_mesh(geometry.primitives, bindings))


def faces_of(mesh: Mesh) -> Faces:
    assert mesh.face_materials is not None
    return Faces(
        mesh.positions, mesh.corners, mesh.face_starts, mesh.materials, mesh.face_materials
    )


def _mesh(primitives: Sequence[collada.primitive.Primitive], bindings: Sequence[Binding]) -> Mesh:
    names = tuple(dict.fromkeys(each.material for each in bindings))
    firsts: dict[str, int] = {}
    positions: list[Floats] = []
    corners, sizes, slots, extras = [], [], [], []
    for primitive, binding in zip(primitives, bindings, strict=True):
        indices = primitive.index.reshape(-1, primitive.nindices)
        counts = getattr(primitive, "vcounts", np.full(len(indices) // 3, 3))
        if counts.sum() != len(indices) or counts.min() < 0:
            raise InputError(f"its faces need {counts.sum()} corners, and it has {len(indices)}")
        if indices.min() < 0:
            raise InputError(f"it has the index {indices.min()}; indices count from 0")
        indices, counts = indices[np.repeat(counts, counts) >= 3], counts[counts >= 3]
        offset, _, source, _, points = primitive.sources["VERTEX"][0]
        if source not in firsts:
            firsts[source] = sum(map(len, positions))
            positions.append(points.data[:, :3])
        corners.append(indices[:, offset] + firsts[source])
        sizes.append(counts)
        slots.append(np.full(len(counts), names.index(binding.material)))
        found = {}
        for semantic in ("NORMAL", "TEXCOORD", "COLOR"):
            if inputs := primitive.sources.get(semantic):
                chosen = next((each for each in inputs if each[3] == binding.uv_set), inputs[0])
                found[semantic] = chosen[4].data[indices[:, chosen[0]]]
        extras.append(found)
    faces = np.split(np.concatenate(corners), np.cumsum(np.concatenate(sizes))[:-1])
    mesh = Mesh.from_faces(np.vstack(positions), [face.tolist() for face in faces])
    lengths = [len(each) for each in corners]
    normals = _joined(extras, lengths, "NORMAL", (0, 0, 0))
    return replace(
        mesh,
        # Blender gives a corner whose normal is zero the one that it works out.
        normals=None if normals is None else unit(normals),
        uvs=_joined(extras, lengths, "TEXCOORD", (0, 0)),
        colors=_joined(extras, lengths, "COLOR", (1, 1, 1, 1)),
        materials=names,
        face_materials=np.concatenate(slots),
    )


def _joined(
    extras: Sequence[Mapping[str, Floats]], lengths: list[int], key: str, blank: tuple[int, ...]
) -> Floats | None:
    """Join one kind of corner value over all primitives, with `blank` for those that lack it."""
    if not any(key in each for each in extras):
        return None
    parts = [np.tile(np.array(blank, float), (length, 1)) for length in lengths]
    for part, each in zip(parts, extras, strict=True):
        if key in each:
            values = each[key][:, : len(blank)]
            part[:, : values.shape[1]] = np.where(np.isfinite(values), values, 0)
    return np.vstack(parts)
