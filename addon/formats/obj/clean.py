"""A copy of an OBJ file that Blender's importer cannot misread."""

from __future__ import annotations

import re
from pathlib import Path

from ...scene.errors import located
from ..text import write_text
from .geometry import check_geometry
from .lines import USEMTL, plain_lines
from .materials import resolve

_NOT_GEOMETRY = re.compile(r"\n(?!v |f |v[tn] |[sog] |usemtl[ \n])[^\n]*")
_TRAILING_COMMENT = re.compile(r"(\n(?:v[tn]?|f|s) [^\n#]*+)(?<!\d\.)#[^\n]*")


def clean_copy(path: Path, folder: Path) -> tuple[Path, dict[str, str]]:
    """The copy, in `folder`, and the name in `read(path).materials` of each token that it uses."""
    with located(f"{path.name}: "):
        text = plain_lines(path)
        if re.search(r"#(?<!\n#)", text):
            text = _TRAILING_COMMENT.sub(r"\1", text)
        check_geometry(text)
    _, names, _ = resolve(path, text)
    tokens = {name: f"m{index}" for index, name in enumerate(dict.fromkeys(names.values()))}
    text = USEMTL.sub(lambda line: f"\nusemtl {tokens[names[line[1]]]}", text)
    # Blender would give faces that come before any usemtl the first material that follows.
    if tokens and text.find("\nf ", 0, text.find("\nusemtl")) >= 0:
        text = "\nusemtl none" + text
    # Blender looks for an MTL of the same name, so the copy must not be named as the original is.
    copy = folder / f"{re.sub(r'[^A-Za-z0-9_-]', '_', path.stem)[:40]}.clean.obj"
    with located(f"{copy}: "):
        write_text(copy, _NOT_GEOMETRY.sub("", text).lstrip("\n") + "\n")
    return copy, {token: name for name, token in tokens.items()}
