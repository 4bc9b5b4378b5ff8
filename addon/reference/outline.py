"""Inverted-hull outlines: an object's outlined faces, welded, grown and turned inside out.

Each corner has its material's width, and a vertex takes the mean of its corners'. It moves along
its normal, by enough that the faces around it move by that width.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scene import Camera, Material, Mesh, Object, Scene, Shape, Size, shapes
from ..scene.mesh import WELD_DISTANCE
from ..scene.transforms import move_points, unit
from . import textures
from .vectors import Array

# A needle's tip goes no further than the width over this.
_SHARPEST = 0.3


def with_hulls(scene: Scene, size: Size) -> Scene:
    """The scene with a hull after each outlined object, in place of any that Blender grew."""
    if not any(each.outline for each in scene.materials.values()):
        return scene
    objects = []
    for placed in scene.objects:
        mesh = shapes.make(placed.mesh) if isinstance(placed.mesh, Shape) else placed.mesh
        if not (placed.outlined and isinstance(mesh, Mesh) and len(mesh.triangles)):
            objects.append(placed)
            continue
        if mesh.hull is not None:
            own = replace(mesh, triangles=mesh.triangles[~mesh.hull[mesh.triangle_faces]])
            placed = replace(placed, mesh=own)
        hull = _hull(scene, size, placed, mesh)
        objects += [placed, *([replace(placed, mesh=hull, normalize_late=False)] if hull else [])]
    return replace(scene, objects=tuple(objects))


def _hull(scene: Scene, size: Size, placed: Object, whole: Mesh) -> Mesh | None:
    names = whole.materials if placed.material is None else (placed.material,)
    materials = [scene.materials.get(name, Material()) for name in names or ("",)]
    slots = whole.face_materials
    slots = np.zeros(len(whole.face_starts) - 1, int) if slots is None else slots
    slots = np.clip(slots, 0, len(materials) - 1)
    chosen = np.array([each.outline > 0 for each in materials])[slots]
    if whole.hull is not None:
        chosen &= ~whole.hull
    if not chosen.any():
        return None
    mesh = _inside_out(replace(whole, face_materials=slots), chosen)
    mesh = _welded(mesh)

    # With the object's scale applied, lengths are in scene units.
    scale = np.linalg.norm(placed.to_world[:3, :3], axis=0)
    surface = _Surface(mesh, mesh.positions * scale)
    width, share, offset = surface.mean(_sizes(mesh, materials, size)).T
    outward, points = -surface.normals, mesh.positions * scale
    if share.any() or offset.any():
        camera = scene.require_camera()
        frame = np.diag([*scale, 1]) @ np.linalg.pinv(placed.to_world) @ camera.to_world
        ray, height = _seen_from(camera, frame, points, outward)
        width = width + share * height
        points = points + ray * offset[:, None]
    points = points + outward * (width / np.maximum(surface.lean, _SHARPEST))[:, None]
    return replace(mesh, positions=points / scale, normals=(outward * scale)[mesh.corners])


def _inside_out(mesh: Mesh, chosen: Array) -> Mesh:
    """The chosen faces, each with its first corner and then the others backward."""
    counts = np.diff(mesh.face_starts)[chosen]
    starts = np.append(0, np.cumsum(counts))
    face = np.repeat(np.arange(len(counts)), counts)
    old = mesh.face_starts[:-1][chosen][face] + (starts[face] - np.arange(len(face))) % counts[face]
    new = np.zeros(len(mesh.corners), int)
    new[old] = np.arange(len(old))
    return Mesh(
        positions=mesh.positions,
        corners=mesh.corners[old],
        face_starts=starts,
        triangles=new[mesh.triangles[chosen[mesh.triangle_faces]]][:, ::-1],
        uvs=None if mesh.uvs is None else mesh.uvs[old],
        colors=None if mesh.colors is None else mesh.colors[old],
        materials=mesh.materials,
        face_materials=np.asarray(mesh.face_materials)[chosen],
        uv_maps={name: uvs[old] for name, uvs in mesh.uv_maps.items()},
        hull=np.ones(len(counts), bool),
        weights=mesh.weights,
    )


def _following(mesh: Mesh) -> Array:
    """Each corner's next in its face."""
    following = np.arange(1, len(mesh.corners) + 1)
    following[mesh.face_starts[1:] - 1] = mesh.face_starts[:-1]
    return following


