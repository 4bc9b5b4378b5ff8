"""Normalising an OBJ file's text. Operations on the whole text keep large files fast."""

from __future__ import annotations

import re
from pathlib import Path

from ..text import MEGABYTE, plain, read_text

MAX_BYTES = 1024 * MEGABYTE

USEMTL = re.compile(r"\nusemtl(?![^ \n])([^\n]*)")
# Matches a vertex that has a colour. The groups are the text before the colour, and the colour.
PAINTED = re.compile(r"(\nv(?: ++[^ \n#]++){3})((?: ++[-+.\d][-+.\deE]*+){3})")
MTLLIB = re.compile(r"\nmtllib ([^\n]*)")


def plain_lines(path: Path, warnings: list[str] | None = None) -> str:
    """Read the file, with lower-case keywords, no tabs or indentation, and continued lines joined.

    Every line has a newline before it, so line n follows the nth newline.
    """
    text = "\n" + plain(read_text(path, MAX_BYTES, warnings)).replace("\t", " ") + "\n"
    if "\\\n" in text:
        text = _joined(text)
    text = re.sub(r"\n +", "\n", text)
    return re.sub(r"\n[A-Z][A-Za-z]*", lambda keyword: keyword[0].lower(), text)


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset + 1)


def _joined(text: str) -> str:
    """Join geometry lines that end in a backslash.

    Blank lines are added to keep the line numbers.
    """

    def join(match: re.Match[str]) -> str:
        return match[0].replace("\\\n", " ") + "\n" * match[0].count("\\\n")

    return re.sub(r"\n *+[vfVF][tnTN]? (?:[^\n\\#]*+\\\n)++[^\n]*", join, text)
