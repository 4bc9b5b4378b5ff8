"""Checking an OBJ's numbers. Blender's importer reads a bad one as 0 and drops a bad face."""

from __future__ import annotations

import re

import numpy as np

from ...scene.errors import InputError, shown
from ...scene.transforms import Ints
from ..text import MEGABYTE
from .lines import line_at

# The bounds on digits and exponent keep a number within a 32-bit float.
_NUMBER = r"(?: ++[-+]?+(?:\d{1,18}+(?:\.\d*+)?+|\.\d++)(?:[eE](?:-\d++|\+?0*1?\d))?)"
_INDEX = r"-?+\d{1,18}+"
_CORNER = rf"(?: ++{_INDEX}(?:/(?:{_INDEX})?+(?:/(?:{_INDEX})?+)?+)?+)"
_FORMS = {
    "v": (rf"{_NUMBER}{{3,7}}+", "three finite numbers"),
    "vn": (rf"{_NUMBER}{{3,4}}+", "three finite numbers"),
    "vt": (rf"{_NUMBER}{{1,3}}+", "one to three finite numbers"),
    "f": (rf"{_CORNER}*+", "corners written as 1, 1/1, 1//1 or 1/1/1"),
}
_BAD_LINE = re.compile(
    r"\n(?:"
    + "|".join(rf"{word}(?=[ \n])(?!{form} *+\n)" for word, (form, _) in _FORMS.items())
    + r")[^\n]*",
    re.ASCII,
)
_NOUNS = ("vertex", "texture coordinate", "normal")
_CHUNK = 2 * MEGABYTE
_NEWLINE, _SPACE, _SLASH = b"\n /"


def check_geometry(text: str) -> None:
    """Raise InputError for a malformed line, a bad index, or a file with no faces."""
    if bad := _BAD_LINE.search(text):
        line = bad[0].strip()
        word = line.split(" ")[0]
        comma = word != "f" and re.search(r"\d,\d", line)
        cause = "decimal points, not decimal commas" if comma else _FORMS[word][1]
        raise InputError(f"line {line_at(text, bad.start())}: {shown(line)} needs {cause}")
    if not re.search(r"\nf(?: ++[^ \n]++){3}", text):
        raise InputError("there are no faces")
    counts = np.zeros(3, dtype=np.int64)
    start = 0
    while start < len(text) - 1:
        end = text.index("\n", min(start + _CHUNK, len(text) - 1))
        chunk = text[start:end].encode("ascii", "replace")
        if fault := _first_bad_index(chunk, counts):
            raise InputError(f"line {line_at(text, start) + fault[0]}: {fault[1]}")
        start = end


def _first_bad_index(chunk: bytes, counts: Ints) -> tuple[int, str] | None:
    """Find the first face index that is out of range. Return its line in the chunk, and a message.

    Return None if there is none. `counts` holds the numbers of v, vt and vn lines before the chunk,
    and is updated in place.
    """
    data = np.frombuffer(chunk + b"\n\n\n", dtype=np.uint8)
    starts = np.flatnonzero(data[: len(chunk)] == _NEWLINE)
    first, second, third = (data[starts + offset] for offset in (1, 2, 3))
    kinds = [second == _SPACE, *((second == letter) & (third == _SPACE) for letter in b"tn")]
    defined = counts[:, None] + np.cumsum(np.array(kinds) & (first == ord("v")), axis=1)
    counts[:] = defined[:, -1]
    is_face = (first == ord("f")) & (second == _SPACE)
    faces = data[: len(chunk)][np.repeat(is_face, np.diff(starts, append=len(chunk)))]
    in_number = (faces == ord("-")) | ((faces >= ord("0")) & (faces <= ord("9")))
    before = np.flatnonzero(in_number[1:] & ~in_number[:-1])
    if not len(before):
        return None
    indices = np.fromstring(
        np.where(in_number, faces, _SPACE).astype("u1").tobytes(), "i8", sep=" "
    )
    after_slash = faces[before] == _SLASH
    is_normal = after_slash & (np.roll(after_slash, 1) | (faces[before - 1] == _SLASH))
    slots = after_slash.astype(int) + is_normal
    lines = np.flatnonzero(is_face)[np.searchsorted(np.flatnonzero(faces == _NEWLINE), before) - 1]
    limits = defined[slots, lines]
    # Exporters write vt and vn indices into files that have none; Blender passes over those.
    wrong = ((indices == 0) | (np.abs(indices) > limits)) & ((slots == 0) | (limits > 0))
    if not wrong.any():
        return None
    at = wrong.argmax()
    return int(lines[at]), (
        f"a face uses {_NOUNS[slots[at]]} {indices[at]}; "
        f"they count from 1, and {limits[at]} come before this line"
    )
