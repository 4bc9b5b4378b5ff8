"""A glTF file's JSON and buffers, and a copy of them for Blender's importer."""

from __future__ import annotations

import base64
import binascii
import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from ...scene.errors import InputError, shown
from ..assets import MAX_DEPTH, read_bytes, reading
from ..paths import absolute, find_moved_file
from ..text import MEGABYTE, decode

MAX_BYTES = 1024 * MEGABYTE
LIGHTS = "KHR_lights_punctual"
Json = dict[str, Any]

_MAGIC, _JSON, _BINARY = b"glTF", b"JSON", b"BIN\0"
# Extensions that say nothing of geometry, so that Blender's importer need not know them.
_OURS = ("VRM", "KHR_materials_", "KHR_texture_", "EXT_texture_", LIGHTS)
_FLAGS = ("doubleSided", "normalized")
# For each kind of entry that has required keys, the least that it can hold.
_BLANKS: dict[str, Json] = {
    "accessors": {"componentType": 5126, "count": 0, "type": "SCALAR"},
    "buffers": {"byteLength": 0},
    "bufferViews": {"buffer": 0, "byteLength": 0},
    "cameras": {"type": "perspective", "perspective": {"yfov": 0.7, "znear": 0.1}},
    "lights": {"type": "point", "intensity": 0},
    "meshes": {"primitives": []},
    "skins": {"joints": []},
}


@dataclass
class Document:
    path: Path
    json: Json
    chunk: memoryview | None = None
    _buffers: dict[int, memoryview] = field(default_factory=dict)

    def item(self, kind: str, index: Any) -> Json:
        """An entry of one of the top-level lists."""
        return item(self.json.get(kind, []), kind, index)

    def file(self, uri: str) -> Path | None:
        folder = self.path.parent
        return find_moved_file(unquote(uri), folder) or find_moved_file(uri, folder)

    def buffer(self, index: int) -> memoryview:
        entry = self.item("buffers", index)
        if index not in self._buffers:
            uri, name = entry.get("uri"), f"buffers[{index}]"
            if uri is None:
                data = self.chunk if index == 0 else None
            elif uri.startswith("data:"):
                data = memoryview(inline(uri))
            else:
                file, name = self.file(uri), shown(uri)
                with reading(name):
                    data = memoryview(read_bytes(file, MAX_BYTES)) if file else None
            if data is None:
                raise InputError(f"its data, {name}, is missing")
            if len(data) < entry["byteLength"]:
                raise InputError(
                    f"{name} is cut short: it has {len(data):,} of {entry['byteLength']:,} bytes"
                )
            self._buffers[index] = data
        return self._buffers[index]

    def view(self, index: int) -> memoryview:
        entry = self.item("bufferViews", index)
        data, start = self.buffer(entry["buffer"]), entry.get("byteOffset", 0)
        if not 0 <= start <= start + entry["byteLength"] <= len(data):
            raise InputError(f"bufferViews[{index}] lies outside its buffer")
        return data[start : start + entry["byteLength"]]

    def scene(self) -> Json:
        """Return the default scene. If there is none, make one from the nodes with no parent."""
        if self.json.get("scenes"):
            return self.item("scenes", self.json.get("scene", 0))
        nodes = self.json.get("nodes", [])
        children = {index for node in nodes for index in node.get("children", ())}
        return {"nodes": [index for index in range(len(nodes)) if index not in children]}

    def walk(self) -> Iterator[tuple[int, int | None]]:
        """Yield each node's index in the default scene, and its parent's. Parents come first."""
        seen = set()
        ahead = [(each, None, 0) for each in reversed(self.scene().get("nodes", []))]
        while ahead:
            index, parent, depth = ahead.pop()
            children = self.item("nodes", index).get("children", [])
            if index in seen:
                raise InputError(f"nodes[{index}] has two parents, or is its own")
            if depth > MAX_DEPTH:
                raise InputError(
                    f"nodes[{index}] lies more than {MAX_DEPTH} deep, which is the limit"
                )
            seen.add(index)
            yield index, parent
            ahead += [(each, index, depth + 1) for each in reversed(children)]


def item(entries: list[Json], kind: str, index: Any) -> Json:
    if type(index) is not int:
        raise InputError(f"it names {kind}[{shown(index)}]; an index must be a whole number")
    if not 0 <= index < len(entries):
        raise InputError(f"it names {kind}[{shown(index)}], and there are {len(entries)}")
    return entries[index]


def extension(owner: Json, name: str) -> Json | None:
    return (owner.get("extensions") or {}).get(name)


def inline(uri: str) -> bytes:
    try:
        return base64.b64decode(uri.partition(",")[2])
    except binascii.Error:
        raise InputError("its base64 data is damaged") from None


