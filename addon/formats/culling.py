"""Choosing the materials to cull, in formats that have no flag for it.

SketchUp writes a wall's front and back as two faces in one place, and so do many game tools. The
file expects a viewer that draws only front faces; any other shows the two sides speckled.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..scene.paired_faces import Polygons, paired_faces
from ..scene.transforms import Floats, Ints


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
        found = paired_faces([Polygons(*each[:3]) for each in meshes])
        for mesh, paired in zip(meshes, found, strict=True):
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
