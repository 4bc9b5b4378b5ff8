"""Reading and writing the extension VRMC_materials_mtoon 1.0."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...scene import Material
from ...scene.material import BLACK, WHITE
from .document import Json
from .textures import Reader, Writer

NAME = "VRMC_materials_mtoon"
# Each of our keys, with the extension's name for it and the specification's default.
_FACTORS: dict[str, tuple[str, Any]] = {
    "shade_color": ("shadeColorFactor", BLACK),
    "shading_shift": ("shadingShiftFactor", 0.0),
    "shading_toony": ("shadingToonyFactor", 0.9),
    "matcap": ("matcapFactor", WHITE),
    "rim": ("parametricRimColorFactor", BLACK),
    "rim_power": ("parametricRimFresnelPowerFactor", 5.0),
    "rim_lift": ("parametricRimLiftFactor", 0.0),
    "rim_lighting": ("rimLightingMixFactor", 1.0),
    "outline": ("outlineWidthFactor", 0.0),
    "outline_color": ("outlineColorFactor", BLACK),
    "outline_lit": ("outlineLightingMixFactor", 1.0),
}
_SHARES = ("shading_toony", "rim_lighting", "outline_lit")
# Each texture's name, and the channel that holds its number.
_MAPS = {
    "shade_color": ("shadeMultiplyTexture", None),
    "painted_shift": ("shadingShiftTexture", "red"),
    "matcap": ("matcapTexture", None),
    "rim_mask": ("rimMultiplyTexture", None),
}
_IMAGES = {
    "outline_texture": ("outlineWidthMultiplyTexture", "green"),
    "uv_mask": ("uvAnimationMaskTexture", "blue"),
}
_SPEEDS = tuple(f"uvAnimation{each}SpeedFactor" for each in ("ScrollX", "ScrollY", "Rotation"))
_MODES = {"worldCoordinates": "scene", "screenCoordinates": "screen"}
# MToon has no widths in pixels, so those are written for a picture of this height.
_PICTURE_HEIGHT = 1080


def read(given: Json, base: Material, texture: Reader) -> Material:
    """Add MToon's values to `base`, which has the lit colour, alpha, emission and normal map."""
    values = {key: given.get(name, default) for key, (name, default) in _FACTORS.items()}
    values |= {key: min(max(values[key], 0), 1) for key in _SHARES}
    images = {}
    for key, (name, channel) in (_MAPS | _IMAGES).items():
        if found := texture(given.get(name)):
            # `vrm0` names another channel where VRM 0.x used one.
            channel = given[name].get("channel", channel)
            images[key] = replace(found, channel=channel) if channel else found
    if "painted_shift" in images:
        values["painted_shift"] = given["shadingShiftTexture"].get("scale", 1.0)
    if "matcap" not in images:
        values["matcap"] = BLACK
    if units := _MODES.get(given.get("outlineWidthMode", "none")):
        values["outline_units"] = units
    else:
        images.pop("outline_texture", None)
        values = {key: each for key, each in values.items() if not key.startswith("outline")}
    across, down, spin = (given.get(name, 0.0) for name in _SPEEDS)
    return replace(
        base,
        model="mtoon",
        maps={**base.maps, **{key: images[key] for key in _MAPS if key in images}},
        uv_scroll=(across, 0.0 - down),
        uv_spin=math.degrees(spin),
        **values,
        outline_texture=images.get("outline_texture"),
        uv_mask=images.get("uv_mask"),
    )


def written(material: Material, texture: Writer) -> Json:
    """Return the extension's JSON for an MToon material."""
    values: Json = {"specVersion": "1.0"}
    for key, (name, _) in _FACTORS.items():
        value = getattr(material, key)
        values[name] = np.clip(value, 0, 1).tolist() if isinstance(value, tuple) else value
    images = {**material.maps, **{key: getattr(material, key) for key in _IMAGES}}
    for key, (name, _) in (_MAPS | _IMAGES).items():
        if images.get(key) and (info := texture(images[key])):
            values[name] = info
    if "shadingShiftTexture" in values:
        values["shadingShiftTexture"]["scale"] = material.painted_shift
    else:
        values["shadingShiftFactor"] += material.painted_shift
    if material.outline:
        in_scene = material.outline_units == "scene"
        values["outlineWidthMode"] = "worldCoordinates" if in_scene else "screenCoordinates"
    if material.outline_units == "pixels":
        values["outlineWidthFactor"] /= _PICTURE_HEIGHT
    across, up = material.uv_scroll
    return values | dict(
        zip(_SPEEDS, (across, 0.0 - up, math.radians(material.uv_spin)), strict=True)
    )
