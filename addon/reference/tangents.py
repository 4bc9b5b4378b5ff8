"""Tangents as MikkTSpace makes them, which is what Blender and glTF use.

Source: Mikkelsen, Simulation of Wrinkled Surfaces Revisited (2008).
"""

from __future__ import annotations

import numpy as np

from ..scene import Mesh
from ..scene.transforms import unit
from .vectors import Array


def tangents(mesh: Mesh, uvs: Array, whole_quads: bool) -> Array:
    """Return (corners, 4) in the mesh's space: the direction in which u grows, and a sign.

    The sign is that of the bitangent.

    Faces that meet at an edge share tangents if they have the same normals, UVs and handedness.
    With `whole_quads`, a quad is cut along its shorter diagonal on the UV map, not as it is drawn.
    """
    normals, positions = unit(np.asarray(mesh.normals)), mesh.positions[mesh.corners]
    triangles = _split_quads_by_uv(mesh, positions, uvs) if whole_quads else mesh.triangles
    quads = int((np.diff(mesh.face_starts) == 4).sum()) * whole_quads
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
    place = np.unique(places, axis=0, return_inverse=True)[1].ravel()[triangles]
    this_side, other_side = _shared_edges(place)
    hand = _handedness(u1 * v2 - u2 * v1, quads, this_side // 3, other_side // 3)
    alike = hand[this_side // 3] == hand[other_side // 3]
    fan = _fans(place.size, this_side[alike], other_side[alike])

    sums, summed = np.zeros((place.size, 3)), np.zeros((len(positions), 3))
    np.add.at(sums, fan, weighted.reshape(-1, 3))
    np.add.at(summed, triangles.ravel(), unit(sums)[fan])
    found = np.column_stack([unit(summed), np.zeros(len(positions))])
    found[triangles, 3] = hand[:, None]
    found[~summed.any(axis=1)] = (1, 0, 0, -1)
    return found


def _next_corner(corner: Array) -> Array:
    """Return the next corner of the same triangle, in a flat list of all triangles' corners."""
    return corner - corner % 3 + (corner + 1) % 3


def _shared_edges(place: Array) -> tuple[Array, Array]:
    """Return the pairs of corners that start the same edge, running in opposite directions.

    `place` is (triangles, 3), and is equal for corners with the same position, normal and UV.
    """
    corner = np.arange(place.size)
    start, end = place.ravel().astype(np.int64), place.ravel()[_next_corner(corner)]
    there, back = start * place.size + end, end * np.int64(place.size) + start
    order = np.argsort(there, kind="stable")
    other = order[np.searchsorted(there[order], back).clip(max=place.size - 1)]
    shared = (there[other] == back) & (start != end)
    return corner[shared], other[shared]


def _handedness(area: Array, quads: int, this_side: Array, other_side: Array) -> Array:
    """Return the sign of each triangle's area on the UV map.

    The two halves of a quad take the sign of the larger half. A triangle with no area takes a
    neighbour's sign. `this_side` and `other_side` list the pairs of triangles that share an edge.
    """
    hand = np.sign(area)
    first, second = np.arange(2 * quads).reshape(2, -1)
    larger = np.where(np.abs(area[first]) >= np.abs(area[second]), hand[first], hand[second])
    hand[first] = hand[second] = larger
    # The earliest neighbour is written last, and so decides.
    order = np.argsort(-other_side, kind="stable")
    this_side, other_side = this_side[order], other_side[order]
    while (open_ended := (hand[this_side] == 0) & (hand[other_side] != 0)).any():
        hand[this_side[open_ended]] = hand[other_side[open_ended]]
    return hand


def _fans(count: int, this_side: Array, other_side: Array) -> Array:
    """Label the corners, giving one label to all that the shared edges join around a vertex."""
    a, b = (
        np.append(this_side, _next_corner(this_side)),
        np.append(_next_corner(other_side), other_side),
    )
    fan = np.arange(count)
    while (fan[a] != fan[b]).any():
        low = np.minimum(fan[a], fan[b])
        np.minimum.at(fan, np.append(fan[a], fan[b]), np.tile(low, 2))
        fan = fan[fan]
    return fan


def _split_quads_by_uv(mesh: Mesh, positions: Array, uvs: Array) -> Array:
    """Triangulate the mesh with each quad split along its shorter diagonal on the UV map.

    If the diagonals are equal there, their lengths in space decide. The result lists the quads'
    first halves, then their second halves, then all other triangles.
    """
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
    return np.concatenate([quads[:, (0, 1, 2)], quads[:, (0, 2, 3)], rest])
