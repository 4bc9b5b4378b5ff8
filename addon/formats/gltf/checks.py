"""Checking a glTF file for damage, on which Blender's importer would stop with a traceback."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...scene.errors import InputError
from ..assets import reading
from .document import Document, extension

MAX_COUNT = 100_000_000
_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}
_OF_NODES = {"mesh": "meshes", "skin": "skins", "camera": "cameras"}


def check(document: Document) -> None:
    root = document.json
    arrays = []
    for index in range(len(root.get("accessors", []))):
        with reading(f"accessors[{index}]"):
            arrays.append(_values(document, index))
    for index, mesh in enumerate(root.get("meshes", [])):
        with reading(f"meshes[{index}]"):
            for primitive in mesh["primitives"]:
                _check_primitive(document, primitive, arrays)
    parents: dict[int, int] = {}
    for index, node in enumerate(root.get("nodes", [])):
        with reading(f"nodes[{index}]"):
            for key in _OF_NODES.keys() & node.keys():
                document.item(_OF_NODES[key], node[key])
            for key in ("matrix", "translation", "rotation", "scale"):
                if not np.isfinite(node.get(key, 0)).all():
                    raise InputError(f"its {key} holds a number that is not finite")
            for child in node.get("children", ()):
                document.item("nodes", child)
                if parents.setdefault(child, index) != index:
                    raise InputError(f"its child nodes[{child}] has two parents")
    _check_no_circle(parents)
    for index, skin in enumerate(root.get("skins", [])):
        with reading(f"skins[{index}]"):
            for joint in skin["joints"]:
                document.item("nodes", joint)


def _values(document: Document, index: int) -> NDArray[Any] | None:
    """Return an accessor's values, or None if they are compressed or are implicitly zero."""
    accessor = document.item("accessors", index)
    kind, count = np.dtype(_TYPES[accessor["componentType"]]), accessor["count"]
    width = _WIDTHS[accessor["type"]]
    if not 0 <= count <= MAX_COUNT:
        raise InputError(f"its count is {count:,}; the range is 0 to {MAX_COUNT:,}")
    if "bufferView" not in accessor:
        return None
    view = document.item("bufferViews", accessor["bufferView"])
    if view.get("extensions"):
        return None
    data, start = document.view(accessor["bufferView"]), accessor.get("byteOffset", 0)
    stride = view.get("byteStride") or width * kind.itemsize
    if min(start, stride) < 0 or start + (count - 1) * stride + width * kind.itemsize > len(data):
        raise InputError("it reaches past the end of its data")
    return np.ndarray((count, width), kind, data, start, (stride, kind.itemsize))


def _check_primitive(
    document: Document, primitive: dict[str, Any], arrays: list[NDArray[Any] | None]
) -> None:
    if "material" in primitive:
        document.item("materials", primitive["material"])
    attributes = primitive["attributes"]
    counts = {document.item("accessors", each)["count"] for each in attributes.values()}
    if len(counts) > 1:
        raise InputError("its attributes differ in length")
    if "POSITION" not in attributes or extension(primitive, "KHR_draco_mesh_compression"):
        return
    positions = arrays[attributes["POSITION"]]
    if positions is not None and not np.isfinite(positions).all():
        raise InputError("a vertex is not a finite number")
    if "indices" in primitive:
        document.item("accessors", primitive["indices"])
        indices, (count,) = arrays[primitive["indices"]], counts
        if indices is not None and indices.max(initial=0) >= count:
            raise InputError(f"a face uses vertex {indices.max()}, and there are {count}")


def _check_no_circle(parents: dict[int, int]) -> None:
    rooted: set[int] = set()
    for index in parents:
        climbed = set()
        while index in parents and index not in rooted:
            if index in climbed:
                raise InputError(f"nodes[{index}] is its own parent")
            climbed.add(index)
            index = parents[index]
        rooted |= climbed
