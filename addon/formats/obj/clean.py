"""A copy of an OBJ file that Blender's importer cannot misread."""

from __future__ import annotations

import re
from pathlib import Path

from ...scene.errors import located
from ..text import write_text
from .geometry import check_geometry
from .lines import PAINTED, USEMTL, plain_lines
from .materials import VERTEX_COLORS, has_bare_faces, resolve

_NOT_GEOMETRY = re.compile(r"\n(?!v |f |v[tn] |[sog] |usemtl[ \n])[^\n]*")
_TRAILING_COMMENT = re.compile(r"(\n(?:v[tn]?|f|s) [^\n#]*+)(?<!\d\.)#[^\n]*")


def clean_copy(path: Path, folder: Path) -> tuple[Path, dict[str, str]]:
    """Write a checked copy of the OBJ into `folder`, with placeholder material names such as m0.

    Return the copy's path, and each placeholder's name in `read(path).materials`.
    """
    with located(f"{path.name}: "):
        text = plain_lines(path)
        if re.search(r"#(?<!\n#)", text):
            text = _TRAILING_COMMENT.sub(r"\1", text)
        check_geometry(text)
    materials, names, _ = resolve(path, text)
    if VERTEX_COLORS in materials and has_bare_faces(text):
        text, names = (
            f"\nusemtl {VERTEX_COLORS}{text}",
            {**names, f" {VERTEX_COLORS}": VERTEX_COLORS},
        )
    if any(max(map(float, each[2].split())) >= 2 for each in PAINTED.finditer(text)):
        text = PAINTED.sub(_from_bytes, text)
    tokens = {name: f"m{index}" for index, name in enumerate(dict.fromkeys(names.values()))}
    text = USEMTL.sub(lambda line: f"\nusemtl {tokens[names[line[1]]]}", text)
    # Blender would give faces that come before any usemtl the first material that follows.
    if tokens and has_bare_faces(text):
        text = "\nusemtl none" + text
    # Blender looks for an MTL of the same name, so the copy must not be named as the original is.
    copy = folder / f"{re.sub(r'[^A-Za-z0-9_-]', '_', path.stem)[:40]}.clean.obj"
    with located(f"{copy}: "):
        write_text(copy, _NOT_GEOMETRY.sub("", text).lstrip("\n") + "\n")
    return copy, {token: name for name, token in tokens.items()}


def _from_bytes(vertex: re.Match[str]) -> str:
    """Rescale a vertex's colour from 0..255, as scanners write it, to 0..1."""
    return vertex[1] + "".join(f" {float(each) / 255:.7f}" for each in vertex[2].split())
