"""A scene's objects as one list of triangles in world space."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from ..scene import InputError, Material, Mesh, Object, Scene, Shape, shapes
from ..scene.camera import DEFAULT_SIZE
from ..scene.transforms import move_normals, move_points, unit
from .screen import OnScreen, snapped
from .tangents import tangents
from .vectors import Array, pick


class _Part:
    """One object's mesh. Methods give values per corner or per face, in world space."""

    def __init__(self, placed: Object, mesh: Path | Mesh | None) -> None:
        if not isinstance(mesh, Mesh) or mesh.normals is None:
            raise InputError(
                f"object {placed.name or placed.mesh}: the reference needs a Mesh with normals; "
                "classic_shading.render reads mesh files through Blender"
            )
        self.placed, self.mesh, self.matrix = placed, mesh, placed.to_world
        # As in Blender, a mirrored object keeps its outside as its front.
        mirrored = np.linalg.det(self.matrix[:3, :3]) < 0
        self.triangles = mesh.triangles[:, ::-1] if mirrored else mesh.triangles
        self.faces = mesh.triangle_faces

    def positions(self) -> Array:
        return move_points(self.matrix, self.mesh.positions)[self.mesh.corners]

    def normals(self) -> Array:
        moved = move_normals(self.matrix, np.asarray(self.mesh.normals))
        if self.placed.normalize_late:
            return moved / np.abs(moved).max(initial=1e-30)
        return unit(moved)

    def uvs(self, uv_map: str = "") -> Array:
        found = self.mesh.uv_maps.get(uv_map) if uv_map else self.mesh.uvs
        return np.zeros((len(self.mesh.corners), 2)) if found is None else found

    def tangents(self, uv_map: str) -> Array:
        """Return each corner's tangent and bitangent sign.

        The tangent is transformed as a normal is, because Blender's engines do that.
        """
        if not self.uvs(uv_map).any():
            return np.zeros((len(self.mesh.corners), 4))
        own = tangents(self.mesh, self.uvs(uv_map), whole_quads=not self.placed.split_quads)
        moved = move_normals(self.matrix, own[:, :3])
        moved = moved / np.abs(moved).max() if self.placed.normalize_late else unit(moved)
        return np.column_stack([moved, own[:, 3] * np.sign(np.linalg.det(self.matrix[:3, :3]))])

    def colors(self) -> Array:
        white = self.mesh.colors is None
        return np.ones((len(self.mesh.corners), 4)) if white else np.asarray(self.mesh.colors)

    def baked_light(self) -> Array:
        baked = self.mesh.baked_light
        return np.zeros((len(self.mesh.corners), 3)) if baked is None else baked

    def face_means(self, values: Array) -> Array:
        """Average per-corner values over each face."""
        starts = self.mesh.face_starts
        means: Array = np.add.reduceat(values, starts[:-1]) / np.diff(starts)[:, None]
        return means

    def face_normals(self) -> Array:
        """Return each face's Newell normal: the direction of its triangles' summed area vectors."""
        a, b, c = self.positions()[self.triangles.T]
        summed = np.zeros((len(self.mesh.face_starts) - 1, 3))
        np.add.at(summed, self.faces, np.cross(b - a, c - a))
        # An outline's hull is inside out, but is lit with the normals of the surface under it.
        return unit(summed) * (1 if self.mesh.hull is None else 1 - 2 * self.mesh.hull[:, None])


def _parts(scene: Scene) -> Iterator[_Part]:
    """Yield a `_Part` for each object. Objects with the same built-in shape share one mesh."""
    made: dict[str, Mesh | None] = {}
    for placed in scene.objects:
        if not isinstance(placed.mesh, Shape):
            yield _Part(placed, placed.mesh)
            continue
        key = repr(placed.mesh)
        if key not in made:
            made[key] = shapes.make(placed.mesh)
        yield _Part(placed, made[key])


