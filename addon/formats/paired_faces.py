"""Finding faces that lie back to back, which must be culled or they fight for the same pixels.

SketchUp writes a wall's front and back as two faces in one place, and so do many game tools. The
file expects a viewer that draws only front faces.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..scene.transforms import Floats, Ints, unit

# Each component of a face's normal is rounded to this many steps from 0 to 1.
_NORMAL_STEPS = 31


class Faces(NamedTuple):
    """Polygons, in the layout of `scene.Mesh`, and each one's index in `materials`."""

    positions: Floats
    corners: Ints
    face_starts: Ints
    materials: Sequence[str]
    face_materials: Ints


class PairCounts:
    """Counts, for each material of a file, its faces and those that lie back to back."""

    def __init__(self) -> None:
        self._faces: Counter[str] = Counter()
        self._paired: Counter[str] = Counter()

    def add(self, meshes: Sequence[Faces]) -> None:
        """Count meshes that share one coordinate system. A face's partner may be in any of them."""
        for mesh, paired in zip(meshes, _paired(meshes), strict=True):
            count = len(mesh.materials)
            every = np.bincount(mesh.face_materials, minlength=count)
            partnered = np.bincount(mesh.face_materials[paired], minlength=count)
            for slot, name in enumerate(mesh.materials):
                self._faces[name] += int(every[slot])
                self._paired[name] += int(partnered[slot])

    def to_cull(self, double_sided: Collection[str], from_sketchup: bool) -> set[str]:
        """The materials whose back faces must not be drawn.

        Other exporters' open surfaces are meant to show from behind, and solids that touch have a
        few paired faces by chance. So there, most of a material's faces must be paired.
        """
        all_one_sided = from_sketchup and self._paired.total() > 0

        def culls(name: str) -> bool:
            share = self._paired[name] / self._faces[name]
            return share == 1 or (name not in double_sided and (all_one_sided or share > 0.5))

        return {name for name, count in self._faces.items() if count and culls(name)}


def _paired(meshes: Sequence[Faces]) -> list[NDArray[np.bool_]]:
    """For each face, whether each of its corners is also a corner of a face that looks opposite.

    Corners are matched, not whole faces, since the two sides may be triangulated differently.
    """
    points = np.vstack([each.positions[each.corners] for each in meshes]).astype(float)
    sizes = np.concatenate([np.diff(each.face_starts) for each in meshes])
    starts = np.cumsum(sizes) - sizes
    following = np.arange(1, len(points) + 1)
    following[starts + sizes - 1] = starts
    spokes = points - np.repeat(points[starts], sizes, axis=0)
    normals = unit(np.add.reduceat(np.cross(spokes, spokes[following]), starts))
    # One whole number for each direction; the opposite direction gets the negative number.
    directions = np.rint(normals * _NORMAL_STEPS).astype(np.int64) @ (1, 1 << 6, 1 << 12)
    as_bytes = np.ascontiguousarray(points + 0.0).view(f"V{3 * points.itemsize}").ravel()
    places = np.unique(as_bytes, return_inverse=True)[1].astype(np.int64) << 20
    of_corners = np.repeat(directions, sizes)
    matched = np.isin(places - of_corners, places + of_corners)
    paired = np.logical_and.reduceat(matched, starts) & (directions != 0)
    return np.split(paired, np.cumsum([len(each.face_starts) - 1 for each in meshes])[:-1])
