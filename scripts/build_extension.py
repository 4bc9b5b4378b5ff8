"""Write the Blender extension as a zip in dist/, with the index that makes dist/ a repository.

Put the folder on any web server, and Blender installs and updates from its index.json.
With --store, write only the zip for Blender's extensions platform, which keeps to its guidelines.
Needs only the standard library, and pip to fetch the wheels that the manifest names.
"""

from __future__ import annotations

import argparse
import ast
import hashlib
import html
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlencode

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = ROOT / "blender_manifest.toml"
WHEELS = ROOT / "build" / "wheels"
# A fixed date, so that the same sources give the same bytes.
DATE = (1980, 1, 1, 0, 0, 0)
# The modules that do what the extensions platform forbids. `addon/edition.py` keeps them unused.
NOT_FOR_THE_STORE = (
    "blender/io/addon_switch.py",
    "blender/io/fbx_patch.py",
    "blender/ui/exporter_hooks.py",
    "formats/bpy_wheel.py",
)
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>{name}</title>
<h1>{name} {version}</h1>
<p>{tagline}.</p>
<p>Drag <a href="{link}">this link</a> into Blender {blender_version_min} or later.</p>
</html>
"""


def manifest() -> dict[str, Any]:
    # Not tomllib, so that any Python 3 that is at hand will do.
    def table(text: str) -> dict[str, Any]:
        pairs = re.findall(r'^(\w+) = (".*"|\[[^]]*\])$', text, re.MULTILINE)
        return {key: ast.literal_eval(value) for key, value in pairs}

    top, permissions = MANIFEST.read_text("utf-8").split("[permissions]")
    return {**table(top), "permissions": table(permissions)}


def wheel(name: str) -> Path:
    """Fetched once, and kept."""
    if not (WHEELS / name).is_file():
        wanted = "==".join(name.split("-")[:2])
        # For Blender's Python, whichever one runs this.
        options = ["--no-deps", "--only-binary=:all:", "--python-version=3.11", "--dest", WHEELS]
        command = [sys.executable, "-m", "pip", "download", *options, wanted]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if not (WHEELS / name).is_file():
            sys.exit(f"{done.stderr}pip could not fetch {name}. Put it in {WHEELS}, and try again.")
    return WHEELS / name


def contents() -> Iterator[tuple[str, Path]]:
    """Each file's name in the zip, and where it is now."""
    yield MANIFEST.name, MANIFEST
    yield "LICENSE", ROOT / "LICENSE"
    for each in map(PurePosixPath, manifest()["wheels"]):
        yield str(each), wheel(each.name)
    for folder, base in ((ROOT / "addon", ROOT / "addon"), (ROOT / "shaders_osl", ROOT)):
        for path in folder.rglob("*"):
            name = path.relative_to(base)
            litter = any(part.startswith(".") or part == "__pycache__" for part in name.parts)
            if path.is_file() and not litter and path.suffix not in (".oso", ".blend1"):
                yield name.as_posix(), path


def build(folder: Path, store: bool = False) -> Path:
    """Write the ordinary zip and its index, or the store's zip. Return the zip's path."""
    fields, files = manifest(), {name: path.read_bytes() for name, path in contents()}
    if store:
        for name in NOT_FOR_THE_STORE:
            del files[name]
        files["edition.py"] = files["edition.py"].replace(b"STORE = False", b"STORE = True")
    target = folder / f"{fields['id']}-{fields['version']}{'-store' if store else ''}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    part = target.with_suffix(".part")
    with zipfile.ZipFile(part, "w") as archive:
        for name, data in sorted(files.items()):
            entry = zipfile.ZipInfo(name, DATE)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    part.replace(target)
    if not store:
        _write_index(target, fields)
    return target


def _write_index(archive: Path, fields: dict[str, Any]) -> None:
    """What `blender --command extension server-generate` writes, without needing Blender."""
    data = archive.read_bytes()
    entry = {key: value for key, value in fields.items() if key != "wheels"}
    entry["archive_url"], entry["archive_size"] = f"./{archive.name}", len(data)
    entry["archive_hash"] = f"sha256:{hashlib.sha256(data).hexdigest()}"
    index = {"version": "v1", "blocklist": [], "data": [entry]}
    archive.with_name("index.json").write_text(json.dumps(index, indent=2) + "\n", "utf-8")

    query = {"repository": "./index.json", "blender_version_min": fields["blender_version_min"]}
    words = {**fields, "link": f"{entry['archive_url']}?{urlencode(query)}"}
    page = _PAGE.format(**{key: html.escape(str(value)) for key, value in words.items()})
    archive.with_name("index.html").write_text(page, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="DIR")
    parser.add_argument("--store", action="store_true", help="for Blender's extensions platform")
    options = parser.parse_args()
    print(build(options.out, options.store))
