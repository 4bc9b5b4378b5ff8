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
    inside_blender = "bpy" in sys.modules
    found = importlib.util.find_spec(name if inside_blender else "bpy")
    folders = [Path(each) for each in (found and found.submodule_search_locations) or ()]
    if not inside_blender:
        folders = [each for top in folders for each in top.glob(f"*/{place_in_wheel}/{name}")]
    return next(iter(folders), None)
