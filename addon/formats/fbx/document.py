"""An FBX file's objects and their connections. `binary.py` and `text.py` parse the file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...scene import InputError
from ..assets import check_file, readable
from ..text import read_text
from . import binary, text

# In each version's table of properties: how many of a property's fields come before its value.
_FIRST_VALUE = {b"Properties70": 4, b"Properties60": 3}


@dataclass(eq=False)
class Item:
    """An object of the file. `own` has its properties; `values` adds its template's defaults."""

    kind: str
    subkind: str
    name: str
    own: dict[str, Any]
    values: dict[str, Any]
    # The objects connected to it, each with the property that it feeds, or with "" for none.
    sources: list[tuple[str, Item]] = field(default_factory=list)
    parent: Item | None = None

    def connected(self, kind: str, to: str = "") -> Iterator[Item]:
        return (each for key, each in self.sources if each.kind == kind and key == to)


@dataclass
class Document:
    settings: dict[str, Any]
    items: list[Item]
    # The name and version of the program that wrote the file.
    exporter: str = ""

    def of(self, kind: str) -> list[Item]:
        return [each for each in self.items if each.kind == kind]


def is_text_file(path: Path) -> bool:
    with readable(), path.open("rb") as file:
        return text.is_text(file.read(4096))


def load(path: Path, notes: list[str]) -> Document:
    sections = {each.id: each for each in _parse(path, notes).elems}
    if b"Objects" not in sections:
        raise InputError("it is damaged: it has no list of objects")

    def records(section: bytes) -> list[Any]:
        return list(sections[section].elems) if section in sections else []

    templates = {
        kind.props[0]: _values(template)
        for kind in records(b"Definitions")
        for template in kind.elems
        if template.id == b"PropertyTemplate"
    }
    items: dict[object, Item] = {}
    for each in records(b"Objects"):
        if each.id == b"GlobalSettings":  # FBX 6 keeps them among the objects.
            sections[each.id] = each
        elif len(each.props) > 1:
            # FBX 6 has no numbers for objects, and connects them by their names.
            label, subkind = (*each.props, b"")[1:3] if _has_number(each) else each.props[:2]
            own = _values(each)
            values = templates.get(each.id, {}) | own
            items[each.props[0]] = Item(_text(each.id), _text(subkind), _name(label), own, values)
    for link in (each for each in records(b"Connections") if len(each.props) > 2):
        source, target = items.get(link.props[1]), items.get(link.props[2])
        if source and target:
            target.sources.append((_text(link.props[3]) if link.props[0] == b"OP" else "", source))
            if source.kind == target.kind == "Model" and link.props[0] == b"OO":
                source.parent = target
    for key, item in items.items():
        if isinstance(key, bytes) and item.kind == "Model":
            _split_fbx_6_model(item)
    settings, header = (
        _values(sections[each]) if each in sections else {}
        for each in (b"GlobalSettings", b"FBXHeaderExtension")
    )
    # FBX 6 exporters may name themselves only in a record of its own.
    creator = _value(sections[b"Creator"].props) if b"Creator" in sections else ""
    return Document(
        settings, list(items.values()), f"{header.get('Creator', '')} {creator}".strip()
    )


def _has_number(record: Any) -> bool:
    return not isinstance(record.props[0], bytes)


def _name(label: bytes) -> str:
    """An object's name, which binary files put before its class and text files after it."""
    name, is_binary, _ = label.partition(b"\0\1")
    return _text(name if is_binary else label.split(b"::", 1)[-1])


def _split_fbx_6_model(model: Item) -> None:
    """Connect a model of FBX 6 as FBX 7 would.

    Such a model is its own mesh, light or camera, and its textures are on its faces. Each texture
    goes to the material of the faces that have it.
    """
    kind = "Geometry" if model.subkind == "Mesh" else "NodeAttribute"
    if not any(model.connected(kind)):
        model.sources.append(("", Item(kind, model.subkind, model.name, model.own, model.values)))
    materials, textures = list(model.connected("Material")), list(model.connected("Texture"))
    slots, images = (
        np.array((model.own.get(layer) or {}).get(key, 0), np.int64, ndmin=1).tolist()
        for layer, key in (
            ("LayerElementMaterial", "Materials"),
            ("LayerElementTexture", "TextureId"),
        )
    )
    faces = max(len(slots), len(images))
    for slot, image in dict.fromkeys(
        zip(np.resize(slots, faces), np.resize(images, faces), strict=True)
    ):
        if 0 <= slot < len(materials) and 0 <= image < len(textures):
            materials[slot].sources.append(("DiffuseColor", textures[image]))


def _parse(path: Path, notes: list[str]) -> Any:
    check_file(path, binary.MAX_BYTES)
    if is_text_file(path):
        return text.parse(read_text(path, text.MAX_BYTES, notes))
    with readable():
        data = path.read_bytes()
    return binary.parse(data).root


def _values(element: Any) -> dict[str, Any]:
    """A record's properties and children, by name. A mesh's layer is a table of its own."""
    values: dict[str, Any] = {}
    for child in element.elems:
        if child.id in _FIRST_VALUE:
            start = _FIRST_VALUE[child.id]
            given = (each for each in child.elems if len(each.props) > start)
            values |= {_text(each.props[0]): _value(each.props[start:]) for each in given}
        elif child.id == b"Content":
            values["Content"] = b"".join(each for each in child.props if isinstance(each, bytes))
        elif child.id.startswith(b"LayerElement"):
            values.setdefault(_text(child.id), _values(child))
        else:
            values.setdefault(_text(child.id), _value(child.props))
    return values


def _value(props: list[Any]) -> Any:
    if len(props) != 1:
        return tuple(props)
    return _text(props[0]) if isinstance(props[0], bytes) else props[0]


def _text(data: bytes) -> str:
    return data.decode("utf-8", "replace")
