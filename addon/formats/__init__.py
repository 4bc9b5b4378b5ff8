"""Files to scene data and back. The format is chosen by the file's extension."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TypeVar

from ..scene import Scene
from ..scene.errors import InputError, located, shown
from . import dae, embedded, fbx, gltf, mtl, obj, opengl, scene_file
from .paths import absolute
from .text import MEGABYTE, write_text

__all__ = ["READABLE", "SOURCE_SUFFIXES", "WRITABLE", "opengl_text", "read", "read_opengl", "write"]

SOURCE_SUFFIXES = (".c", ".cc", ".cpp", ".cxx", ".h", ".m", ".py", ".java", ".txt")
T = TypeVar("T")


def read_opengl(text: str, name: str = "clipboard") -> Scene:
    """The scene that OpenGL calls set up. `name` starts each message."""
    return opengl.read(text, name)


def opengl_text(scene: Scene) -> tuple[str, list[str]]:
    """The scene as C, and a line for each thing that OpenGL cannot hold."""
    return opengl.text(scene)


_READERS: dict[str, Callable[[Path], Scene]] = {
    ".toml": scene_file.read,
    ".mtl": mtl.read,
    ".obj": obj.read,
    **dict.fromkeys((".glb", ".gltf", ".vrm"), gltf.read),
    ".fbx": fbx.read,
    ".dae": dae.read,
    **dict.fromkeys(SOURCE_SUFFIXES, opengl.read_path),
}
_WRITERS: dict[str, Callable[[Scene, Path], tuple[str, list[str]]]] = {
    ".toml": scene_file.text,
    ".mtl": mtl.text,
    ".c": lambda scene, folder: opengl.text(scene),
}
# C's vertex arrays reach the limit on tokens at about half of the limit on bytes.
_READ_BACK = {".toml": scene_file.reader.MAX_BYTES, ".c": opengl.MAX_BYTES // 2}
READABLE = tuple(_READERS)
WRITABLE = tuple(_WRITERS)


def read(path: Path | str) -> Scene:
    """Bad input raises InputError. What is odd but can be read goes into `Scene.warnings`."""
    path = Path(path)
    if path.is_dir():
        return opengl.read_path(path)
    return _by_suffix(_READERS, path, "read")(path)


def write(scene: Scene, path: Path | str) -> list[str]:
    """Write the whole file or nothing. The result lists what the format cannot hold."""
    path = Path(path)
    writer = _by_suffix(_WRITERS, path, "written")
    is_c = path.suffix.lower() == ".c"  # which names no images
    with (
        located(f"{path.name}: "),
        nullcontext(scene) if is_c else embedded.saved_beside(scene, path) as named,
    ):
        text, losses = writer(named, absolute(path).parent)
        write_text(path, text)
    if len(text) > _READ_BACK.get(path.suffix.lower(), len(text)):
        losses.append(f"at {len(text) / MEGABYTE:.0f} MB, it is too long for us to read back")
    return losses


def _by_suffix(table: Mapping[str, T], path: Path, done: str) -> T:
    if path.suffix.lower() not in table:
        kind = f"a {shown(path.suffix)} file" if path.suffix else "a file with no extension"
        raise InputError(f"{path.name}: {kind} cannot be {done}; use {', '.join(table)}")
    return table[path.suffix.lower()]
