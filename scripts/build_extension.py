"""Write the Blender extension as a zip in dist/. Needs only the standard library."""

from __future__ import annotations

import argparse
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = ROOT / "blender_manifest.toml"
# A fixed date, so that the same sources give the same bytes.
DATE = (1980, 1, 1, 0, 0, 0)


def contents() -> Iterator[tuple[str, Path]]:
    """Each file's name in the zip, and where it is now."""
    yield MANIFEST.name, MANIFEST
    yield "LICENSE", ROOT / "LICENSE"
    for folder, base in ((ROOT / "addon", ROOT / "addon"), (ROOT / "shaders_osl", ROOT)):
        for path in folder.rglob("*"):
            name = path.relative_to(base)
            litter = any(part.startswith(".") or part == "__pycache__" for part in name.parts)
            if path.is_file() and not litter and path.suffix not in (".oso", ".blend1"):
                yield name.as_posix(), path


def build(folder: Path) -> Path:
    # Not tomllib, so that any Python 3 that is at hand will do.
    fields = dict(re.findall(r'^(\w+) = "(.*)"$', MANIFEST.read_text("utf-8"), re.MULTILINE))
    target = folder / f"{fields['id']}-{fields['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    part = target.with_suffix(".part")
    with zipfile.ZipFile(part, "w") as archive:
        for name, path in sorted(contents()):
            entry = zipfile.ZipInfo(name, DATE)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    part.replace(target)
    return target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="DIR")
    print(build(parser.parse_args().out))
