"""Readers and writers: files to scene data and back, in plain Python with no Blender.

Read this file first. `read` and `write` choose a format by the file's suffix, from the table in
`file_formats.py`. Each format has its own package, and the modules beside those are shared helpers.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from .. import file_formats
from ..file_formats import READABLE, WRITABLE, FileFormat
from ..scene import Scene
from ..scene.errors import InputError, located, shown
from . import dae, embedded, fbx, gltf, mtl, obj, opengl, scene_file
from .paths import absolute
from .text import MEGABYTE, write_text

__all__ = ["READABLE", "SOURCE_SUFFIXES", "WRITABLE", "opengl_text", "read", "read_opengl", "write"]

SOURCE_SUFFIXES = file_formats.OPENGL.suffixes


def read_opengl(text: str, name: str = "clipboard") -> Scene:
    """Read the scene that OpenGL calls set up. `name` starts each message."""
    return opengl.read(text, name)


def opengl_text(scene: Scene) -> tuple[str, list[str]]:
    """Return the scene as C, and a line for each thing that OpenGL cannot hold."""
    return opengl.text(scene)


_READERS: dict[FileFormat, Callable[[Path], Scene]] = {
    file_formats.SCENE_FILE: scene_file.read,
    file_formats.MTL: mtl.read,
    file_formats.OBJ: obj.read,
    file_formats.GLTF: gltf.read,
    file_formats.FBX: fbx.read,
    file_formats.COLLADA: dae.read,
    file_formats.ZIPPED_COLLADA: dae.read,
    file_formats.OPENGL: opengl.read_path,
}
_WRITERS: dict[FileFormat, Callable[[Scene, Path], tuple[str, list[str]]]] = {
    file_formats.SCENE_FILE: scene_file.text,
    file_formats.MTL: mtl.text,
    file_formats.OPENGL: lambda scene, folder: opengl.text(scene),
}
# The longest written file that our own reader accepts. C's vertex arrays reach the reader's limit
# on tokens at about half of its limit on bytes.
_LONGEST_READABLE = {
    file_formats.SCENE_FILE: scene_file.reader.MAX_BYTES,
    file_formats.OPENGL: opengl.MAX_BYTES // 2,
}


def read(path: Path | str) -> Scene:
    """Read a file, or a folder of OpenGL source, as a scene.

    Bad input raises InputError. What is odd but can be read goes into `Scene.warnings`.
    """
    path = Path(path)
    if path.is_dir():
        return opengl.read_path(path)
    _check_suffix(path, READABLE, "read")
    return _READERS[file_formats.of(path)](path)


def write(scene: Scene, path: Path | str) -> list[str]:
    """Write the whole file or nothing. The result lists what the format cannot hold."""
    path = Path(path)
    _check_suffix(path, WRITABLE, "written")
    file_format = file_formats.of(path)
    names_images = file_format != file_formats.OPENGL
    with (
        located(f"{path.name}: "),
        embedded.saved_beside(scene, path) if names_images else nullcontext(scene) as named,
    ):
        text, losses = _WRITERS[file_format](named, absolute(path).parent)
        write_text(path, text)
    if len(text) > _LONGEST_READABLE.get(file_format, len(text)):
        losses.append(
            f"at {len(text) / MEGABYTE:.0f} MB, it is too long for Classic Shading to read back"
        )
    return losses


def _check_suffix(path: Path, allowed: tuple[str, ...], done: str) -> None:
    if path.suffix.lower() not in allowed:
        kind = f"a {shown(path.suffix)} file" if path.suffix else "a file with no extension"
        raise InputError(f"{path.name}: {kind} cannot be {done}; use {', '.join(allowed)}")
