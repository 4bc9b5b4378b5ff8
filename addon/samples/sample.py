"""The `Sample` class, and helpers that several sample scenes share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..scene import Camera, Mesh, Object, Scene, Shape, shapes
from ..scene.parameters import Vec3
from ..scene.transforms import move_normals, move_points, unit

NIGHT = (0.07, 0.08, 0.11)
FRAMES = 48


@dataclass(frozen=True)
class Motion:
    """Keyframes for one object, evenly spaced over a loop of `FRAMES` frames.

    `name` is the object's name, and `path` is "location" or "rotation_euler". `steady` makes the
    interpolation linear.
    """

    name: str
    path: str
    values: Sequence[Vec3]
    steady: bool = False


@dataclass(frozen=True)
class Sample:
    """A ready-made scene, with the text that goes with it.

    `about` says what the scene shows, and `tasks` are things to try. Both name settings as the
    panels do.
    """

    title: str
    about: str
    scene: Callable[[], Scene]
    tasks: Sequence[str] = ()
    motions: Sequence[Motion] = ()
    # The object that is selected at first.
    active: str = ""
    # The key of the console look that it opens with, if any.
    look: str = ""


def camera(eye: Vec3, target: Vec3, fov_y: float = 30, ortho_height: float | None = None) -> Camera:
    return Camera(eye, target, (0, 0, 1), fov_y, ortho_height)


def floor(material: str, size: float = 60, name: str = "Floor") -> Object:
    return Object(Shape("plane", {"size": size}), material, name=name, casts_shadow=False)


def checkerboard(first: str, second: str, across: int, side: float = 1) -> Object:
    """Return a floor at z = 0 of `across` by `across` squares, in two materials."""
    mesh = shapes.make(Shape("plane", {"size": across * side, "subdivisions": across}))
    assert mesh is not None
    slots = np.indices((across, across)).sum(axis=0).ravel() % 2
    tiled = replace(mesh, materials=(first, second), face_materials=slots)
    return Object(tiled, name="Floor", casts_shadow=False)


def teapot(name: str, material: str, x: float = 0, turn: float = 0) -> Object:
    """Return a teapot that stands on the floor at z = 0, turned by `turn` degrees about Z."""
    shape = Shape("teapot", {"segments": 14})
    return Object(shape, material, (x, 0, 0.75), (90, 0, turn), name=name)


def joined(name: str, parts: Sequence[Object]) -> Object:
    """Join several shapes into one object. Each keeps its material."""
    names = tuple(dict.fromkeys(str(each.material) for each in parts))
    positions, corners, starts, triangles, normals, uvs, slots = [], [], [], [], [], [], []
    vertex = corner = 0
    for part in parts:
        mesh = shapes.make(part.mesh) if isinstance(part.mesh, Shape) else part.mesh
        assert isinstance(mesh, Mesh) and mesh.normals is not None and mesh.uvs is not None
        positions.append(move_points(part.to_world, mesh.positions))
        normals.append(unit(move_normals(part.to_world, mesh.normals)))
        uvs.append(mesh.uvs)
        corners.append(mesh.corners + vertex)
        starts.append(mesh.face_starts[:-1] + corner)
        triangles.append(mesh.triangles + corner)
        slots.append(np.full(len(starts[-1]), names.index(str(part.material))))
        vertex, corner = vertex + len(mesh.positions), corner + len(mesh.corners)
    whole = Mesh(
        np.vstack(positions),
        np.concatenate(corners),
        np.concatenate([*starts, [corner]]),
        np.vstack(triangles),
        np.vstack(normals),
        np.vstack(uvs),
        materials=names,
        face_materials=np.concatenate(slots),
    )
    return Object(whole, name=name)
