"""Thumbnails, loaded when they are first drawn."""

from pathlib import Path
from typing import Any

from bpy.types import ID, Context

from ...scene.parameters import label
from ..materials import editing, user_presets
from ..materials.user_presets import USER
from .base import Items

_FOLDER = Path(__file__).with_name("thumbnails")

_collection: Any = None
# Blender does not copy an enum's strings, so the list must outlive the call that returns it.
_items: Items = []
_listed: object = None


def icon(path: Path) -> int:
    """The icon of an image file, as the file is now; 0 if there is none."""
    global _collection
    if not path.is_file():
        return 0
    if _collection is None:
        import bpy.utils.previews

        _collection = bpy.utils.previews.new()
    key = f"{path}:{path.stat().st_mtime_ns}"
    if key not in _collection:
        _collection.load(key, str(path), "IMAGE", force_reload=True)
    return int(_collection[key].icon_id)


def title(preset: str) -> str:
    return preset.removeprefix(USER) if preset.startswith(USER) else label(preset)


def presets(owner: ID | None = None, context: Context | None = None) -> Items:
    """The items of an enum of all presets. The user's folder is read again when it changes."""
    global _listed
    folder = user_presets.folder()
    stamp = (folder, folder.is_dir() and folder.stat().st_mtime_ns)
    if stamp != _listed:
        files = {key: _FOLDER / f"{key}.png" for key in editing.BUILT_IN}
        files |= {USER + name: user_presets.thumbnail(name) for name in user_presets.names()}
        _items[:] = [
            (key, title(key), "", icon(path), number)
            for number, (key, path) in enumerate(files.items())
        ]
        _listed = stamp
    return _items


def list_again() -> None:
    global _listed
    _listed = None


def release() -> None:
    global _collection
    if _collection is not None:
        import bpy.utils.previews

        bpy.utils.previews.remove(_collection)
        _collection = None
    list_again()
