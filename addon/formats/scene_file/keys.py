"""The keys of each table in a scene file, and the hints that are given for an unknown key."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ...scene import (
    MODELS,
    Band,
    Camera,
    Fog,
    Light,
    Lighting,
    Material,
    Object,
    Scene,
    Screen,
    Texture,
    cel,
    presets,
    shapes,
)
from ...scene.errors import InputError, shown, suggest
from ...scene.material import IMAGES
from ...scene.parameters import parameters

VERSION = 1
Table = dict[str, Any]

TEXTURES = IMAGES
TOP = (*parameters(Scene), "version", "size")
SECTIONS = ("camera", "lighting", "fog", "screen", "lights", "materials", "objects")
LIGHT = (*parameters(Light), "name", "ambient_only")
MATERIAL = (
    *parameters(Material),
    *TEXTURES,
    "preset",
    "bands",
    "palette",
    "maps",
    "back",
    "outline_group",
)
OBJECT = (*parameters(Object), "mesh", "shape", "material", "name")
TEXTURE = (*parameters(Texture), "path", "uv_map")
BAND = tuple(parameters(Band))
# What a back face may have of its own.
BACK = (
    *dict.fromkeys(key for model in MODELS.values() for key in model.parameters),
    *cel.LIGHT_PARAMETERS,
    *cel.HATCH_PARAMETERS,
    "model",
    "bands",
    "alpha",
    "maps",
)

_CHOICES: dict[str, list[str]] = {"preset": [*presets.MATERIALS], "mesh": [*shapes.SHAPES]}
for _owner in (Scene, Camera, Lighting, Fog, Light, Material, Texture, Object):
    for _key, _parameter in parameters(_owner).items():
        if _parameter.choices:
            _CHOICES.setdefault(_key, []).extend(_parameter.choices)

_KEYS_BY_TABLE: dict[str, Collection[str]] = {
    "at the top, before the first [table]": TOP,
    "in [camera]": parameters(Camera),
    "in [[lights]]": LIGHT,
    "in [materials.NAME]": MATERIAL,
    "in [[objects]]": OBJECT,
    "in [lighting]": parameters(Lighting),
    "in [fog]": parameters(Fog),
    "in [screen]": parameters(Screen),
}
# Other programs' words for our keys, which a search for misspellings would not find.
_SYNONYMS = {
    "position": ("eye", "location"),
    "location": ("position", "eye"),
    "look_at": ("target",),
    "center": ("target",),
    "color": ("diffuse",),
    "direction": ("spot_direction",),
    "opacity": ("alpha",),
    "ka": ("ambient",),
    "kd": ("diffuse",),
    "ks": ("specular",),
    "ns": ("shininess",),
}


def table(value: Any, place: str, valid: Collection[str] | None = None) -> Table:
    """Return a copy of a table, after checking that it has only `valid` keys."""
    if not isinstance(value, dict):
        found = "a list" if isinstance(value, list) else shown(value)
        raise InputError(f"{place} is {found}; it must be a table")
    for key in value:
        if valid is not None and key not in valid:
            raise InputError(f"{place} has an unknown key {shown(key)}; {_hint(key, valid)}")
    return {key: each if valid is None else _choice(key, each) for key, each in value.items()}


def spelt(word: str, valid: Collection[str]) -> str:
    """Correct a word's letter case, if that makes it one of the valid words."""
    return word if word in valid else {x.lower(): x for x in valid}.get(word.lower(), word)


def _choice(key: str, value: Any) -> Any:
    return spelt(value, _CHOICES[key]) if key in _CHOICES and isinstance(value, str) else value


def tables(value: Any, place: str, valid: Collection[str]) -> list[tuple[str, Table]]:
    """Check a list of tables. Return each table with its place, such as `lights[2]`."""
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list of tables, each headed [[{place}]]")
    places = [f"{place}[{index}]" for index in range(len(value))]
    return [(at, table(each, at, valid)) for at, each in zip(places, value, strict=True)]


def string(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place} is {shown(value)}; it must be text in quotes")
    return value


def _hint(key: str, valid: Collection[str]) -> str:
    for synonym in _SYNONYMS.get(key.lower(), ()):
        if synonym in valid:
            return f'did you mean "{synonym}"?'
    homes = [home for home, keys in _KEYS_BY_TABLE.items() if key in keys]
    return "it belongs " + " or ".join(homes) if homes else suggest(key, valid)
