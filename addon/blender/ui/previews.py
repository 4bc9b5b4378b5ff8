"""The list of material presets and their thumbnails, which are loaded when first drawn."""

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
_folder_stamp: object = None


def icon(path: Path) -> int:
    """Return the icon id for an image file, reloading it if it changed. 0 if there is no file."""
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
    """Return the name that the user sees for a preset's key."""
    return preset.removeprefix(USER) if preset.startswith(USER) else label(preset)


def presets(owner: ID | None = None, context: Context | None = None) -> Items:
    """Return the enum items of all presets. The user's folder is read again when it changes."""
    global _folder_stamp
    folder = user_presets.folder()
    stamp = (folder, folder.is_dir() and folder.stat().st_mtime_ns)
    if stamp != _folder_stamp:
        files = {key: _FOLDER / f"{key}.png" for key in editing.BUILT_IN}
        files |= {USER + name: user_presets.thumbnail(name) for name in user_presets.names()}
        _items[:] = [
            (key, title(key), "", icon(path), number)
            for number, (key, path) in enumerate(files.items())
        ]
        _folder_stamp = stamp
    return _items


def list_again() -> None:
    """Make the next call of `presets` read the user's folder again."""
    global _folder_stamp
    _folder_stamp = None


def release() -> None:
    """Free the loaded thumbnails."""
    global _collection
    if _collection is not None:
        import bpy.utils.previews

        bpy.utils.previews.remove(_collection)
        _collection = None
    list_again()
