"""The materials that an OBJ file uses."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ...scene import Material, Object, Scene
from ...scene.errors import InputError, located, shown
from ...scene.material import WHITE
from .. import code_pages, mtl
from ..notes import ByName, brief
from ..paths import absolute, find_file, find_moved_file
from .lines import MTLLIB, PAINTED, USEMTL, plain_lines

MAX_LIBRARIES = 256
# The material for faces that have vertex colours and no usemtl.
VERTEX_COLORS = "Vertex Colors"


def read(path: Path) -> Scene:
    """Return a Scene with the OBJ's materials, and one object whose mesh is the file."""
    text_warnings: list[str] = []
    with located(f"{path.name}: "):
        text = plain_lines(path, text_warnings)
    materials, _, warnings = resolve(path, text)
    warnings = (*brief(text_warnings, f"{path.name}: "), *warnings)
    placed = Object(absolute(path), name=path.stem)
    return Scene(materials=materials, objects=(placed,), warnings=warnings)


def libraries(path: Path) -> list[Path]:
    """Return the MTL files that `read` would open."""
    text = plain_lines(path)
    return _libraries(path, text, bool(USEMTL.search(text)))[0]


def resolve(path: Path, text: str) -> tuple[dict[str, Material], dict[str, str], tuple[str, ...]]:
    """Return the materials, the material name for the text of each usemtl line, and warnings."""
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
    loosely = {_loose_name(name): name for name in reversed(materials)}
    remarks = ByName("material")
    for written in used:
        name = mtl.material_name(written)
        if name not in materials:
            spellings = (name, name.split(" #")[0], *_in_other_code_pages(name))
            name = next(filter(None, (loosely.get(_loose_name(each)) for each in spellings)), name)
        if name not in materials:
            remarks.add(name, "not defined in any MTL, so OpenGL's default grey is used")
            materials[name] = Material()
        used[written] = name
    if painted := PAINTED.search(text):
        # Some exporters give every vertex one colour, often black, whatever its material.
        if any(each[2] != painted[2] for each in PAINTED.finditer(text)):
            for name in dict.fromkeys(map(str, used.values())):
                materials[name] = _with_vertex_colors(name, materials[name], remarks)
        if has_bare_faces(text):
            materials.setdefault(VERTEX_COLORS, Material(color_material="ambient_and_diffuse"))
    own = brief([*warnings, *remarks.lines()], f"{path.name}: ")
    return materials, {key: str(name) for key, name in used.items()}, (*own, *of_libraries)


def has_bare_faces(text: str) -> bool:
    """Return whether any face comes before the first usemtl."""
    return text.find("\nf ", 0, text.find("\nusemtl")) >= 0


def _with_vertex_colors(name: str, material: Material, remarks: ByName) -> Material:
    """Return the material with vertex colours multiplying it, unless it has a colour image."""
    # Scanners write the same colours to the image and the vertices. Their product would be too
    # dark.
    if material.maps.keys() & {"diffuse", "emission"}:
        remarks.add(name, "it has an image, so the vertex colours are not used")
        return material
    unlit = not any(material.diffuse) and any(material.emission)
    mode = "emission" if unlit else "ambient_and_diffuse"
    diffuse = material.diffuse if unlit or any(material.diffuse) else WHITE
    return replace(material, color_material=mode, color_multiplies=True, diffuse=diffuse)


def _in_other_code_pages(name: str) -> list[str]:
    """Return the name as it would read in other code pages.

    The encodings of the OBJ and its MTL are guessed separately, and the guesses may differ.
    """
    pages = () if name.isascii() else code_pages.LABELS
    spelt = {name.encode(page, "replace") for page in pages}
    return [data.decode(page, "replace") for data in sorted(spelt) for page in pages]


def _loose_name(name: str) -> str:
    """Return a name in a form that ignores case, quotes, and spaces against underscores."""
    return name.casefold().replace(" ", "_").strip('"')


def _libraries(path: Path, text: str, needed: bool) -> tuple[list[Path], list[str]]:
    """Return the MTL files that the mtllib lines name, and warnings.

    If none is found and materials are `needed`, use an MTL beside the OBJ with the same name.
    """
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
