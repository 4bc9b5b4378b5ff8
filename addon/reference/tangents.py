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

    Faces that meet at an edge share tangents if they have the same normals, UVs and handedness.
    With `whole_quads`, a quad is cut along its shorter diagonal on the UV map, not as it is drawn.
    """
    normals, positions = unit(np.asarray(mesh.normals)), mesh.positions[mesh.corners]
    triangles = _recut(mesh, positions, uvs) if whole_quads else mesh.triangles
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
    ours, theirs = _shared_edges(place)
    hand = _handedness(u1 * v2 - u2 * v1, quads, ours // 3, theirs // 3)
    alike = hand[ours // 3] == hand[theirs // 3]
    fan = _fans(place.size, ours[alike], theirs[alike])

    sums, summed = np.zeros((place.size, 3)), np.zeros((len(positions), 3))
    np.add.at(sums, fan, weighted.reshape(-1, 3))
    np.add.at(summed, triangles.ravel(), unit(sums)[fan])
    found = np.column_stack([unit(summed), np.zeros(len(positions))])
    found[triangles, 3] = hand[:, None]
    found[~summed.any(axis=1)] = (1, 0, 0, -1)
    return found


def _following(corner: Array) -> Array:
    """The next corner of the same triangle, in a list of all triangles' corners."""
    return corner - corner % 3 + (corner + 1) % 3


def _shared_edges(place: Array) -> tuple[Array, Array]:
    """Pairs of triangles' corners whose edges to the next corner are one edge, run both ways."""
    corner = np.arange(place.size)
    start, end = place.ravel().astype(np.int64), place.ravel()[_following(corner)]
    there, back = start * place.size + end, end * np.int64(place.size) + start
    order = np.argsort(there, kind="stable")
    other = order[np.searchsorted(there[order], back).clip(max=place.size - 1)]
    shared = (there[other] == back) & (start != end)
    return corner[shared], other[shared]


def _handedness(area: Array, quads: int, ours: Array, theirs: Array) -> Array:
    """The sign of each triangle's area on the UV map. One with none goes along with a neighbour."""
    hand = np.sign(area)
    first, second = np.arange(2 * quads).reshape(2, -1)
    larger = np.where(np.abs(area[first]) >= np.abs(area[second]), hand[first], hand[second])
    hand[first] = hand[second] = larger
    # The earliest neighbour is written last, and so decides.
    order = np.argsort(-theirs, kind="stable")
    ours, theirs = ours[order], theirs[order]
    while (open_ended := (hand[ours] == 0) & (hand[theirs] != 0)).any():
        hand[ours[open_ended]] = hand[theirs[open_ended]]
    return hand


def _fans(count: int, ours: Array, theirs: Array) -> Array:
    """One number for all the corners that these edges join around a vertex."""
    a, b = np.append(ours, _following(ours)), np.append(_following(theirs), theirs)
    fan = np.arange(count)
    while (fan[a] != fan[b]).any():
        low = np.minimum(fan[a], fan[b])
        np.minimum.at(fan, np.append(fan[a], fan[b]), np.tile(low, 2))
        fan = fan[fan]
    return fan


def _recut(mesh: Mesh, positions: Array, uvs: Array) -> Array:
    """The quads' first halves, their second halves, and then all other triangles."""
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
