"""glTF's materials in: MToon and unlit exactly, and metal-roughness as the nearest Blinn-Phong."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...scene import Material
from ...scene.errors import InputError, shown
from ...scene.material import BLACK
from . import metal_roughness, mtoon
from .document import Json, extension
from .textures import Reader

UNLIT = "KHR_materials_unlit"
STRENGTH = "KHR_materials_emissive_strength"
_OLD_GLOSS = "KHR_materials_pbrSpecularGlossiness"
_LOST = {
    "transmission": "transmission",
    "clearcoat": "coat",
    "sheen": "sheen",
    "anisotropy": "anisotropy",
    "iridescence": "iridescence",
}


def read(given: Json, texture: Reader, painted: bool, note: Callable[[str], None]) -> Material:
    """Read a material, in linear light. `painted` says that a mesh has vertex colours for it."""
    pbr = given.get("pbrMetallicRoughness") or {}
    if old := extension(given, _OLD_GLOSS):
        pbr = {
            "baseColorFactor": old.get("diffuseFactor", (1, 1, 1, 1)),
            "baseColorTexture": old.get("diffuseTexture"),
            "metallicFactor": 0,
            "roughnessFactor": 1 - old.get("glossinessFactor", 1),
            "glossinessTexture": old.get("specularGlossinessTexture"),
        }
    base = _common(given, pbr, texture)
    toon = extension(given, mtoon.NAME)
    if toon is not None:
        return mtoon.read(toon, base, texture)
    if extension(given, UNLIT) is not None:
        made, takes = _unlit(base), "emission"
    else:
        made, takes = (
            metal_roughness.as_blinn_phong(base, pbr, texture, note),
            "ambient_and_diffuse",
        )
        lost = [what for key, what in _LOST.items() if extension(given, f"KHR_materials_{key}")]
        for what in lost + ["occlusion texture"] * bool(given.get("occlusionTexture")):
            note(f"its {what} is left out")
    return replace(made, color_material=takes, color_multiplies=True) if painted else made


def _common(given: Json, pbr: Json, texture: Reader) -> Material:
    mode = given.get("alphaMode", "OPAQUE")
    if mode not in ("OPAQUE", "MASK", "BLEND"):
        raise InputError(f"alphaMode is {shown(mode)}; it must be OPAQUE, MASK or BLEND")
    red, green, blue, alpha = pbr.get("baseColorFactor", (1, 1, 1, 1))
    maps = {
        "diffuse": texture(pbr.get("baseColorTexture")),
        "emission": texture(given.get("emissiveTexture")),
        "alpha": None
        if mode == "OPAQUE"
        else texture(pbr.get("baseColorTexture"), channel="alpha"),
    }
    older = extension(given, "VRMC_materials_hdr_emissiveMultiplier") or {}
    strength = (extension(given, STRENGTH) or {}).get("emissiveStrength")
    strength = older.get("emissiveMultiplier", 1) if strength is None else strength
    cutoff = given.get("alphaCutoff", 0.5) if mode == "MASK" else 0.0
    return Material(
        diffuse=(red, green, blue),
        emission=tuple(np.multiply(given.get("emissiveFactor", BLACK), strength)),
        # A cutoff above 1 hides everything.
        alpha=1.0 if mode == "OPAQUE" else min(max(alpha, 0), 1) * (cutoff <= 1),
        blend=mode == "BLEND",
        alpha_cutoff=min(cutoff, 1),
        cull_back=not given.get("doubleSided", False),
        maps={key: each for key, each in maps.items() if each},
        normal_map=texture(given.get("normalTexture")),
        normal_strength=(given.get("normalTexture") or {}).get("scale", 1.0),
    )


def _unlit(base: Material) -> Material:
    keys = {"diffuse": "emission", "alpha": "alpha"}
    return replace(
        base,
        model="lambert",
        ambient=BLACK,
        diffuse=BLACK,
        emission=base.diffuse,
        maps={keys[key]: each for key, each in base.maps.items() if key in keys},
        normal_map=None,
    )