def load(path: Path) -> Document:
    data, chunk = read_bytes(path, MAX_BYTES), None
    if data.startswith(_MAGIC):
        data, chunk = _chunks(memoryview(data))
    elif not data[:400].strip(b"\0\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"{"):
        raise InputError("it is not a glTF file")
    try:
        parsed = json.loads(text := decode(data))
    except json.JSONDecodeError as error:
        ends = error.pos >= len(text.rstrip()) or not text.rstrip().endswith("}")
        cause = "the file is cut short" if ends else f"bad JSON: {error.msg.lower()}"
        raise InputError(f"line {error.lineno}: {cause}") from None
    except RecursionError:
        raise InputError("its JSON is nested too deeply") from None
    if not isinstance(parsed, dict) or "asset" not in parsed:
        raise InputError('it is JSON, but not glTF: it has no "asset"')
    if not str(version := parsed["asset"]["version"]).startswith("2"):
        raise InputError(f"it is glTF {shown(version)}; only 2.0 can be read")
    root = _respelt(parsed)
    _fill_empty_entries(root)
    return Document(absolute(path), root, chunk)


def _respelt(value: Any, key: str = "") -> Any:
    """JSON with each value in its usual spelling: 2 for 2.0, true for "true", and no nulls.

    Extras are the author's own data, and stay as they are.
    """
    if key == "extras":
        return value
    if key in _FLAGS:
        return str(value).lower() in ("true", "1", "1.0")
    if isinstance(value, dict):
        return {name: _respelt(each, name) for name, each in value.items() if each is not None}
    if isinstance(value, list):
        return [_respelt(each) for each in value]
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value


def _fill_empty_entries(root: Json) -> None:
    """Make valid each entry that has at most a name. Removing it would shift later indices."""
    lights = (extension(root, LIGHTS) or {}).get("lights", [])
    for kind, blank in _BLANKS.items():
        for entry in lights if kind == "lights" else root.get(kind, []):
            if entry.keys() <= {"name", "extras"}:
                entry.update(blank)
    if "animations" in root:
        root["animations"] = [each for each in root["animations"] if each.get("channels")]


def _chunks(data: memoryview) -> tuple[bytes, memoryview | None]:
    if len(data) < 20:
        raise InputError("the file is cut short, inside its header")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise InputError(f"it is glTF {version}; only 2.0 can be read")
    if length > len(data):
        raise InputError(f"the file is cut short: it has {len(data):,} of {length:,} bytes")
    found: dict[bytes, memoryview] = {}
    at = 12
    while at + 8 <= length and len(found) < 2:
        size, kind = struct.unpack_from("<I4s", data, at)
        if at + 8 + size > length or kind in found or not (found or kind == _JSON):
            raise InputError(f"it is damaged: the chunk at byte {at:,} has a wrong length or type")
        found[kind], at = data[at + 8 : at + 8 + size], at + 8 + size
    if not found:
        raise InputError("it is damaged: its header gives a wrong length")
    return bytes(found[_JSON]), found.get(_BINARY)


def side_files(path: Path) -> list[Path]:
    """The other files that hold a glTF file's buffers."""
    with reading(path.name):
        document = load(path)
        uris = (each.get("uri", "data:") for each in document.json.get("buffers", []))
        return [f for uri in uris if not uri.startswith("data:") and (f := document.file(uri))]


def bare_copy(path: Path, folder: Path) -> Path:
    """Write a .glb of the default scene, with empty materials that are named by their indices.

    Given this copy, Blender's importer loads none of the images, and meets nothing of VRM.
    """
    with reading(path.name):
        document = load(path)
        root, shown_nodes = document.json, dict(document.walk())
        root["scenes"], root["scene"] = [{"nodes": document.scene().get("nodes", [])}], 0
        root["asset"] = {"version": "2.0"}
        root["materials"] = [{"name": str(i)} for i in range(len(root.get("materials", [])))]
        for key in ("images", "textures", "samplers"):
            root.pop(key, None)
        required = root.get("extensionsRequired", [])
        root["extensionsRequired"] = [each for each in required if not each.startswith(_OURS)]
        for index, node in enumerate(root.get("nodes", [])):
            node["name"] = node_name(node, index)
            if isinstance(extras := node.get("extras"), dict):
                node["extras"] = {k: v for k, v in extras.items() if not k.startswith("classic_")}
            for key in () if index in shown_nodes else ("mesh", "skin", "camera", "extensions"):
                node.pop(key, None)
        _drop_empty_skins(root)
        for animation in root.get("animations", []):
            channels = animation["channels"]
            animation["channels"] = [each for each in channels if "node" in each["target"]]
        for each in root.get("buffers", []):
            uri = each.get("uri", "data:")
            if not uri.startswith("data:"):
                each["uri"] = quote(str(document.file(uri)))
    text = json.dumps(root).encode()
    chunks = [(_JSON, text + b" " * (-len(text) % 4)), (_BINARY, document.chunk or b"")]
    copy = folder / "bare.glb"
    with copy.open("wb") as file:
        file.write(struct.pack("<4sII", _MAGIC, 2, 12 + sum(8 + len(c) for _, c in chunks if c)))
        for kind, content in chunks:
            if content:
                file.write(struct.pack("<I4s", len(content), kind))
                file.write(content)
    return copy


def _drop_empty_skins(root: Json) -> None:
    """Remove the skins that have no joints, on which Blender's importer fails."""
    skins = root.get("skins", [])
    kept = [index for index, each in enumerate(skins) if each["joints"]]
    root["skins"] = [skins[index] for index in kept]
    for node in root.get("nodes", []):
        if (index := node.pop("skin", None)) in kept:
            node["skin"] = kept.index(index)


def node_name(node: Json, index: int) -> str | None:
    """A node's name. Lights and cameras always get one, by which they are found after import."""
    needs_one = "camera" in node or extension(node, LIGHTS)
    return node.get("name") or (f"Node {index}" if needs_one else None)