class Triangles:
    """All triangles of a scene, with their attributes in world space.

    Per-corner arrays are (3 corners, components, triangles), and per-face arrays are (components,
    triangles). For each triangle, `material` is an index into `materials` and `names`, and `part`
    is an index into `objects`. `positions` are where the corners are drawn, and `unsnapped` where
    they were before they moved to the screen's snap grid.
    """

    def __init__(self, scene: Scene) -> None:
        self._parts = [part for part in _parts(scene) if len(part.triangles)]
        index: dict[tuple[str, bool], int] = {}
        per_part = [np.zeros(0, np.int32)]
        for part in self._parts:
            mesh, override = part.mesh, part.placed.material
            names = (override,) if override is not None else mesh.materials or ("",)
            slot = (
                0 * part.faces if mesh.face_materials is None else mesh.face_materials[part.faces]
            )
            slot = np.clip(slot, 0, len(names) - 1)
            keys = [(name, False) for name in names]
            if mesh.hull is not None:
                # The faces of an outline's hull get a material entry of their own, with the same
                # name.
                kinds, slot = np.unique(2 * slot + mesh.hull[part.faces], return_inverse=True)
                keys = [(names[kind // 2], bool(kind % 2)) for kind in kinds]
            per_part.append(
                np.array([index.setdefault(x, len(index)) for x in keys], np.int32)[slot]
            )
        self.names, self.time = tuple(name for name, _ in index), scene.time
        self.objects = [part.placed for part in self._parts]
        self._by_uv_map: dict[tuple[str, str], Array] = {}
        found = ((scene.materials.get(name, Material()), on_hull) for name, on_hull in index)
        self.materials = [each.inked if on_hull else each for each, on_hull in found]
        self.material: Array = np.concatenate(per_part)
        self.part: Array = np.repeat(np.arange(len(self._parts)), [len(p) for p in per_part[1:]])
        self.positions = self.unsnapped = self._gather_corners(_Part.positions, float)
        self._camera, self._screen = scene.camera, scene.screen
        self._size = scene.size or DEFAULT_SIZE
        if scene.screen.snap and scene.camera and self._parts:
            points = self.unsnapped.transpose(1, 0, 2).reshape(3, -1)
            moved = snapped(points, scene.screen, scene.camera, self._size).reshape(3, 3, -1)
            snaps = np.array([each.snaps for each in self.objects])[self.part]
            self.positions = np.where(snaps, moved.transpose(1, 0, 2), self.unsnapped)

    def on_screen(self, triangle: Array, weights: Array) -> OnScreen | None:
        """Return how points lie among the console's pixels, or None if there is no camera."""
        if self._camera is None:
            return None
        corners, pixels = pick(self.unsnapped, triangle), self._screen.pixels(self._size)
        return OnScreen(corners, weights, self._camera, self._size, pixels)

    def where(self, test: Callable[[Material], bool]) -> Array:
        """Return a mask of the triangles whose material passes the test."""
        return np.array([test(each) for each in self.materials], dtype=bool)[self.material]

    def _gather_corners(self, values: Callable[[_Part], Array], dtype: type = np.float32) -> Array:
        """Gather a per-corner attribute of all objects into one array."""
        if not self._parts:
            return np.zeros((3, 3, 0), dtype)
        each = [pick(values(part).T.astype(dtype, "C"), part.triangles.T) for part in self._parts]
        return np.ascontiguousarray(np.concatenate(each, axis=2).transpose(1, 0, 2))

    def _gather_faces(self, values: Callable[[_Part], Array]) -> Array:
        """Gather a per-face attribute of all objects, repeated for each triangle of the face."""
        return np.concatenate([values(part)[part.faces] for part in self._parts]).T.astype("f4")

    @cached_property
    def normals(self) -> Array:
        return self._gather_corners(_Part.normals)

    @cached_property
    def uvs(self) -> Array:
        return self._gather_corners(_Part.uvs)

    def uvs_on(self, uv_map: str) -> Array:
        return self._on_uv_map(_Part.uvs, uv_map)

    def tangents(self, uv_map: str) -> Array:
        """Return each corner's tangent, with the sign of its bitangent as a fourth component."""
        return self._on_uv_map(_Part.tangents, uv_map)

    def _on_uv_map(self, values: Callable[[_Part, str], Array], uv_map: str) -> Array:
        """Gather and cache a per-corner attribute that depends on a UV map."""
        key = values.__name__, uv_map
        if key not in self._by_uv_map:
            self._by_uv_map[key] = self._gather_corners(lambda part: values(part, uv_map))
        return self._by_uv_map[key]

    @cached_property
    def colors(self) -> Array:
        return self._gather_corners(_Part.colors)

    @cached_property
    def baked_light(self) -> dict[str, Array]:
        """The baked light of "corners", of each face's "centre" and of its "last" corner.

        It is empty if no mesh has any.
        """
        if all(part.mesh.baked_light is None for part in self._parts):
            return {}
        return {
            "corners": self._gather_corners(_Part.baked_light),
            "centre": self._gather_faces(lambda x: x.face_means(x.baked_light())),
            "last": self._gather_faces(lambda x: x.baked_light()[x.mesh.face_starts[1:] - 1]),
        }

    @cached_property
    def to_world(self) -> Array:
        """Each object's 3x3 matrix, as (3, 3, objects)."""
        return np.stack([part.matrix[:3, :3] for part in self._parts], axis=-1)

    @cached_property
    def face_centres(self) -> list[Array]:
        """Each face's centre, normal and mean colour."""
        return [
            self._gather_faces(lambda part: part.face_means(part.positions())),
            self._gather_faces(_Part.face_normals),
            self._gather_faces(lambda part: part.face_means(part.colors())),
        ]

    @cached_property
    def provoking_vertices(self) -> list[Array]:
        """The position, normal and colour of each face's last corner."""

        def last(values: Callable[[_Part], Array]) -> Array:
            return self._gather_faces(lambda part: values(part)[part.mesh.face_starts[1:] - 1])

        return [last(_Part.positions), last(_Part.normals), last(_Part.colors)]
