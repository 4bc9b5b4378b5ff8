"""What Cull Back needs besides the shader, where faces lie back to back.

The shader makes a back face transparent. But it cannot then reach a front face in the very same
place: Cycles' ray goes on from beyond both, and EEVEE shades only one face at a depth. So EEVEE is
told to cull the faces itself, and for Cycles the faces modifier moves the two sides apart.
"""

import zlib
from collections.abc import Iterable
from functools import cached_property

import bpy
import numpy as np
from bpy.types import Mesh

from ...scene.paired_faces import Polygons, paired_faces
from ..data import meshes, sockets
from . import roles

# On a material: the value that we last gave its Backface Culling.
_CULLS = "classic_culls"
# A cache of `_any_paired`. For the first mesh's session_uid, it holds a checksum of all the meshes
# and the answer. It helps because posing a character updates its objects many times a second, while
# their meshes stay the same.
_searched: dict[int, tuple[int, bool]] = {}


def _socket(material: bpy.types.Material) -> bpy.types.NodeSocket | None:
    surface = roles.find(material, "surface")
    return surface.inputs.get("Cull Back") if surface else None


def may_cull(material: bpy.types.Material) -> bool:
    """Whether Cull Back is on, or is keyed or linked."""
    socket = _socket(material)
    return bool(socket and (socket.default_value or socket.is_linked or sockets.curves(socket)))


def update_backface_culling(material: bpy.types.Material) -> None:
    """Make Blender's own Backface Culling follow a change of Cull Back. A user's choice stays."""
    socket = _socket(material)
    always = bool(
        socket and socket.default_value and not (socket.is_linked or sockets.curves(socket))
    )
    if always != material.get(_CULLS, False):
        material[_CULLS] = material.use_backface_culling = always


class PairSearch:
    """Finds back-to-back faces in an object's mesh, or between it and a copy in the same place.

    Results are cached, so use a new instance for each pass over the file's objects.
    """

    def __init__(self) -> None:
        self._by_extent: dict[int, dict[object, dict[Mesh, None]]] = {}
        self._found: dict[object, bool] = {}

    def has_pairs(self, placed: bpy.types.Object) -> bool:
        count = len(placed.data.polygons) if placed.type == "MESH" else 0
        if not count:
            return False
        if count not in self._by_extent:
            self._by_extent[count] = {}
            for each in self._by_face_count.get(count, ()):
                self._by_extent[count].setdefault(_extent(each), {})[each.data] = None
        together = tuple(self._by_extent[count].get(_extent(placed), [placed.data]))
        if together not in self._found:
            self._found[together] = _any_paired(together)
        return self._found[together]

    @cached_property
    def _by_face_count(self) -> dict[int, list[bpy.types.Object]]:
        found: dict[int, list[bpy.types.Object]] = {}
        for each in bpy.data.objects:
            if each.type == "MESH":
                found.setdefault(len(each.data.polygons), []).append(each)
        return found


def _extent(placed: bpy.types.Object) -> object:
    """Return a key that is equal for objects with the same parent, transform and bounding box."""
    points = meshes.positions(placed.data).T.copy()
    matrix = placed.matrix_basis.copy().freeze()
    return placed.parent, matrix, *points.min(axis=1).tolist(), *points.max(axis=1).tolist()


def _any_paired(together: tuple[Mesh, ...]) -> bool:
    """Whether any two faces of these meshes lie back to back."""
    shapes = [Polygons(*meshes.polygons(each)) for each in together]
    checksum, key = _checksum(array for shape in shapes for array in shape), together[0].session_uid
    if key not in _searched or _searched[key][0] != checksum:
        _searched[key] = checksum, any(each.any() for each in paired_faces(shapes))
    return _searched[key][1]


def _checksum(arrays: Iterable[np.ndarray]) -> int:
    checksum = 0
    for each in arrays:
        checksum = zlib.crc32(each.data, checksum)
    return checksum
