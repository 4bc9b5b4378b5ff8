"""Our exact numbers, kept in the `extras` of glTF materials, nodes and scenes.

The keys are those of the scene file. Each `of_` function writes what its namesake reads.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ...scene import Band, Fog, Light, Lighting, Material, Scene, Screen, Texture
from ...scene.material import IMAGES
from ...scene.parameters import parameters
from ..stored_mirrors import mirror_as_stored, mirror_keys
from ..unused import changed
from .document import Json
from .textures import Reader, Writer

KEY = "classic_shading"
VERSION = 1
# The parameters of a texture that glTF's textureInfo and sampler cannot hold, or not fully.
_OF_TEXTURES = ("channel", "base", "gain", "encode", "filter", "mipmaps")
# A light's node gives these, unless the light is fixed to the eye.
_PLACE = ("spot_direction", "up")
_PLAIN = Material()
T = TypeVar("T")


def ours(owner: Json) -> Json | None:
    """Return our table in an object's extras, or None if it is absent or of a later version."""
    extras = owner.get("extras")
    found = extras.get(KEY) if isinstance(extras, dict) else None
    return found if isinstance(found, dict) and found.get("version") == VERSION else None


def _table(owner: Any, held: tuple[str, ...] = ()) -> Json:
    """Return the parameters that are not at their defaults, as JSON, except those in `held`."""
    values = {key: getattr(owner, key) for key in changed(owner, held)}
    return {key: list(each) if isinstance(each, tuple) else each for key, each in values.items()}


def _known(kind: type, table: Json) -> Json:
    return {key: each for key, each in table.items() if key in parameters(kind)}


def of_material(material: Material, color_space: str, texture: Writer) -> Json:
    def image(each: Texture) -> Json | None:
        if each.pixels is not None and each.pixels.shape[:2] == (1, 1) and not each.data:
            return {"color": each.pixels[0, 0].tolist()}
        info = texture(each)
        return info and info | {k: v for k, v in _table(each).items() if k in _OF_TEXTURES}

    def side(each: Material) -> Json:
        table = _table(each) | mirror_keys(each)
        table |= {key: image(held) for key in IMAGES if (held := getattr(each, key))}
        if each.maps:
            table["maps"] = {key: image(held) for key, held in each.maps.items()}
        if each.bands != _PLAIN.bands:
            table["bands"] = [{"above": b.above, "color": list(b.color)} for b in each.bands]
        if each.palette != _PLAIN.palette:
            table["palette"] = [list(color) for color in each.palette]
        if each.outline_group:
            table["outline_group"] = each.outline_group
        return table | ({"back": side(each.back)} if each.back else {})

    return {"version": VERSION, "color_space": color_space, **side(material)}


def material(table: Json, texture: Reader) -> Material:
    def image(info: Json | None) -> Texture | None:
        if info and "color" in info:
            return Texture(Path("plain colour"), pixels=np.array([[info["color"]]], np.float32))
        return texture(info, **{key: info[key] for key in _OF_TEXTURES if info and key in info})

    maps = {key: image(info) for key, info in table.get("maps", {}).items()}
    bands = tuple(Band(**_known(Band, each)) for each in table.get("bands", ()))
    found = Material(
        **_known(Material, table),
        **{key: image(table.get(key)) for key in IMAGES},  # type: ignore[arg-type]
        maps={key: each for key, each in maps.items() if each},
        bands=bands or _PLAIN.bands,
        palette=table.get("palette", _PLAIN.palette),
        outline_group=str(table.get("outline_group", "")),
        back=material({**table["back"], "back": None}, texture) if table.get("back") else None,
    )
    return mirror_as_stored(found, table)


def of_light(light: Light) -> Json:
    return {"version": VERSION, **_table(light, () if light.space == "eye" else _PLACE)}


def light(table: Json, name: str) -> Light:
    return Light(**_known(Light, table), name=name)


def of_scene(scene: Scene) -> Json:
    fog = {"fog": _table(scene.fog)} if scene.fog else {}
    screen = {"screen": _table(scene.screen)} if _table(scene.screen) else {}
    return {
        "version": VERSION,
        **_table(scene),
        "lighting": _table(scene.lighting),
        **fog,
        **screen,
    }


def scene(table: Json) -> Scene:
    return Scene(
        **_known(Scene, table),
        lighting=Lighting(**_known(Lighting, table.get("lighting", {}))),
        fog=Fog(**_known(Fog, table["fog"])) if "fog" in table else None,
        screen=Screen(**_known(Screen, table.get("screen", {}))),
    )
