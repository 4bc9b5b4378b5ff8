"""The materials that a user has saved: each a scene file, with its thumbnail beside it."""

import re
from pathlib import Path

import bpy

from ...scene import InputError, Material, Scene
from ...scene.errors import shown

# The custom property that says which preset a material was last given.
LAST_PRESET = "classic_preset"
# Starts the identifier of a preset of the user's; a built-in one is named by its key alone.
USER = "user:"
_PACKAGE = __name__.rsplit(".", 3)[0]
# Matches a file name that at least one operating system forbids.
_FORBIDDEN_NAME = re.compile(
    r'[<>:"/\\|?*\x00-\x1f]|^\.|\.$|^(con|prn|aux|nul|com\d|lpt\d)$', re.IGNORECASE
)
_LONGEST = 60


def folder() -> Path:
    """Return the folder of the user's presets. It survives an upgrade, and may not exist yet."""
    if _PACKAGE.startswith("bl_ext."):
        return Path(bpy.utils.extension_path_user(_PACKAGE, path="presets"))
    return Path(bpy.utils.user_resource("CONFIG"), "classic_shading", "presets")


def names() -> list[str]:
    return sorted((each.stem for each in folder().glob("*.toml")), key=str.casefold)


def thumbnail(name: str) -> Path:
    return folder() / f"{name}.png"


def _file(name: str) -> Path:
    if not name or len(name) > _LONGEST or _FORBIDDEN_NAME.search(name):
        raise InputError(
            f"{shown(name)} cannot name a preset; use 1 to {_LONGEST} characters that suit a file"
        )
    return folder() / f"{name}.toml"


def load(name: str) -> Material:
    from ...formats import scene_file

    found = scene_file.read(_file(name)).materials
    if not found:
        raise InputError(f"{_file(name)}: the file has no material")
    return next(iter(found.values()))


def save(name: str, material: Material, overwrite: bool = False) -> list[str]:
    """Save a material as a preset with a thumbnail. Return notes on what the file cannot hold."""
    from ...formats import scene_file
    from . import thumbnails

    path = _file(name)
    if path.exists() and not overwrite:
        raise InputError(
            f"there is a preset {shown(name)} already; choose another name, or tick Overwrite"
        )
    picture = thumbnails.draw(material)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        text, lost = scene_file.text(Scene(materials={name: material}), path.parent)
        thumbnail(name).write_bytes(picture)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: it cannot be written: {error.strerror}") from None
    return lost


def delete(name: str) -> None:
    try:
        _file(name).unlink()
        thumbnail(name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{_file(name)}: it cannot be deleted: {error.strerror}") from None
