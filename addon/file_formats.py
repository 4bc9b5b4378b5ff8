"""The table of file formats: each one's suffixes, and what can be done with it.

The menus read this table while Blender starts, so it imports neither numpy nor any reader.
`formats/__init__.py` gives each format its reader and writer.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class FileFormat(NamedTuple):
    label: str
    # In lower case. A format that we write is written with the first suffix.
    suffixes: tuple[str, ...]
    # `formats.read` reads it, and `formats.write` writes it.
    readable: bool = True
    writable: bool = False
    # An object in a scene file may name such a file as its mesh.
    mesh_file: bool = False
    # It declares its up axis and its unit, so it is always read with Y up and in metres.
    has_axes: bool = False
    # Blender's importer reads its objects, with their skins and animation.
    rigged: bool = False
    # Repair Materials offers it, because Blender's importer changes its materials' numbers.
    repairs: bool = False


SCENE_FILE = FileFormat("Scene File", (".toml",), writable=True)
MTL = FileFormat("Wavefront", (".mtl",), writable=True, repairs=True)
OBJ = FileFormat("Wavefront", (".obj",), mesh_file=True, repairs=True)
PLY = FileFormat("PLY", (".ply",), readable=False, mesh_file=True)
STL = FileFormat("STL", (".stl",), readable=False, mesh_file=True)
GLTF = FileFormat(
    "glTF and VRM", (".glb", ".gltf", ".vrm"), mesh_file=True, has_axes=True, rigged=True
)
FBX = FileFormat("FBX", (".fbx",), mesh_file=True, has_axes=True, rigged=True, repairs=True)
COLLADA = FileFormat("COLLADA", (".dae",), has_axes=True, repairs=True)
ZIPPED_COLLADA = FileFormat("COLLADA", (".zae", ".kmz"), has_axes=True, repairs=True)
OPENGL = FileFormat(
    "OpenGL Source",
    (".c", ".cc", ".cpp", ".cxx", ".h", ".m", ".py", ".java", ".txt"),
    writable=True,
)
ALL = (SCENE_FILE, MTL, OBJ, PLY, STL, GLTF, FBX, COLLADA, ZIPPED_COLLADA, OPENGL)
_UNKNOWN = FileFormat("", (), readable=False)


def suffixes(wanted: Callable[[FileFormat], bool]) -> tuple[str, ...]:
    """The suffixes of all the formats that pass a test."""
    return tuple(suffix for each in ALL if wanted(each) for suffix in each.suffixes)


READABLE = suffixes(lambda each: each.readable)
WRITABLE = tuple(each.suffixes[0] for each in ALL if each.writable)


def of(path: Path) -> FileFormat:
    """The format that a file's suffix names. Nothing can be done with an unknown one."""
    return next((each for each in ALL if path.suffix.lower() in each.suffixes), _UNKNOWN)


def pattern(chosen: tuple[str, ...]) -> str:
    """These suffixes as a filter for Blender's file browser."""
    return ";".join(f"*{suffix}" for suffix in chosen)


def import_menu() -> list[tuple[str, str]]:
    """The text and the file browser's filter for each entry of the Import menu."""
    by_label: dict[str, tuple[str, ...]] = {}
    for each in ALL:
        if each.readable:
            by_label[each.label] = by_label.get(each.label, ()) + each.suffixes
    return [
        (f"{label} ({', '.join(own[:3])}{', ...' * (len(own) > 3)})", pattern(own))
        for label, own in by_label.items()
    ]
