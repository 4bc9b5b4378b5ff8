"""The materials that an OBJ file uses."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ...scene import Material, Object, Scene
from ...scene.errors import InputError, located, shown
from .. import mtl
from ..notes import ByName, brief
from ..paths import absolute, find_file, find_moved_file
from .lines import MTLLIB, USEMTL, plain_lines

MAX_LIBRARIES = 256


def read(path: Path) -> Scene:
    with located(f"{path.name}: "):
        text = plain_lines(path)
    materials, _, warnings = resolve(path, text)
    placed = Object(absolute(path), name=path.stem)
    return Scene(materials=materials, objects=(placed,), warnings=warnings)


def with_own_materials(scene: Scene) -> tuple[Scene, dict[tuple[Path, str], str]]:
    """The scene with the MTL materials of the objects that name none, and their names in it.

    A material of the scene's that no object names stands in for an MTL's of the same name.
    """
    named = {each.material for each in scene.objects}
    materials, warnings, names = dict(scene.materials), list(scene.warnings), {}
    files = (each.mesh for each in scene.objects if each.material is None)
    for path in dict.fromkeys(each for each in files if isinstance(each, Path)):
        own = read(path) if path.suffix.lower() == ".obj" else Scene()
        warnings += own.warnings
        for name, material in own.materials.items():
            free = name
            if name in named or name not in scene.materials:
                while materials.setdefault(free, material) != material:
                    free = f"{free} ({path.stem})"
            names[path, name] = free
    return replace(scene, materials=materials, warnings=tuple(dict.fromkeys(warnings))), names


def libraries(path: Path) -> list[Path]:
    """The MTL files that `read` would open."""
    text = plain_lines(path)
    return _libraries(path, text, bool(USEMTL.search(text)))[0]


def resolve(path: Path, text: str) -> tuple[dict[str, Material], dict[str, str], tuple[str, ...]]:
    """The materials, the one meant by the text of each usemtl line, and warnings."""
    used = dict.fromkeys(USEMTL.findall(text))
    with located(f"{path.name}: "):
        if len(used) > mtl.reader.MAX_MATERIALS:
            raise InputError(f"usemtl names more than {mtl.reader.MAX_MATERIALS} materials")
        files, warnings = _libraries(path, text, bool(used))
    materials: dict[str, Material] = {}
    of_libraries: list[str] = []
    for file in files:
        library = mtl.read(file, may_be_empty=True)
        # The specification searches the libraries in order, so the first definition holds.
        materials |= {key: each for key, each in library.materials.items() if key not in materials}
        of_libraries += library.warnings
    loosely = {_loose(name): name for name in reversed(materials)}
    undefined = ByName("material")
    for written in used:
        name = mtl.material_name(written)
        if name not in materials:
            name = loosely.get(_loose(name)) or loosely.get(_loose(name.split(" #")[0])) or name
        if name not in materials:
            undefined.add(name, "not defined in any MTL, so OpenGL's default grey is used")
            materials[name] = Material()
        used[written] = name
    own = brief([*warnings, *undefined.lines()], f"{path.name}: ")
    return materials, {key: str(name) for key, name in used.items()}, (*own, *of_libraries)


def _loose(name: str) -> str:
    return name.casefold().replace(" ", "_").strip('"')


def _libraries(path: Path, text: str, needed: bool) -> tuple[list[Path], list[str]]:
    lines = dict.fromkeys(line.strip() for line in MTLLIB.findall(text))
    if sum(len(line.split()) for line in lines) > MAX_LIBRARIES:
        raise InputError(f"mtllib names more than {MAX_LIBRARIES} files")
    files, missing = [], []
    for line in lines:
        # One name may hold spaces, or a line may list several.
        whole = find_moved_file(line.strip('"'), path.parent)
        names = re.split(r'(?i)(?:(?<=\.mtl)|(?<=\.mtl"))\s+', line.split(" #")[0].strip())
        for name in [line] if whole else names:
            found = whole or find_moved_file(name.strip('"'), path.parent)
            if found:
                files.append(found)
            else:
                missing.append(name)
    warnings = [f"the material library {shown(name)} is missing" for name in missing]
    if needed and not files and (beside := find_file(f"{path.stem}.mtl", path.parent)):
        files.append(beside)
        warnings.append(f"{beside.name}, which is beside it, is used for its materials")
    return list(dict.fromkeys(files)), warnings
