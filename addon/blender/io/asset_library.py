"""The presets as a library for Blender's Asset Browser.

It is made on the user's machine, by their Blender, in a folder of the add-on's own.
"""

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import bpy
import numpy as np
from bpy.types import ID, UserAssetLibrary

from ...scene import MODELS, InputError, Material, presets
from ...scene.parameters import label
from ...scene.transforms import Floats
from ...version import __version__
from .. import lamps, materials, sync
from ..lamps.dropped import RIG_ASSET
from ..lamps.stored import tie_highlight_as_it_is
from ..materials import user_presets
from ..materials.textures import with_pixels

NAME = "Classic Shading"
FILE = "presets.blend"
CATALOGS = "blender_assets.cats.txt"
_STONES = ("emerald", "jade", "obsidian", "pearl", "ruby", "turquoise")
_RIG_BALL = Material(specular=(0.6, 0.6, 0.6), shininess=40)


def folder() -> Path:
    return user_presets.folder().with_name("assets")


def listed() -> UserAssetLibrary | None:
    """Return the library's entry in the preferences, or None if it has none."""
    libraries = bpy.context.preferences.filepaths.asset_libraries
    ours = (x for x in libraries if Path(x.path) == folder())  # type: ignore[attr-defined]
    return next(ours, None)


def stamp() -> Path:
    """Return the path of the marker file that says what the library was made from.

    Its name is a hash of our version, Blender's, and the dates of the user's presets.
    """
    own = [(x.name, x.stat().st_mtime_ns) for x in sorted(user_presets.folder().glob("*.toml"))]
    digest = hashlib.sha256(repr((__version__, bpy.app.version, own)).encode())
    return folder() / f".made-from-{digest.hexdigest()[:16]}"


def is_current() -> bool:
    return listed() is not None and (folder() / FILE).is_file() and stamp().is_file()


def enlist() -> UserAssetLibrary:
    """Add the library to the preferences. Call this after the library has been written."""
    for old in folder().glob(".made-from-*"):
        old.unlink()
    stamp().touch()
    if not (library := listed()):
        libraries = bpy.context.preferences.filepaths.asset_libraries
        library = libraries.new(name=NAME, directory=str(folder()))
        # A linked or packed material could not be rewired for the lamps of the user's file.
        library.import_method = "APPEND"
        bpy.context.preferences.is_dirty = True
    return library


def own_presets() -> tuple[dict[str, Material], list[str]]:
    """The user's presets, and a note for each that cannot be read."""
    found, notes = {}, []
    for name in user_presets.names():
        try:
            found[name] = user_presets.load(name)
        except InputError as error:
            notes.append(f"left out {error}")
    return found, notes


def write(blend: Path, catalogs: Path, own: Mapping[str, Material]) -> list[str]:
    """Write the library and its catalogs. This replaces the open file, so run it in a child.

    Return a note for each of the user's presets that is left out.
    """
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    notes: list[str] = []
    placed = dict([*_built_in(), *_user_assets(own, notes), *_rigs()])
    sync.everything()
    paths = {x for each in placed.values() for x in (each, each.partition("/")[0])}
    for block, path in placed.items():
        block.asset_data.catalog_id = _catalog_id(path)
    lines = (f"{_catalog_id(each)}:{each}:{each.replace('/', '-')}\n" for each in sorted(paths))
    catalogs.write_text("".join(["VERSION 1\n\n", *lines]), encoding="utf-8")
    # bpy.data.libraries.write would lose the collections' previews.
    bpy.ops.wm.save_as_mainfile(filepath=str(blend), compress=True, relative_remap=False)
    return notes


def _catalog_id(path: str) -> str:
    import uuid

    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"{NAME}/{path}"))


def _built_in() -> Iterator[tuple[ID, str]]:
    for key, described in presets.OFFERED.items():
        kind = key.rpartition("_")[2]
        family = "Stone" if key in _STONES else kind if kind in ("plastic", "rubber") else "Metal"
        path = f"Classic Materials/{family.title() if key in presets.CLASSIC else 'Toon'}"
        path = "Classic Materials/Mirror and Glass" if described.traced else path
        yield _material(label(key), described, key), path


def _user_assets(own: Mapping[str, Material], notes: list[str]) -> Iterator[tuple[ID, str]]:
    for name, described in own.items():
        try:
            made = _material(name, described, user_presets.USER + name)
            yield made, "Classic Materials/My Presets"
        except InputError as error:
            notes.append(f'left out the preset "{name}": {error}')


def _material(name: str, described: Material, preset: str) -> ID:
    from ..materials import thumbnails

    picture = thumbnails.picture(with_pixels(described, linear=False))
    material = materials.new(name, described)
    material[user_presets.LAST_PRESET] = preset
    return _mark_as_asset(material, f"A classic {MODELS[described.model].label} material", picture)


def _rigs() -> Iterator[tuple[ID, str]]:
    from ..materials import thumbnails

    for key, lights in presets.RIGS.items():
        collection = bpy.data.collections.new(f"{label(key).replace(' ', '-')} Lights")
        collection[RIG_ASSET] = True
        for light in lights:
            tie_highlight_as_it_is(lamps.add(bpy.context.scene, light, collection=collection).data)
        about = f"Classic lights: {', '.join(each.name for each in lights)}"
        yield (
            _mark_as_asset(collection, about, thumbnails.picture(_RIG_BALL, lights)),
            "Classic Lights",
        )


def _mark_as_asset(block: ID, description: str, picture: Floats) -> ID:
    """Mark a datablock as an asset, with a description and a preview picture."""
    block.asset_mark()
    block.asset_data.description = description
    block.asset_data.tags.new("classic")
    preview = block.preview_ensure()
    height, width, _ = picture.shape
    preview.image_size = width, height
    rgba = np.dstack([picture[::-1], np.ones((height, width))])
    preview.image_pixels_float.foreach_set(rgba.astype(np.float32).ravel())
    return block
