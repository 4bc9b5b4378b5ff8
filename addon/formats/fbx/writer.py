"""Putting classic materials into a binary FBX that Blender's exporter has written."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...scene import Material, Texture
from . import binary, materials
from .binary import Record

_LETTERS = {bytes: "S", int: "I", float: "D"}


def put_materials(path: Path, describe: Callable[[int], Material | None]) -> None:
    """Give the file's classic materials their own numbers and textures.

    `describe` takes a material's id in the file, and returns None if that is no classic material.
    Colours must be screen values. A texture is embedded, or left out if it holds no image's bytes.
    """
    file = binary.parse(path.read_bytes())
    objects, links = _child(file.root, b"Objects"), _child(file.root, b"Connections")
    records = (each for each in objects.elems if each.id == b"Material")
    found = {each: material for each in records if (material := describe(each.props[0]))}
    _remove_textures(objects, links, {each.props[0] for each in found})
    taken = {each.props[0] for each in objects.elems}
    ids = (each for each in itertools.count(1_000_000) if each not in taken)
    videos = _Videos(objects, ids)
    for record, material in found.items():
        _set_properties(_child(record, b"Properties70"), material)
        for name, texture in materials.textures(material).items():
            if not texture.data:
                continue
            video = videos.holding(texture)
            objects.elems.append(added := _texture(next(ids), name, texture, video))
            links.elems += [
                Record(b"C", "SLL", [b"OO", video.props[0], added.props[0]]),
                Record(b"C", "SLLS", [b"OP", added.props[0], record.props[0], name.encode()]),
            ]
    _count_images(_child(file.root, b"Definitions"), objects)
    path.write_bytes(binary.encode(file))


class _Videos:
    """The file's images, which FBX calls videos. Each is embedded once, under a name of its own."""

    def __init__(self, objects: Record, ids: Iterator[int]) -> None:
        self._objects, self._ids = objects, ids
        self._added: dict[bytes | None, Record] = {}
        given = (_file_name(each) for each in objects.elems if each.id == b"Video")
        self._names = {each.replace(b"\\", b"/").rpartition(b"/")[2].lower() for each in given}

    def holding(self, texture: Texture) -> Record:
        """Return the record of a texture's image, and add it to the file if it is new."""
        if texture.data not in self._added:
            path, numbers = texture.path, itertools.count(1)
            name = path.name.encode()
            while name.lower() in self._names:
                name = f"{path.stem}_{next(numbers)}{path.suffix}".encode()
            self._names.add(name.lower())
            video = Record(b"Video", "LSS", [next(self._ids), name + b"\0\1Video", b"Clip"])
            video.elems = [
                _record(b"Type", b"Clip"),
                Record(b"Properties70", elems=[_property("Path", b"KString", b"Url", b"", name)]),
                _record(b"UseMipMap", 0),
                _record(b"Filename", name),
                _record(b"RelativeFilename", name),
                Record(b"Content", "R", [texture.data]),
            ]
            self._objects.elems.append(video)
            self._added[texture.data] = video
        return self._added[texture.data]


def _texture(number: int, name: str, texture: Texture, video: Record) -> Record:
    label = name.encode() + b"\0\1Texture"
    wrap_v = texture.wrap if texture.wrap_v == "same" else texture.wrap_v
    vectors = {
        "Translation": (*texture.offset, 0),
        "Rotation": (0, 0, texture.rotation),
        "Scaling": (*texture.scale, 1),
    }
    choices = {
        "AlphaSource": 2,  # The image's own alpha channel.
        "WrapModeU": int(texture.wrap == "clamp"),
        "WrapModeV": int(wrap_v == "clamp"),
    }
    properties = [
        *(_property(key, b"enum", b"", b"", value) for key, value in choices.items()),
        *(_property(key, b"Vector", b"", b"A", *map(float, x)) for key, x in vectors.items()),
        _property("UseMaterial", b"bool", b"", b"", 1),
    ]
    children = [
        _record(b"Type", b"TextureVideoClip"),
        _record(b"Version", 202),
        _record(b"TextureName", label),
        _record(b"Media", video.props[1]),
        _record(b"FileName", _file_name(video)),
        _record(b"RelativeFilename", _file_name(video)),
        Record(b"Properties70", elems=properties),
    ]
    return Record(b"Texture", "LSS", [number, label, b""], children)


def _set_properties(table: Record, material: Material) -> None:
    values = materials.properties(material)
    table.elems = [each for each in table.elems if each.props[0].decode() not in values]
    for name, value in values.items():
        kind, numbers = (b"Color", value) if isinstance(value, tuple) else (b"Number", (value,))
        table.elems.append(_property(name, kind, b"", b"A", *map(float, numbers)))


def _remove_textures(objects: Record, links: Record, owners: set[int]) -> None:
    """Remove the textures that the exporter gave these materials, and images left unused."""
    gone = {each.props[1] for each in links.elems if each.props[2] in owners}
    gone &= {each.props[0] for each in objects.elems if each.id == b"Texture"}
    links.elems = [each for each in links.elems if gone.isdisjoint(each.props[1:3])]
    used = {each.props[1] for each in links.elems}
    gone |= {each.props[0] for each in objects.elems if each.id == b"Video"} - used
    objects.elems = [each for each in objects.elems if each.props[0] not in gone]


def _count_images(definitions: Record, objects: Record) -> None:
    """Correct the numbers of textures and videos in the file's table of contents."""
    for kind in (b"Texture", b"Video"):
        count = sum(each.id == kind for each in objects.elems)
        entry = next((each for each in definitions.elems if each.props == [kind]), None)
        if entry is None and count:
            entry = Record(b"ObjectType", "S", [kind], [_record(b"Count", 0)])
            definitions.elems.append(entry)
        if entry:
            _child(definitions, b"Count").props[0] += count - _child(entry, b"Count").props[0]
            _child(entry, b"Count").props[0] = count


def _file_name(video: Record) -> bytes:
    return _child(video, b"RelativeFilename").props[0]


def _child(parent: Record, name: bytes) -> Record:
    return next(each for each in parent.elems if each.id == name)


def _record(name: bytes, *values: Any) -> Record:
    return Record(name, "".join(_LETTERS[type(each)] for each in values), list(values))


def _property(name: str, kind: bytes, subkind: bytes, flags: bytes, *values: Any) -> Record:
    return _record(b"P", name.encode(), kind, subkind, flags, *values)
