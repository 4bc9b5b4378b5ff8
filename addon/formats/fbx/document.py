"""An FBX file's objects and their connections, by the parser that Blender ships."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import struct
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from ...scene import InputError
from ..assets import MISREAD, check_file, readable
from ..text import MEGABYTE

MAX_BYTES = 1024 * MEGABYTE
_MAGIC = b"Kaydara FBX Binary  \x00\x1a\x00"
_OLDEST = 7100
_ADDON = "io_scene_fbx"


@dataclass(eq=False)
class Item:
    """One of the file's objects. `values` has its properties, and its template's under them."""

    kind: str
    subkind: str
    name: str
    own: dict[str, Any]
    values: dict[str, Any]
    # What is connected to it, after the property that it is connected to, or "".
    sources: list[tuple[str, Item]] = field(default_factory=list)
    parent: Item | None = None

    def connected(self, kind: str, to: str = "") -> Iterator[Item]:
        return (each for key, each in self.sources if each.kind == kind and key == to)


@dataclass
class Document:
    settings: dict[str, Any]
    items: list[Item]

    def of(self, kind: str) -> list[Item]:
        return [each for each in self.items if each.kind == kind]


def load(path: Path) -> Document:
    _check_header(path)
    parser = _parser()
    try:
        root, _ = parser.parse(str(path))
    except (*MISREAD, OSError, AssertionError, MemoryError, struct.error, zlib.error):
        raise InputError("it is damaged: Blender's FBX parser cannot read it") from None
    sections = {each.id: each for each in root.elems}
    if not sections.keys() >= {b"GlobalSettings", b"Objects", b"Connections"}:
        raise InputError("it is damaged: its settings, objects or connections are missing")
    definitions = sections[b"Definitions"].elems if b"Definitions" in sections else ()
    templates = {
        kind.props[0]: _values(template)
        for kind in definitions
        for template in kind.elems
        if template.id == b"PropertyTemplate"
    }
    items = {}
    for each in sections[b"Objects"].elems:
        own, name = _values(each), _text(each.props[1].partition(b"\0\1")[0])
        values = templates.get(each.id, {}) | own
        items[each.props[0]] = Item(_text(each.id), _text(each.props[2]), name, own, values)
    for link in sections[b"Connections"].elems:
        source, target = items.get(link.props[1]), items.get(link.props[2])
        if source and target:
            target.sources.append((_text(link.props[3]) if link.props[0] == b"OP" else "", source))
            if source.kind == target.kind == "Model" and link.props[0] == b"OO":
                source.parent = target
    return Document(_values(sections[b"GlobalSettings"]), list(items.values()))


def _check_header(path: Path) -> None:
    """Also steps over the top-level records, each of which starts with the offset of its end."""
    length = check_file(path, MAX_BYTES)
    with readable(), path.open("rb") as file:
        head = file.read(4096)
        if not head.startswith(_MAGIC):
            if b"FBX" in head and b"\0" not in head and not _MAGIC.startswith(head):
                raise InputError("it is an ASCII FBX; Blender's parser reads only the binary kind")
            raise InputError("it is not an FBX file")
        at = len(_MAGIC) + 4
        version = int.from_bytes(head[at - 4 : at], "little")
        width = 8 if version >= 7500 else 4
        while at + 3 * width + 1 <= length:
            if version < _OLDEST:
                raise InputError(f"it is FBX {version / 1000:g}; Blender reads 7.1 and later")
            file.seek(at)
            end = int.from_bytes(file.read(width), "little")
            if end == 0:
                return
            if end <= at:
                raise InputError(f"it is damaged at byte {at:,}")
            at = end
    raise InputError(f"the file is cut short: it ends at byte {length:,}, inside a record")


@functools.cache
def _parser() -> ModuleType:
    """The parser needs no bpy, so it is imported without the add-on's `__init__`, which does."""
    inside = "bpy" in sys.modules
    found = importlib.util.find_spec(_ADDON if inside else "bpy")
    folders = [Path(each) for each in (found and found.submodule_search_locations) or ()]
    if not inside:
        folders = [each for top in folders for each in top.glob(f"*/scripts/addons*/{_ADDON}")]
    if not folders:
        raise InputError("FBX needs Blender's parser, which is missing; run `pip install bpy`")
    package = sys.modules[f"{__name__}_parser"] = ModuleType(f"{__name__}_parser")
    package.__path__ = [str(folders[0])]
    return importlib.import_module(".parse_fbx", package.__name__)


def _values(element: Any) -> dict[str, Any]:
    """An element's plain children and its Properties70, by name."""
    values: dict[str, Any] = {}
    for child in element.elems:
        if child.id == b"Properties70":
            values |= {_text(each.props[0]): _value(each.props[4:]) for each in child.elems}
        elif child.id == b"Content":
            values["Content"] = child.props[0] if child.props else b""
        else:
            values.setdefault(_text(child.id), _value(child.props))
    return values


def _value(props: list[Any]) -> Any:
    if len(props) != 1:
        return tuple(props)
    return _text(props[0]) if isinstance(props[0], bytes) else props[0]


def _text(data: bytes) -> str:
    return data.decode("utf-8", "replace")