def _welded(mesh: Mesh) -> Mesh:
    """Open edges are closed where their vertices meet, and faces that then coincide are one."""
    count = len(mesh.positions)
    low, high = np.sort([mesh.corners, mesh.corners[_following(mesh)]], axis=0).astype(np.int64)
    edges, faces = np.unique(low * count + high, return_counts=True)
    rim = np.unique(np.divmod(edges[faces == 1], count))
    if not len(rim):
        return mesh
    cluster = np.zeros(len(rim), int)
    for along in (*mesh.positions[rim].T,) * 2:
        order = np.lexsort((along, cluster))
        apart = (np.diff(along[order]) > WELD_DISTANCE) | (np.diff(cluster[order]) > 0)
        cluster[order] = np.append(0, np.cumsum(apart))
    target = np.arange(count)
    target[rim] = rim[np.unique(cluster, return_index=True)[1]][cluster]
    merged = np.maximum(np.bincount(target, minlength=count), 1)
    weights = {name: np.bincount(target, x, count) / merged for name, x in mesh.weights.items()}
    mesh = replace(mesh, corners=target[mesh.corners], weights=weights)
    # A sum of random numbers tells one set of vertices from another.
    marks = np.random.default_rng(0).integers(1 << 48, size=count)[mesh.corners]
    firsts = np.unique(np.add.reduceat(marks, mesh.face_starts[:-1]), return_index=True)[1]
    kept = np.isin(np.arange(len(mesh.face_starts) - 1), firsts)
    kept &= np.add.reduceat(_is_apart(mesh).astype(int), mesh.face_starts[:-1]) > 2
    return mesh if kept.all() else _inside_out(_inside_out(mesh, kept), np.ones(kept.sum(), bool))


def _is_apart(mesh: Mesh) -> Array:
    """False for a corner that welding has made the same as the next."""
    apart: Array = mesh.corners != mesh.corners[_following(mesh)]
    return apart


class _Surface:
    """The normals of a mesh's vertices, weighted by angle, and the mean cosine to its faces'."""

    def __init__(self, mesh: Mesh, points: Array) -> None:
        self._live = np.flatnonzero(_is_apart(mesh))
        self._vertex, self._count = mesh.corners[self._live], len(points)
        face = np.searchsorted(mesh.face_starts, self._live, side="right") - 1
        here, ahead = points[self._vertex], points[mesh.corners[_following(mesh)[self._live]]]
        starts = np.flatnonzero(np.diff(face, prepend=-1))
        first = here[starts][face]
        normals = unit(np.add.reduceat(np.cross(here - first, ahead - first), starts))[face]
        before = np.arange(len(face)) - 1
        before[starts] = np.append(starts[1:], len(face)) - 1
        edges = unit(ahead - here)
        angles = np.arccos(np.clip(-(edges * edges[before]).sum(axis=1), -1, 1))
        self.normals = unit(self._mean(normals * angles[:, None]))
        self.lean = (self.normals * self._mean(normals)).sum(axis=1)

    def mean(self, at_corners: Array) -> Array:
        return self._mean(at_corners[self._live])

    def _mean(self, values: Array) -> Array:
        sums = np.column_stack([np.bincount(self._vertex, x, self._count) for x in values.T])
        means: Array = sums / np.bincount(self._vertex, minlength=self._count).clip(1)[:, None]
        return means


def _sizes(mesh: Mesh, materials: list[Material], size: Size) -> Array:
    """For each corner: its width in scene units, in picture heights, and its depth offset."""
    sizes = np.zeros((len(mesh.corners), 3))
    slots = np.repeat(np.asarray(mesh.face_materials), np.diff(mesh.face_starts))
    for slot in np.unique(slots):
        material, own = materials[slot], np.flatnonzero(slots == slot)
        width = np.full(len(own), material.outline)
        if material.outline_group in mesh.weights:
            width *= mesh.weights[material.outline_group][mesh.corners[own]]
        if texture := material.outline_texture:
            uvs = mesh.uv_maps.get(texture.uv_map, mesh.uvs)
            uv = np.zeros((2, len(own))) if uvs is None else uvs[own].T
            width *= textures.sample_number(texture, uv)
        width /= size[1] if material.outline_units == "pixels" else 1
        sizes[own, int(material.outline_units != "scene")] = width
        sizes[own, 2] = material.outline_offset
    return sizes


def _seen_from(camera: Camera, frame: Array, points: Array, normals: Array) -> tuple[Array, Array]:
    """The ray to each point, and how far it must move across that ray to cross the picture."""
    forward = -unit(frame[:3, 2])
    if camera.ortho_height:
        return forward, np.full(len(points), camera.ortho_height)
    offsets = points - move_points(frame, (0, 0, 0))
    ray, depth = unit(offsets), offsets @ forward
    across = unit(normals - ray * (normals * ray).sum(axis=1)[:, None])
    # Away from the picture's middle, perspective stretches what points toward its edge.
    on_picture = across - ray * (across @ forward / np.maximum(ray @ forward, 1e-3))[:, None]
    stretch = np.maximum(np.linalg.norm(on_picture, axis=1), 1)
    return ray, np.maximum(depth, 0) * 2 * np.tan(np.radians(camera.fov_y) / 2) / stretch
