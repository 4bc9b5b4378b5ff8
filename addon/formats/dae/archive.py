"""Zipped COLLADA: `.zae`, and SketchUp's and Google Earth's `.kmz`.

Members are read into memory and never written to disk, so a member's name cannot reach any file.
"""

from __future__ import annotations

import html
import io
import posixpath
import re
import zipfile
import zlib
from pathlib import Path
from urllib.parse import unquote

from ...scene.errors import InputError, shown
from ..assets import read_bytes, reading
from ..paths import absolute, folded
from ..text import MEGABYTE, check_length

# The limit on the archive itself, and on all that is unpacked from it.
MAX_BYTES = 512 * MEGABYTE
MAX_MEMBERS = 10_000
_MAX_INDEX_BYTES = 8 * MEGABYTE
# In a .zae's manifest.xml and in a .kmz's KML: the name of a model, and another name for an image.
_MODEL = re.compile(r"(?i)<(?:\w{1,9}:)?(?:dae_root|href)>\s*+([^<#]{1,500})")
_ALIAS = re.compile(r"<Alias>" + r"\s*+<(\w{6})Href>([^<]{1,500})</\w{6}Href>" * 2)


class Archive:
    def __init__(self, path: Path) -> None:
        self._path = absolute(path)
        data = read_bytes(path, MAX_BYTES)
        if data.count(b"PK\1\2") > MAX_MEMBERS:  # Each entry of the zip's directory starts so.
            raise InputError(f"it holds more than {MAX_MEMBERS:,} files, which is the limit")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise InputError("it is not a zip archive, or it is cut short") from None
        self._members = {
            _key(each.filename): each
            for each in self._zip.infolist()
            if not (each.is_dir() or each.filename.startswith("__MACOSX/"))
        }
        self._unpacked: dict[str, bytes] = {}
        self._aliases: dict[str, str] = {}
        self._folder = ""

    def model(self, limit: int, notes: list[str]) -> tuple[str, bytes]:
        """The name and bytes of the COLLADA file that the archive's index names, or its first."""
        named = []
        for key in self._members:
            if key == "manifest.xml" or key.endswith(".kml"):
                text = self._read(key, _MAX_INDEX_BYTES).decode("utf-8", "replace")
                named += [_key(unquote(html.unescape(x.strip()))) for x in _MODEL.findall(text)]
                for first, one, _, other in _ALIAS.findall(text):
                    source, target = (one, other) if first == "source" else (other, one)
                    self._aliases[_key(html.unescape(source))] = html.unescape(target)
        every = [key for key in self._members if key.endswith(".dae")]
        models = [key for key in dict.fromkeys(named) if key in every] or every
        if not models:
            raise InputError("it holds no COLLADA model: none of its files ends in .dae")
        name = self._members[models[0]].filename
        if len(models) > 1:
            notes.append(f"only {shown(name)}, the first of its {len(models)} models, is read")
        self._folder = posixpath.dirname(models[0])
        return name, self._read(models[0], limit)

    def image(self, written: str) -> tuple[Path, bytes] | None:
        """A name for an image that the model uses, and its bytes. Only the archive is searched."""
        wanted = _key(self._aliases.get(_key(written), written))
        file_name = posixpath.basename(wanted)
        same_name = (key for key in self._members if posixpath.basename(key) == file_name)
        for key in (_key(f"{self._folder}/{wanted}").lstrip("/"), wanted, next(same_name, "")):
            if key in self._members:
                name = re.split(r"[/\\]", self._members[key].filename)[-1]
                safe = re.sub(r"[^\w .-]", "_", name).strip(". ") or "image"
                return self._path / safe, self._read(key, MAX_BYTES)
        return None

    def _read(self, key: str, limit: int) -> bytes:
        if key not in self._unpacked:
            member = self._members[key]
            if member.file_size + sum(map(len, self._unpacked.values())) > MAX_BYTES:
                raise InputError(f"it unpacks to more than {MAX_BYTES // MEGABYTE} MB, the limit")
            with reading(shown(member.filename)):
                check_length(member.file_size, limit)
                self._unpacked[key] = self._unpack(member)
        return self._unpacked[key]

    def _unpack(self, member: zipfile.ZipInfo) -> bytes:
        if member.flag_bits & 1:
            raise InputError("it is protected by a password")
        # With other methods, Python cannot stop at the size that the directory declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is compressed by a method other than zip's usual Deflate")
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
            raise InputError("its compressed data is damaged") from None


def _key(name: str) -> str:
    """A member's name with backslashes, letter case and `./` forgiven."""
    return posixpath.normpath(folded(name).replace("\\", "/"))
