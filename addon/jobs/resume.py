"""Records of finished frames, so that a later run can skip those whose inputs have not changed."""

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
    """Return a digest of plain data, which may hold arrays."""
    digest = hashlib.sha256()
    for leaf in leaves(values):
        if isinstance(leaf, np.ndarray):
            digest.update(f"{leaf.dtype}{leaf.shape}".encode())
            digest.update(np.ascontiguousarray(leaf).data)
        else:
            digest.update(f"{leaf!r},".encode())
    return digest.hexdigest()


def leaves(value: object) -> Iterator[object]:
    """Yield every value in nested dataclasses, mappings and lists, and each list's length first."""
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
    """Return a digest of a file's content, or "" if it cannot be read.

    The file's time would not do, since a copy can keep the time of its original.
    """
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def code_digest() -> str:
    """Return a digest of this package and its shaders, since a new version may draw otherwise."""
    folders = _PACKAGE, _PACKAGE.resolve().parent / "shaders_osl"
    paths = (p for each in folders for p in each.rglob("*") if p.suffix in (".py", ".osl", ".h"))
    return key([file_digest(each) for each in sorted(paths)])


def record_path(picture: Path) -> Path:
    return picture.parent / FOLDER / f"{picture.name}.json"


def record(key: str, finding: Finding, outputs: Mapping[Path, Path]) -> str:
    files = {str(target): file_digest(finished) for target, finished in outputs.items()}
    return json.dumps({"key": key, "files": files, "finding": finding})


def recall(picture: Path, key: str) -> Finding | None:
    """Return an earlier run's finding, if it has this key and its files are unchanged."""
    try:
        earlier = json.loads(record_path(picture).read_bytes())
        intact = (file_digest(Path(name)) == digest for name, digest in earlier["files"].items())
        return dict(earlier["finding"]) if earlier["key"] == key and all(intact) else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
