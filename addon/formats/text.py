"""Reading and writing text files: the one place that knows of encodings and size limits."""

from __future__ import annotations

import codecs
import os
import re
import secrets
from pathlib import Path

from ..scene.errors import InputError

MEGABYTE = 1 << 20

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors, slides and web pages put in place of plain characters.
_TYPESET = {"\u00a0": " ", "\u202f": " ", "\u3000": " ", "\u2212": "-", "\u200b": "", "\ufeff": ""}

# Bytes that are not UTF-8, as "surrogateescape" marks them.
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_OUTSIDE_COMMENT = re.compile("(?m)^[^#\n\udc80-\udcff]*+[\udc80-\udcff]")


def read_text(path: Path, limit: int, warnings: list[str] | None = None) -> str:
    """A file's text, with "\\n" between lines. `limit` is in bytes."""
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if path.exists() and not path.is_file():
            raise InputError("this is not an ordinary file")
        check_length(path.stat().st_size, limit)
        return decode(path.read_bytes(), warnings)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None


def check_length(length: int, limit: int) -> None:
    if length > limit:
        raise InputError(
            f"it is {length / MEGABYTE:.1f} MB long; the limit is {limit // MEGABYTE} MB"
        )


def decode(data: bytes, warnings: list[str] | None = None) -> str:
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"it starts as {encoding.upper()} text, but is damaged") from None
        text = with_newlines(data.decode("utf-8-sig", "surrogateescape"))
        if warnings is not None and (stray := _STRAY_OUTSIDE_COMMENT.search(text)):
            line = text.count("\n", 0, stray.end()) + 1
            warnings.append(
                f"line {line} is not UTF-8, so it is read as Windows-1252; "
                "if a name is garbled, save the file as UTF-8"
            )
        text = _STRAY.sub(_western, text)
    # Old editors end a file with Ctrl-Z, and some exporters with a C string's terminator.
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("it is not a text file")
    return with_newlines(text)


def with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def plain(text: str) -> str:
    """The text with typeset spaces and minus signs put back to ASCII."""
    if not text.isascii():
        for typeset, ascii_form in _TYPESET.items():
            text = text.replace(typeset, ascii_form)
    return text


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, so that the path holds either the whole text or what it held before."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_bytes(text.encode("utf-8", "replace"))
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"it cannot be written: {error.strerror}") from None


def number_text(value: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows as a zero in every other byte of its ASCII characters.
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 8:
            return encoding
    return None


def _western(stray: re.Match[str]) -> str:
    """Only names and comments can suffer if the code page is not the Western one."""
    byte = bytes([ord(stray[0]) & 0xFF])
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1")
