"""Points on triangles, with their interpolated values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..scene import Camera
from .geometry import Triangles
from .screen import OnScreen
from .vectors import Array, column, normalize, pick


class Viewer(NamedTuple):
    """What looks at points: the camera, or for each point the ray that met it."""

    eye: Array
    # The unit vector back along the line of sight.
    axis: Array
    # Whether every point is seen along `axis`, as by an orthographic camera.
    parallel: bool

    @classmethod
    def of(cls, camera: Camera) -> Viewer:
        matrix = camera.to_world
        return cls(column(matrix[:3, 3]), column(matrix[:3, 2]), bool(camera.ortho_height))

    def toward(self, position: Array) -> Array:
        """Return the unit vectors from points back along the rays that see them."""
        return self.axis if self.parallel else normalize(self.eye - position)


@dataclass
class Points:
    """Points on a scene's triangles, each given by a triangle's index and barycentric weights."""

    triangles: Triangles
    triangle: Array
    weights: Array
    # The values of the material's `linked` inputs at these points, as Blender rendered them.
    given: Mapping[str, Array] = field(default_factory=dict)
    # The rays that met the points, if they are seen in a mirror or through glass.
    viewer: Viewer | None = None

    def pick(self, values: Array) -> Array:
        """Return, for each point, its triangle's entry in a per-triangle array."""
        return pick(values, self.triangle).astype(np.float32, copy=False)

    def blend(self, corner_values: Array) -> Array:
        """Interpolate a per-corner array at the points."""
        blended: Array = np.einsum("cin,cn->in", self.pick(corner_values), self.weights)
        return blended

    @cached_property
    def position(self) -> Array:
        return self.blend(self.triangles.positions)

    @cached_property
    def normal(self) -> Array:
        return normalize(self.blend(self.triangles.normals))

    @cached_property
    def uv(self) -> Array:
        return self.blend(self.triangles.uvs)

    @cached_property
    def on_screen(self) -> OnScreen | None:
        return self.triangles.on_screen(self.triangle, self.weights)

    @cached_property
    def affine(self) -> Points:
        """These points, with weights that interpolate with no correction for perspective."""
        return replace(self, weights=self.on_screen.affine_weights) if self.on_screen else self

    def uv_slopes(self, uv_map: str, affine: bool) -> Array | None:
        """Return the change in UV over one pixel across and one down, as (2, 2, n)."""
        if self.on_screen is None:
            return None
        corners = self.pick(self.triangles.uvs_on(uv_map))
        slopes: Array = np.einsum("cin,acn->ain", corners, self.on_screen.slopes(affine))
        return slopes

    def uv_on(self, uv_map: str) -> Array:
        return self.blend(self.triangles.uvs_on(uv_map)) if uv_map else self.uv
