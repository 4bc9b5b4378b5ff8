"""Importing a package that the bpy wheel holds and leaves off Python's path.

The wheel takes seconds to load, and reading a file should not need that. A Blender program has such
packages on its path, so the store's zip leaves this module out.
"""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path
from types import ModuleType

_PACKAGES = "python/lib/site-packages" if sys.platform == "win32" else "python/lib/*/site-packages"


def import_package(name: str) -> ModuleType | None:
    """Import one of the wheel's packages. Return None if there is no wheel, or it lacks that."""
    scripts = (x for top in _version_folders() for x in top.glob(f"{_PACKAGES}/{name}/__init__.py"))
    script = next(scripts, None)
    spec = script and importlib.util.spec_from_file_location(name, script)
    if not (spec and spec.loader):
        return None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except ImportError:
        del sys.modules[name]
        return None
    return module


def _version_folders() -> list[Path]:
    if bpy := sys.modules.get("bpy"):
        # Once it is loaded, the wheel's bpy is VERSION/scripts/modules/bpy/__init__.py.
        return list(Path(bpy.__file__ or "").parents[3:4])
    found = importlib.util.find_spec("bpy")
    tops = map(Path, (found and found.submodule_search_locations) or ())
    return [each for top in tops for each in top.iterdir() if each.is_dir()]
