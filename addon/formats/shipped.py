"""Importing packages that Blender ships, also in a process that has not loaded Blender.

The bpy wheel takes seconds to load, and reading a file should not need that.
"""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path


def package_folder(name: str, place_in_wheel: str) -> Path | None:
    """The folder of one of Blender's packages, or None if this Blender lacks it.

    `place_in_wheel` is a glob for its parent, under the bpy wheel's folder for its version.
    """
    bpy = sys.modules.get("bpy")
    if bpy is None:
        versions = [each for top in _folders("bpy") for each in top.iterdir() if each.is_dir()]
    elif on_path := _folders(name):
        return on_path[0]
    else:
        # The wheel leaves some off the path. Its bpy is VERSION/scripts/modules/bpy/__init__.py.
        versions = list(Path(bpy.__file__ or "").parents[3:4])
    return next((each for top in versions for each in top.glob(f"{place_in_wheel}/{name}")), None)


def _folders(package: str) -> list[Path]:
    found = importlib.util.find_spec(package)
    return [Path(each) for each in (found and found.submodule_search_locations) or ()]
