"""Inverted-hull outlines: a copy of the outlined faces, welded, inflated and turned inside out.

Each corner takes its outline width from its material, and each vertex takes the mean of its
corners' widths. A vertex moves along its normal, far enough that the faces around it move by that
width.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scene import Camera, Material, Mesh, Object, Scene, Shape, Size, shapes
from ..scene.mesh import WELD_DISTANCE
from ..scene.paired_faces import OPPOSITE_COSINE, Polygons, paired_faces
from ..scene.transforms import move_points, unit
from . import textures
from .vectors import Array

# A vertex moves by the width divided by the cosine between its normal and its faces' normals. The
# cosine is held to at least this, so that the tip of a spike does not move too far.
_MIN_COSINE = 0.3


def with_hulls(scene: Scene, size: Size) -> Scene:
    """Return the scene with a hull object after each outlined object.

    Any hull faces that Blender's modifier had added to such an object are removed.
    """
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
    """Build an object's hull in the object's own space, or return None if no face is outlined."""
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
    shape = Polygons(whole.positions, whole.corners, whole.face_starts)
    paired = any(each.cull_back for each in materials) and paired_faces([shape])[0].any()
    mesh = _welded(mesh, keep_sides_apart=bool(paired))

    # With the object's scale applied, lengths are in scene units.
    scale = np.linalg.norm(placed.to_world[:3, :3], axis=0)
    surface = _Surface(mesh, mesh.positions * scale)
    width, screen_width, offset = surface.mean(_corner_widths(mesh, materials, size)).T
    outward, points = -surface.normals, mesh.positions * scale
    if screen_width.any() or offset.any():
        camera = scene.require_camera()
        frame = np.diag([*scale, 1]) @ np.linalg.pinv(placed.to_world) @ camera.to_world
        ray, height = _view_rays_and_heights(camera, frame, points, outward)
        width = width + screen_width * height
        points = points + ray * offset[:, None]
    points = points + outward * (width / np.maximum(surface.mean_cosine, _MIN_COSINE))[:, None]
    return replace(mesh, positions=points / scale, normals=(outward * scale)[mesh.corners])


def _inside_out(mesh: Mesh, chosen: Array) -> Mesh:
    """Return the chosen faces with their winding reversed. Each keeps its first corner."""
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
        baked_light=None if mesh.baked_light is None else mesh.baked_light[old],
        materials=mesh.materials,
        face_materials=np.asarray(mesh.face_materials)[chosen],
        uv_maps={name: uvs[old] for name, uvs in mesh.uv_maps.items()},
        hull=np.ones(len(counts), bool),
        weights=mesh.weights,
    )


def _next_corners(mesh: Mesh) -> Array:
    """Return, for each corner, the index of the next corner of its face."""
    following = np.arange(1, len(mesh.corners) + 1)
    following[mesh.face_starts[1:] - 1] = mesh.face_starts[:-1]
    return following


def _welded(mesh: Mesh, keep_sides_apart: bool) -> Mesh:
    """Merge the vertices of open edges that meet, and drop duplicate and collapsed faces."""
    count = len(mesh.positions)
    low, high = np.sort([mesh.corners, mesh.corners[_next_corners(mesh)]], axis=0).astype(np.int64)
    edges, faces = np.unique(low * count + high, return_counts=True)
    rim = np.unique(np.divmod(edges[faces == 1], count))
    if not len(rim):
        return mesh
    cluster = np.zeros(len(rim), int)
    for along in (*mesh.positions[rim].T,) * 2:
        order = np.lexsort((along, cluster))
        apart = (np.diff(along[order]) > WELD_DISTANCE) | (np.diff(cluster[order]) > 0)
        cluster[order] = np.append(0, np.cumsum(apart))
    if keep_sides_apart:
        # Within a cluster, vertices that face away from its first one form a cluster of their own.
        normals = _Surface(mesh, mesh.positions).normals[rim]
        first = normals[np.unique(cluster, return_index=True)[1]][cluster]
        faces_away = (normals * first).sum(axis=1) < OPPOSITE_COSINE
        cluster = np.unique(2 * cluster + faces_away, return_inverse=True)[1]
    target = np.arange(count)
    target[rim] = rim[np.unique(cluster, return_index=True)[1]][cluster]
    merged = np.maximum(np.bincount(target, minlength=count), 1)
    weights = {name: np.bincount(target, x, count) / merged for name, x in mesh.weights.items()}
    mesh = replace(mesh, corners=target[mesh.corners], weights=weights)
    # Hash each face as the sum of a random number for each vertex, to find duplicate faces.
    marks = np.random.default_rng(0).integers(1 << 48, size=count)[mesh.corners]
    firsts = np.unique(np.add.reduceat(marks, mesh.face_starts[:-1]), return_index=True)[1]
    kept = np.isin(np.arange(len(mesh.face_starts) - 1), firsts)
    kept &= np.add.reduceat(_differs_from_next(mesh).astype(int), mesh.face_starts[:-1]) > 2
    return mesh if kept.all() else _inside_out(_inside_out(mesh, kept), np.ones(kept.sum(), bool))


def _differs_from_next(mesh: Mesh) -> Array:
    """Return, for each corner, False if welding gave it the same vertex as the next corner."""
    apart: Array = mesh.corners != mesh.corners[_next_corners(mesh)]
    return apart


class _Surface:
    """Per-vertex values of a mesh.

    `normals` are the vertex normals, weighted by corner angle. `mean_cosine` is the mean cosine
    between a vertex's normal and the normals of its faces.
    """

    def __init__(self, mesh: Mesh, points: Array) -> None:
        self._kept_corners = np.flatnonzero(_differs_from_next(mesh))
        self._vertex, self._count = mesh.corners[self._kept_corners], len(points)
        face = np.searchsorted(mesh.face_starts, self._kept_corners, side="right") - 1
        here, ahead = (
            points[self._vertex],
            points[mesh.corners[_next_corners(mesh)[self._kept_corners]]],
        )
        starts = np.flatnonzero(np.diff(face, prepend=-1))
        first = here[starts][face]
        normals = unit(np.add.reduceat(np.cross(here - first, ahead - first), starts))[face]
        before = np.arange(len(face)) - 1
        before[starts] = np.append(starts[1:], len(face)) - 1
        edges = unit(ahead - here)
        angles = np.arccos(np.clip(-(edges * edges[before]).sum(axis=1), -1, 1))
        self.normals = unit(self._mean(normals * angles[:, None]))
        self.mean_cosine = (self.normals * self._mean(normals)).sum(axis=1)

    def mean(self, at_corners: Array) -> Array:
        """Average per-corner values at each vertex."""
        return self._mean(at_corners[self._kept_corners])

    def _mean(self, values: Array) -> Array:
        sums = np.column_stack([np.bincount(self._vertex, x, self._count) for x in values.T])
        means: Array = sums / np.bincount(self._vertex, minlength=self._count).clip(1)[:, None]
        return means


def _corner_widths(mesh: Mesh, materials: list[Material], size: Size) -> Array:
    """Return three columns for the corners: two of outline width, and the depth offset.

    The first width is in scene units and the second in picture heights. A material uses only one.
    """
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


def _view_rays_and_heights(
    camera: Camera, frame: Array, points: Array, normals: Array
) -> tuple[Array, Array]:
    """Return the view ray to each point, and the length there of one picture height.

    The length is measured at right angles to the ray, in the direction of the point's normal.
    `frame` is the camera's matrix in the space of the points.
    """
    forward = -unit(frame[:3, 2])
    if camera.ortho_height:
        return forward, np.full(len(points), camera.ortho_height)
    offsets = points - move_points(frame, (0, 0, 0))
    ray, depth = unit(offsets), offsets @ forward
    across = unit(normals - ray * (normals * ray).sum(axis=1)[:, None])
    # Off the picture's centre, perspective stretches lengths that point toward its edge.
    on_picture = across - ray * (across @ forward / np.maximum(ray @ forward, 1e-3))[:, None]
    stretch = np.maximum(np.linalg.norm(on_picture, axis=1), 1)
    return ray, np.maximum(depth, 0) * 2 * np.tan(np.radians(camera.fov_y) / 2) / stretch
