"""Knowing that an earlier run made a frame from the very same scene and settings."""

from __future__ import annotations

import dataclasses
import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from .step import Finding

FOLDER = ".classic-shading"
_PACKAGE = Path(__file__).parents[1]


def key(*values: object) -> str:
    """A digest of plain data, arrays included."""
    digest = hashlib.sha256()
    for leaf in leaves(values):
        if isinstance(leaf, np.ndarray):
            digest.update(f"{leaf.dtype}{leaf.shape}".encode())
            digest.update(np.ascontiguousarray(leaf).data)
        else:
            digest.update(f"{leaf!r},".encode())
    return digest.hexdigest()


def leaves(value: object) -> Iterator[object]:
    """All that nested dataclasses, mappings and lists hold, each list after its length."""
    if dataclasses.is_dataclass(value):
        value = [getattr(value, each.name) for each in dataclasses.fields(value)]
    elif isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        yield len(value)
        for each in value:
            yield from leaves(each)
    else:
        yield value


def file_digest(path: Path) -> str:
    """Of the content, since a file's time survives `cp -p`; "" if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def code_digest() -> str:
    """Of this package and its shaders, which decide a picture as much as the scene does."""
    folders = _PACKAGE, _PACKAGE.resolve().parent / "shaders_osl"
    paths = (p for each in folders for p in each.rglob("*") if p.suffix in (".py", ".osl", ".h"))
    return key([file_digest(each) for each in sorted(paths)])


def record_path(picture: Path) -> Path:
    return picture.parent / FOLDER / f"{picture.name}.json"


def record(key: str, finding: Finding, outputs: Mapping[Path, Path]) -> str:
    files = {str(target): file_digest(finished) for target, finished in outputs.items()}
    return json.dumps({"key": key, "files": files, "finding": finding})


def recall(picture: Path, key: str) -> Finding | None:
    """The earlier finding, if it has this key and all its files are as they were written."""
    try:
        earlier = json.loads(record_path(picture).read_bytes())
        intact = (file_digest(Path(name)) == digest for name, digest in earlier["files"].items())
        return dict(earlier["finding"]) if earlier["key"] == key and all(intact) else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
