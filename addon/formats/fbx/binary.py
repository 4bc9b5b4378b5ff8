"""Binary FBX to a tree of records, and back.

A record holds the offset of its end, its name, its values and its child records. An empty record
closes each list of records. Each value starts with a letter that gives its type.
"""

from __future__ import annotations

import struct
import zlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...scene import InputError
from ..assets import MAX_DEPTH
from ..text import MEGABYTE

MAX_BYTES = 1024 * MEGABYTE
_MAGIC = b"Kaydara FBX Binary  \x00\x1a\x00"
_START = len(_MAGIC) + 4
_OLDEST = 7100
_NUMBERS = {
    letter: struct.Struct(f"<{code}") for letter, code in zip("ZYBCIFDL", "bh?cifdq", strict=True)
}
_ARRAYS = {"b": "i1", "c": "u1", "i": "<i4", "l": "<i8", "f": "<f4", "d": "<f8"}
_LENGTH, _ARRAY_HEAD = struct.Struct("<I"), struct.Struct("<III")
# The footer has a start and an end of these lengths. Zeros align its end to 16 bytes.
_FOOTER_START, _FOOTER_END = 20, 140


@dataclass(eq=False)
class Record:
    """`types` has the letter of each value in `props`. Text is bytes."""

    id: bytes
    types: str = ""
    props: list[Any] = field(default_factory=list)
    elems: list[Record] = field(default_factory=list)
    # Autodesk's reader wants the closing record on a few kinds of record that have no children.
    is_closed: bool = False


class BinaryArray(NamedTuple):
    """An array's numbers, left as stored until they are needed. Most never are."""

    letter: str
    length: int
    is_compressed: int
    data: memoryview

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        stored = np.dtype(_ARRAYS[self.letter])
        size = self.length * stored.itemsize
        if size > MAX_BYTES:
            raise InputError(f"an array is over {MAX_BYTES // MEGABYTE:,} MB, which is the limit")
        try:
            data = (
                zlib.decompressobj().decompress(self.data, size + 1)
                if self.is_compressed
                else self.data
            )
        except zlib.error:
            raise InputError("it is damaged: an array cannot be decompressed") from None
        if len(data) != size:
            raise InputError("it is damaged: an array does not have the length that it states")
        return np.frombuffer(data, stored).astype(dtype or stored)


class File(NamedTuple):
    """A whole file. `root` has the top-level records as its children."""

    version: int
    root: Record
    footer: bytes


def parse(data: bytes) -> File:
    """Read a file's bytes. Raise InputError if it is no FBX, too old, cut short or damaged."""
    if not data.startswith(_MAGIC):
        raise InputError("it is not an FBX file")
    version = int.from_bytes(data[len(_MAGIC) : _START], "little")
    if len(data) >= _START and version < _OLDEST:
        raise InputError(f"it is FBX {version / 1000:g}; Blender reads 7.1 and later")
    head, view = _record_head(version), memoryview(data)
    cut_short = InputError(f"the file is cut short: it ends at byte {len(data):,}, inside a record")

    def read_children(parent: Record, at: int, limit: int, depth: int) -> int:
        """Add the records from `at` to `parent`, and return the offset at which they end."""
        if depth > MAX_DEPTH:
            raise InputError(f"records are nested more than {MAX_DEPTH} deep, the limit")
        while at < limit or not depth:
            if at + head.size > len(data):
                raise cut_short
            start, (end, count, _, name_length) = at, head.unpack_from(data, at)
            at += head.size
            if end == 0:
                parent.is_closed = True
                break
            if end > len(data) and not depth:
                raise cut_short
            record = Record(data[at : at + name_length])
            try:
                at = _read_values(record, view[: min(end, limit)], at + name_length, count)
                is_whole = at <= end <= limit and read_children(record, at, end, depth + 1) == end
            except (KeyError, IndexError, struct.error):
                is_whole = False
            if not is_whole:
                raise InputError(f"it is damaged at byte {start:,}")
            parent.elems.append(record)
            at = end
        return at

    root = Record(b"")
    return File(version, root, data[read_children(root, _START, len(data), 0) :])


def encode(file: File) -> bytearray:
    """Return the bytes of a file that was parsed, with any changes made to its records."""
    head, out = _record_head(file.version), bytearray(_MAGIC + _LENGTH.pack(file.version))

    def write_children(parent: Record) -> None:
        for record in parent.elems:
            start = len(out)
            values = b"".join(map(_value_bytes, record.types, record.props))
            out.extend(bytes(head.size) + record.id + values)
            write_children(record)
            head.pack_into(out, start, len(out), len(record.props), len(values), len(record.id))
        if parent.elems or parent.is_closed:
            out.extend(bytes(head.size))

    write_children(file.root)
    out.extend(file.footer[:_FOOTER_START])
    out.extend(bytes(16 - len(out) % 16) + file.footer[-_FOOTER_END:])
    return out


def _record_head(version: int) -> struct.Struct:
    """The offset of a record's end, its number of values, their length, and its name's length."""
    return struct.Struct("<QQQB" if version >= 7500 else "<IIIB")


def _read_values(record: Record, data: memoryview, at: int, count: int) -> int:
    """Add `count` values to a record, and return the offset at which they end."""
    letters = []
    for _ in range(count):
        letters.append(letter := chr(data[at]))
        at += 1
        if letter in "SR":
            (size,) = _LENGTH.unpack_from(data, at)
            at += _LENGTH.size
            record.props.append(bytes(data[at : at + size]))
        elif letter in _ARRAYS:
            length, is_compressed, size = _ARRAY_HEAD.unpack_from(data, at)
            at += _ARRAY_HEAD.size
            record.props.append(BinaryArray(letter, length, is_compressed, data[at : at + size]))
        else:
            size = _NUMBERS[letter].size
            record.props.extend(_NUMBERS[letter].unpack_from(data, at))
        at += size
    record.types = "".join(letters)
    return at


def _value_bytes(letter: str, value: Any) -> bytes:
    if letter in "SR":
        body = _LENGTH.pack(len(value)) + value
    elif letter in _ARRAYS:
        body = _ARRAY_HEAD.pack(value.length, value.is_compressed, len(value.data)) + value.data
    else:
        body = _NUMBERS[letter].pack(value)
    return letter.encode() + body
