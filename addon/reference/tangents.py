"""Tangents as MikkTSpace makes them, which is what Blender and glTF use.

Source: Mikkelsen, Simulation of Wrinkled Surfaces Revisited (2008).
"""

from __future__ import annotations

import numpy as np

from ..scene import Mesh
from ..scene.transforms import unit
from .vectors import Array


def tangents(mesh: Mesh, uvs: Array, whole_quads: bool) -> Array:
    """(corners, 4) in the mesh's own space: the way that u grows, and the bitangent's sign.

    Corners share a tangent if they have one position, normal, UV and handedness. With
    `whole_quads`, a quad is cut along its shorter diagonal on the UV map, and not as it is drawn.
    """
    normals, positions = unit(np.asarray(mesh.normals)), mesh.positions[mesh.corners]
    triangles = _recut(mesh, positions, uvs) if whole_quads else mesh.triangles
    at, uv, normal = (each[triangles].astype(float) for each in (positions, uvs, normals))
    (u1, v1), (u2, v2) = ((uv[:, corner] - uv[:, 0]).T for corner in (1, 2))
    sign = np.sign(u1 * v2 - u2 * v1)
    along_u = (at[:, 1] - at[:, 0]) * v2[:, None] - (at[:, 2] - at[:, 0]) * v1[:, None]

    def flattened(vectors: Array) -> Array:
        flat = vectors - normal * (vectors * normal).sum(axis=2, keepdims=True)
        return unit(flat.reshape(-1, 3)).reshape(flat.shape)

    before, after = (flattened(np.roll(at, turn, axis=1) - at) for turn in (1, -1))
    angle = np.arccos(np.clip((before * after).sum(axis=2, keepdims=True), -1, 1))
    weighted = flattened((along_u * sign[:, None])[:, None]) * angle

    places = np.hstack([positions, normals, uvs]).astype(np.float32) + np.float32(0)
    place = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    sums = np.zeros((len(place), 2, 3))
    np.add.at(sums, (place[triangles], (sign > 0).astype(np.intp)[:, None]), weighted)
    # A triangle with no area on the UV map goes along with its neighbours.
    right_handed = sums[place, 1].any(axis=1)
    right_handed[triangles[sign != 0]] = sign[sign != 0, None] > 0
    tangent = unit(sums[place, right_handed.astype(np.intp)])
    tangent[~tangent.any(axis=1)] = (1, 0, 0)
    return np.column_stack([tangent, np.where(right_handed, 1, -1)])


def _recut(mesh: Mesh, positions: Array, uvs: Array) -> Array:
    is_quad = np.diff(mesh.face_starts) == 4
    quads = mesh.face_starts[:-1][is_quad, None] + np.arange(4)

    def first_is_longer_by(values: Array) -> Array:
        first, second = (
            values[quads[:, corner]] - values[quads[:, corner + 2]] for corner in (0, 1)
        )
        difference: Array = (first * first).sum(axis=1) - (second * second).sum(axis=1)
        return difference

    on_map = first_is_longer_by(uvs.astype(np.float32))
    other = np.where(on_map == 0, first_is_longer_by(positions.astype(np.float32)), on_map) > 0
    quads[other] = np.roll(quads[other], 1, axis=1)
    rest = mesh.triangles[~is_quad[mesh.triangle_faces]]
    return np.concatenate([rest, quads[:, (0, 1, 2)], quads[:, (0, 2, 3)]])
