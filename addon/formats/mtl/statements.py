"""The lines of an MTL file, and the numbers and names in them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...scene.errors import InputError, shown
from ..text import plain

UNNAMED = "unnamed"
MAX_LINE = 4096

COLORS = {"Ka": "ambient", "Kd": "diffuse", "Ks": "specular", "Ke": "emission"}
MAPS = {f"map_{word}": key for word, key in (*COLORS.items(), ("Ns", "shininess"), ("d", "alpha"))}

NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


class Statement(NamedTuple):
    line: int
    keyword: str
    rest: str

    @property
    def words(self) -> list[str]:
        """The words after the keyword, up to any comment."""
        return re.sub(r"(?<!\d\.)#.*", "", self.rest).split()

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {self.keyword} is {shown(self.rest)}; {cause}")

    def numbers(self, *counts: int, skip: int = 0) -> list[float]:
        """Return the numbers after the first `skip` words. `counts` says how many there may be."""
        words = [word.rstrip(",;") for word in self.words[skip:] if word.rstrip(",;")]
        if len(words) not in counts or not all(map(NUMBER.fullmatch, words)):
            wanted = "one finite number" if counts == (1,) else "one or three finite numbers"
            raise self.error(f"it must be {wanted}, with spaces between any two")
        return [to_number(word) for word in words]


def to_number(word: str) -> float:
    """Parse a number. MTL separates numbers by spaces, so a comma in one is a decimal comma."""
    return float(word.replace(",", "."))


def material_name(text: str) -> str:
    """Normalise a name from newmtl or usemtl. "#" is kept, since 3ds Max writes "Material #2"."""
    return " ".join(plain(text).split()) or UNNAMED


def statements(text: str) -> Iterator[Statement]:
    """Yield the file's statements, joining continued lines and skipping comment lines."""
    pending, first = "", 0
    for number, line in enumerate([*plain(text).split("\n"), ""], 1):
        if line.lstrip().startswith("#"):
            continue
        first = first if pending else number
        line = f"{pending} {line}".strip()
        if len(line) > MAX_LINE:
            raise InputError(f"line {first} is longer than the limit of {MAX_LINE} characters")
        # A backslash joins lines, unless it ends a Windows folder in a comment or a path.
        pending = line[:-1] if line.endswith((" \\", "\t\\")) and " #" not in line else ""
        if line and not pending:
            keyword, *rest = line.split(None, 1)
            yield Statement(first, keyword, "".join(rest))
