"""Geometry, and its place in the scene."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, shown
from .parameters import Checked, Vec3, flag, number, vector
from .transforms import Floats, Ints, compose

# For an outline, open edges are joined where their vertices are this close.
WELD_DISTANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Mesh:
    """Polygons and their triangles. Normals, UVs and colours belong to face corners."""

    positions: Floats  # (vertices, 3)
    corners: Ints  # the vertex of each corner, face after face, anticlockwise from the front
    face_starts: Ints  # each face's first corner, and then the number of corners
    triangles: Ints  # (triangles, 3) corners
    normals: Floats | None = None  # (corners, 3); None until Blender has averaged them
    uvs: Floats | None = None  # (corners, 2)
    colors: Floats | None = None  # (corners, 4)
    materials: tuple[str, ...] = ()  # names in Scene.materials
    face_materials: Ints | None = None  # indices into `materials`; None means the first
    uv_maps: Mapping[str, Floats] = field(default_factory=dict)  # by name, each as `uvs`
    hull: NDArray[np.bool_] | None = None  # which faces are an outline's hull
    weights: Mapping[str, Floats] = field(default_factory=dict)  # vertex groups, per vertex
    cycles_normals: Floats | None = None  # the normals that Cycles uses, if not `normals`
    baked_light: Floats | None = None  # (corners, 3): the light of lamps that are not in the scene

    @classmethod
    def from_faces(
        cls,
        positions: ArrayLike,
        faces: Sequence[Sequence[int]] | Ints,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
    ) -> Mesh:
        """Build a mesh of convex faces, from normals, UVs and RGBA colours given per vertex."""
        corners = np.array([vertex for face in faces for vertex in face], dtype=np.int32)
        starts = np.cumsum([0, *(len(face) for face in faces)])
        fans = [
            (first, corner, corner + 1)
            for first, end in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True)
            for corner in range(first + 1, end - 1)
        ]

        def per_corner(values: ArrayLike | None) -> Floats | None:
            return None if values is None else np.asarray(values, dtype=float)[corners]

        return cls(
            np.asarray(positions, dtype=float).reshape(-1, 3),
            corners,
            starts,
            np.array(fans, dtype=np.int32).reshape(-1, 3),
            per_corner(normals),
            per_corner(uvs),
            per_corner(colors),
        )

    @property
    def triangle_faces(self) -> Ints:
        """The index of the face that each triangle belongs to."""
        return np.searchsorted(self.face_starts, self.triangles[:, 0], side="right") - 1


@dataclass(frozen=True)
class Shape:
    """A built-in shape by name, with those of its measurements that are not the default.

    Lengths are in scene units. An unknown name or option raises InputError when it is drawn.
    """

    name: str
    options: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Object(Checked):
    """A mesh file, a built-in shape or a mesh, placed in the world.

    It is scaled, turned by degrees, then moved in scene units. Raises InputError for a zero scale.
    """

    mesh: Path | Shape | Mesh
    # A name in Scene.materials, for all faces. None keeps the mesh's own materials.
    material: str | None = None
    location: Vec3 = vector((0.0, 0.0, 0.0), "Where the mesh's origin goes")
    rotation: Vec3 = vector((0.0, 0.0, 0.0), "Degrees about X, then Y, then Z")
    scale: Vec3 = vector((1.0, 1.0, 1.0), "Size along the mesh's own axes")
    matrix: tuple[float, ...] | None = vector(
        None, "A 4x4 matrix, row by row, applied before the three above", size=16
    )
    crease_angle: float = number(
        60.0, "Where the mesh has no normals, edges sharper than this stay sharp", 0, 180
    )
    name: str = ""
    # True to normalise normals only after they are interpolated, as Cycles does for instanced
    # meshes. OpenGL normalises them before. The two differ under non-uniform scale.
    normalize_late: bool = False
    casts_shadow: bool = flag(True, "It blocks the lights that cast shadows")
    # False for an object that only casts shadows.
    seen: bool = True
    # Light linking and shadow linking, by the names of lights: `unlit_by` do not light this object,
    # and it casts no shadow from those in `clear_to`.
    unlit_by: tuple[str, ...] = ()
    clear_to: tuple[str, ...] = ()
    # Whether the reference builds a hull for the outlines of the object's materials. If not, it
    # draws any hull faces that the mesh already has.
    outlined: bool = True
    # Whether a normal map's tangents come from the drawn triangles, as in Cycles, or from quads.
    split_quads: bool = False
    # Whether its vertices move to the screen's snap grid, if there is one.
    snaps: bool = True
    # Whether mirrored and refracted rays meet the object: Blender's Glossy and Transmission.
    seen_mirrored: bool = True
    seen_refracted: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not all(self.scale):
            raise InputError(
                f"scale is {shown(self.scale)}; a zero leaves no normals to light, so use a small "
                "number in its place"
            )

    @property
    def to_world(self) -> Floats:
        placed = compose(self.location, self.rotation, self.scale)
        return placed if self.matrix is None else placed @ np.reshape(self.matrix, (4, 4))
