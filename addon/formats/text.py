"""Reading and writing text files: the one place that knows of encodings and size limits."""

from __future__ import annotations

import codecs
import itertools
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from .. import file_formats
from ..scene.errors import InputError, shown
from . import code_pages
from .paths import find_file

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

_NOT_ASCII_LINE = re.compile(rb"(?m)^[^\n\x80-\xff]*+[\x80-\xff].*")
_NOT_ASCII = re.compile("[^\0-\x7f]")
# Bytes that are not UTF-8, as "surrogateescape" marks them.
_STRAY = re.compile("[\udc80-\udcff]")
# Other text is hardly ever valid UTF-8 by chance for as long as one of these characters.
_THREE_BYTES = re.compile(rb"[\xe0-\xf4]")
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 400
_chosen_page: ContextVar[str | None] = ContextVar("encoding", default=None)


def checked_encoding(name: str | None) -> str | None:
    """Return the name of a code page, after checking that it exists and leaves ASCII as it is."""
    try:
        if name is None or b"a 1.\n".decode(name) == "a 1.\n":
            b"\xe9".decode(name or "ascii", "replace")  # Some codecs, such as IDNA, refuse this.
            return name
    except (LookupError, TypeError, ValueError):
        pass
    raise InputError(f"encoding is {shown(name)}; name a code page, such as cp932, gbk or cp1250")


@contextmanager
def encoding(name: str | None) -> Iterator[None]:
    """Inside this block, read files that are not Unicode in this code page. With None, guess it."""
    before = _chosen_page.set(checked_encoding(name))
    try:
        yield
    finally:
        _chosen_page.reset(before)


def read_text(path: Path, limit: int, warnings: list[str] | None = None) -> str:
    """Read a text file in any encoding and with any line endings. `limit` is in bytes."""
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if path.exists() and not path.is_file():
            raise InputError("this is not an ordinary file")
        check_length(path.stat().st_size, limit)
        return decode(path.read_bytes(), warnings, path)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None


def check_length(length: int, limit: int) -> None:
    if length > limit:
        raise InputError(
            f"it is {length / MEGABYTE:.1f} MB long; the limit is {limit // MEGABYTE} MB"
        )


def decode(data: bytes, warnings: list[str] | None = None, path: Path | None = None) -> str:
    wide = _wide_encoding(data)
    try:
        text = data.decode(wide or "utf-8-sig")
    except UnicodeDecodeError:
        if wide:
            raise InputError(f"it starts as {wide.upper()} text, but is damaged") from None
        binary = b"\0" in data.rstrip(b"\0\x1a")
        text = (
            "\0." if binary else _decode_code_page(data, [] if warnings is None else warnings, path)
        )
    # Old editors end a file with Ctrl-Z, and some exporters with a C string's terminator.
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("it is not a text file")
    return with_newlines(text)


def _decode_code_page(data: bytes, warnings: list[str], path: Path | None) -> str:
    """Decode text that is in a code page. Any lines of UTF-8 among it are read as UTF-8."""
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    strays = (each for each in _NOT_ASCII_LINE.finditer(data) if not _is_utf8(each[0]))
    sample = list(itertools.islice(strays, _SAMPLE_LINES))
    in_use = [each for each in sample if not each[0].split(b"#")[0].isascii()]
    page, sure = _chosen_page.get(), True
    marked = b"".join(each[0] for each in sample).decode("utf-8", "surrogateescape")
    # With as many good characters as stray bytes, it is UTF-8 that has been damaged.
    damaged = page is None and 2 * len(_STRAY.findall(marked)) <= len(_NOT_ASCII.findall(marked))
    if damaged:
        page, sure = code_pages.WESTERN, False
    elif page is None:
        lines = [each[0][:_SAMPLE_WIDTH] for each in sample] + _lines_of_mtl(path)
        page, sure = code_pages.guess(lines, path.parent if path else None)
    else:
        for each in in_use:
            if "\ufffd" in each[0].decode(page, "replace"):
                line = data.count(b"\n", 0, each.start()) + 1
                raise InputError(f"line {line} is not {page} text; give another --encoding")
    if in_use and not sure:
        line = data.count(b"\n", 0, in_use[0].start()) + 1
        warnings.append(
            f"line {line} is not UTF-8, and {code_pages.LABELS[page]} is a guess; "
            "if a name is garbled, give --encoding or save the file as UTF-8"
        )

    if damaged:
        text = data.decode("utf-8", "surrogateescape")
        return _STRAY.sub(lambda x: bytes([ord(x[0]) & 0xFF]).decode(page, "replace"), text)

    def recoded(line: re.Match[bytes]) -> bytes:
        text = line[0].decode(page, "replace")
        likely = not in_use or page == code_pages.WESTERN or "\ufffd" in text
        keep = (likely or _THREE_BYTES.search(line[0])) and _is_utf8(line[0])
        return line[0] if keep else text.encode("utf-8", "replace")

    return _NOT_ASCII_LINE.sub(recoded, data).decode()


def _lines_of_mtl(path: Path | None) -> list[bytes]:
    """Return the non-UTF-8 lines of an OBJ's MTL, whose names help to guess their code page."""
    is_obj = path and file_formats.of(path) == file_formats.OBJ
    if not (path and is_obj and (library := find_file(f"{path.stem}.mtl", path.parent))):
        return []
    with library.open("rb") as file:
        lines = file.read(MEGABYTE).splitlines()
    return [each[:_SAMPLE_WIDTH] for each in lines if not _is_utf8(each)][:_SAMPLE_LINES]


def _is_utf8(data: bytes) -> bool:
    return data.decode("utf-8", "ignore").encode() == data


def with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def plain(text: str) -> str:
    """Replace typeset spaces and minus signs by their ASCII forms."""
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
    """Return the shortest text that reads back as this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _wide_encoding(data: bytes) -> str | None:
    """Return the name of the data's encoding if it is UTF-16 or UTF-32."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # With no mark, UTF-16 shows as a zero in every other byte of its ASCII characters.
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 8:
            return name
    return None
