"""Parsing text (ASCII) FBX into the tree that `binary.py` makes of a binary file."""

from __future__ import annotations

import base64
import binascii
import re
from typing import Any, NamedTuple

import numpy as np

from ...scene.errors import InputError, shown
from ..assets import MAX_DEPTH
from ..text import MEGABYTE

MAX_BYTES = 256 * MEGABYTE
MAX_TOKENS = 5_000_000

_TOKEN = re.compile(
    r"""(?:[\s,]++|;[^\n]*+)*+(?:
        (?P<key>[A-Za-z_][\w|-]*+)[ \t]*+:
      | "(?P<string>[^"\n]*+)"
      | (?P<numbers>[-+.\d](?:[-+.,\d\s]++|(?<=[.\d])[eE]|\#[A-Za-z]++|(?<=[-,])(?:nan|inf))*+)
      | (?P<array>\*\d++\s*+\{(?:\s*+a\s*+:)?+(?P<items>[^{}]*+)\})
      | (?P<word>\w++)
      | (?P<brace>[{}])
      | (?P<end>\Z)
      | (?P<stray>.)
    )""",
    re.VERBOSE,
)
# FBX 6 writes these arrays as plain lists of values.
_ARRAYS = (
    *(b"Vertices", b"PolygonVertexIndex", b"Edges", b"Materials", b"TextureId", b"Colors"),
    *(b"ColorIndex", b"Normals", b"UV", b"UVIndex", b"Smoothing", b"Indexes", b"Weights"),
)


class Record(NamedTuple):
    """Its fields are named as in `binary.Record`. Text is bytes, as it is there."""

    id: bytes
    props: list[Any]
    elems: list[Record]


class TextArray(NamedTuple):
    """An array's numbers, left as text until they are needed. Most never are."""

    text: str

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.text.replace(",", " ").split(), float).astype(dtype or float)


def is_text(head: bytes) -> bool:
    """Whether a file that starts with these bytes is text FBX."""
    return b"\0" not in head and bool(re.search(rb"; FBX|FBX\w+:|Objects: *\{", head))


def parse(text: str) -> Record:
    """The file's records, up to its animation takes, which only Blender's importer needs."""
    root = last = Record(b"", [], [])
    parents = [root]

    def refuse(at: int, cause: str) -> InputError:
        return InputError(f"line {text.count(chr(10), 0, at) + 1}: {cause}")

    for count, token in enumerate(_TOKEN.finditer(text)):
        kind, at = token.lastgroup, token.end()
        if count > MAX_TOKENS:
            raise refuse(at, f"there are more than {MAX_TOKENS:,} values, which is the limit")
        if kind == "key":
            if token["key"] == "Takes" and len(parents) == 1:
                break
            last = Record(token["key"].encode(), [], [])
            parents[-1].elems.append(last)
        elif kind == "end":
            if len(parents) > 1:
                raise refuse(at, "the file is cut short")
        elif token["brace"] == "{":
            if len(parents) > MAX_DEPTH:
                raise refuse(at, f"records are nested more than {MAX_DEPTH} deep, the limit")
            parents.append(last)
        elif token["brace"] == "}" and len(parents) > 1:
            parents.pop()
        elif kind in ("brace", "stray"):
            is_last = "}" not in text[at:] and len(parents) > 1
            cause = "the file is cut short" if is_last else f"{shown(token[kind])} is out of place"
            raise refuse(at, cause)
        else:
            try:
                _add_values(last, token)
            except (ValueError, binascii.Error):
                raise refuse(at, f"a value of {last.id.decode()} is damaged") from None
    return root


def _add_values(record: Record, token: re.Match[str]) -> None:
    if token["array"]:
        record.props.append(TextArray(token["items"]))
    elif token["numbers"] and (record.id in _ARRAYS or len(token["numbers"]) > 1000):
        record.props.append(TextArray(token["numbers"]))
    elif token["numbers"]:
        record.props.extend(map(_number, token["numbers"].replace(",", " ").split()))
    elif record.id == b"Content":  # An embedded file, as one or more strings of base64.
        record.props.append(base64.b64decode(token["string"] or ""))
    else:
        record.props.append((token["word"] or token["string"]).replace("&quot;", '"').encode())


def _number(text: str) -> float:
    if "#" in text:  # Windows prints a number that is not finite as 1.#IND or 1.#INF.
        return float("nan")
    return int(text) if text.lstrip("+-").isdigit() else float(text)
