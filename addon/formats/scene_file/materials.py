"""Reading the [materials] tables."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...scene import Band, Material, Texture, presets
from ...scene.errors import InputError, located, shown, suggest
from ...scene.material import MAPPABLE
from ..paths import absolute, find_file
from ..stored_mirrors import mirror_as_stored
from . import keys
from .keys import Table


def read_material(value: Any, place: str, folder: Path) -> Material:
    values = keys.table(value, place, keys.MATERIAL)
    back = values.pop("back", None)
    with located(f"{place}."):
        front = _with_values(_preset(values), values, folder)
        front = mirror_as_stored(front, values)
        if back is None:
            return front
        values = keys.table(back, "back", keys.MATERIAL)
        for key in values:
            if key not in (*keys.BACK, "preset"):
                raise InputError(f"back.{key} cannot differ from the front's; set it in [{place}]")
        with located("back."):
            base = front
            if "preset" in values:
                preset = _preset(values)
                base = replace(front, **{key: getattr(preset, key) for key in keys.BACK})
            return replace(front, back=_with_values(base, values, folder))


def named_file(value: Any, place: str, folder: Path) -> Path:
    """Find the file that a value names, or raise InputError."""
    name = keys.string(value, place)
    found = find_file(name, folder)
    if found is None:
        raise InputError(f"{place} is {shown(name)}; there is no such file in {absolute(folder)}")
    return found


def _preset(values: Table) -> Material:
    if "preset" not in values:
        return Material()
    name = keys.string(values.pop("preset"), "preset")
    if name not in presets.MATERIALS:
        raise InputError(f"preset is {shown(name)}; {suggest(name, presets.MATERIALS)}")
    return presets.MATERIALS[name]


def _with_values(base: Material, values: Table, folder: Path) -> Material:
    """Return `base` with the values of a material's table applied to it."""
    diffuse = values.get("diffuse")
    if isinstance(diffuse, list) and len(diffuse) == 4:
        alpha = values.get("alpha", diffuse[3])
        if alpha is not diffuse[3] and alpha != diffuse[3]:
            raise InputError(f"alpha is {shown(alpha)}, but diffuse's fourth number differs")
    for key in keys.TEXTURES:
        if key in values:
            values[key] = _texture(values[key], key, folder)
    keys.string(values.get("outline_group", ""), "outline_group")
    if "maps" in values:
        maps = dict(base.maps)
        for key, each in keys.table(values["maps"], "maps", MAPPABLE).items():
            if each is False:  # Takes away a map that a back face would inherit.
                maps.pop(key, None)
            else:
                maps[key] = _texture(each, f"maps.{key}", folder)
        values["maps"] = maps
    if "bands" in values:
        bands = []
        for place, band in keys.tables(values["bands"], "bands", keys.BAND):
            with located(f"{place}."):
                bands.append(Band(**band))
        values["bands"] = tuple(bands)
    if not isinstance(values.get("palette", []), list):
        raise InputError(f"palette is {shown(values['palette'])}; it must be a list of colours")
    return replace(base, **values)


def _texture(value: Any, place: str, folder: Path) -> Texture:
    if not isinstance(value, dict):
        return Texture(named_file(value, place, folder))
    values = keys.table(value, place, keys.TEXTURE)
    if "path" not in values:
        raise InputError(f"{place} has no path")
    with located(f"{place}."):
        keys.string(values.get("uv_map", ""), "uv_map")
        return Texture(named_file(values.pop("path"), "path", folder), **values)
