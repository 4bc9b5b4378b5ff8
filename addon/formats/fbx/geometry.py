"""What an FBX file's meshes say about its materials: vertex colours, and faces back to back.

The meshes themselves are built by Blender's importer.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...scene.paired_faces import Polygons, repeated_faces
from ...scene.transforms import Floats, Ints
from ..assets import NO_MATERIAL
from ..culling import Faces
from .document import Item

_BY_VERTEX = ("ByVertice", "ByVertex", "ByControlPoint")


def faces_of(geometry: Item, model: Item, names: Mapping[Item, str]) -> Faces | None:
    """A model's polygons, or None if it has none. `names` has the name of each material."""
    indices = np.array(geometry.own.get("PolygonVertexIndex", ()), np.int64, ndmin=1)
    # The last index of each polygon is stored with its bits inverted.
    starts = np.concatenate([[0], np.flatnonzero(indices < 0) + 1])
    if len(starts) < 2:
        return None
    corners = np.where(indices < 0, ~indices, indices)[: starts[-1]]
    positions = np.array(geometry.own["Vertices"], float).reshape(-1, 3)
    materials = [names[each] for each in model.connected("Material")] or [NO_MATERIAL]
    layer = geometry.own.get("LayerElementMaterial") or {}
    slots = np.resize(np.array(layer.get("Materials", 0), np.int64), len(starts) - 1)
    return Faces(positions, corners, starts, materials, slots.clip(0, len(materials) - 1))


def corner_colors(geometry: Item, faces: Faces) -> Floats | None:
    """The RGBA colour at each corner, from the mesh's first colour layer, if it has one."""
    layer = geometry.own.get("LayerElementColor") or {}
    colors = np.array(layer.get("Colors", ()), float).reshape(-1, 4)
    if not len(colors):
        return None
    if layer.get("ReferenceInformationType") != "Direct" and "ColorIndex" in layer:
        colors = colors[np.array(layer["ColorIndex"], np.int64, ndmin=1)]
    mapping = layer.get("MappingInformationType")
    if mapping in _BY_VERTEX:
        return np.asarray(colors[faces.corners])
    if mapping == "ByPolygon":
        return np.repeat(colors, np.diff(faces.face_starts), axis=0)
    return np.resize(colors, (len(faces.corners), 4))


def without_repeats(faces: Faces) -> Faces:
    """Leave out each face that has the same vertices as an earlier one, as Blender does."""
    sizes = np.diff(faces.face_starts)
    kept = ~repeated_faces(Polygons(*faces[:3]))
    starts: Ints = np.concatenate([[0], np.cumsum(sizes[kept])])
    return faces._replace(
        corners=faces.corners[np.repeat(kept, sizes)],
        face_starts=starts,
        face_materials=faces.face_materials[kept],
    )
