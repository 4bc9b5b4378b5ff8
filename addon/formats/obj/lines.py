"""An OBJ file's text in one plain spelling. Whole-text operations keep large files fast."""

from __future__ import annotations

import re
from pathlib import Path

from ..text import MEGABYTE, plain, read_text

MAX_BYTES = 1024 * MEGABYTE

USEMTL = re.compile(r"\nusemtl(?![^ \n])([^\n]*)")
# A vertex that has a colour: all before the colour, and its three numbers.
PAINTED = re.compile(r"(\nv(?: ++[^ \n#]++){3})((?: ++[-+.\d][-+.\deE]*+){3})")
MTLLIB = re.compile(r"\nmtllib ([^\n]*)")


def plain_lines(path: Path, warnings: list[str] | None = None) -> str:
    """The text with a newline before each line, so that line n follows the nth newline."""
    text = "\n" + plain(read_text(path, MAX_BYTES, warnings)).replace("\t", " ") + "\n"
    if "\\\n" in text:
        text = _joined(text)
    text = re.sub(r"\n +", "\n", text)
    return re.sub(r"\n[A-Z][A-Za-z]*", lambda keyword: keyword[0].lower(), text)


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset + 1)


def _joined(text: str) -> str:
    """Lines that end in a backslash, joined. Blank lines after them keep the numbering."""

    def join(match: re.Match[str]) -> str:
        return match[0].replace("\\\n", " ") + "\n" * match[0].count("\\\n")

    return re.sub(r"\n *+[vfVF][tnTN]? (?:[^\n\\#]*+\\\n)++[^\n]*", join, text)
