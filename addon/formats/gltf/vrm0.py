"""VRM 0.x keeps its materials as Unity's shader properties. This converts them to VRM 1.0's."""

from __future__ import annotations

import math
from collections.abc import Callable

from ...scene.picture import to_linear
from . import mtoon
from .document import Json
from .textures import TRANSFORM

_UNLIT = {
    "VRM/UnlitTexture": "OPAQUE",
    "VRM/UnlitCutout": "MASK",
    "VRM/UnlitTransparent": "BLEND",
    "VRM/UnlitTransparentZWrite": "BLEND",
}
_BLEND_MODES = ("OPAQUE", "MASK", "BLEND", "BLEND")
_OUTLINE_MODES = ("none", "worldCoordinates", "screenCoordinates")
# A width was in centimetres, or in hundredths of half the picture's height.
_OUTLINE_UNITS = (0, 0.01, 0.005)
_CULL_BACK = 2


def ignores_vertex_colors(properties: Json) -> bool:
    return properties.get("shader") in _UNLIT


def receives_shadows(properties: Json, note: Callable[[str], None]) -> bool:
    """Whether a material takes cast shadows. VRM 0.x can take part of one; we take all or none."""
    if properties.get("shader") != "VRM/MToon":
        return True
    rate = (properties.get("floatProperties") or {}).get("_ReceiveShadowRate", 1)
    if 0 < rate < 1:
        note(f"its _ReceiveShadowRate is a fraction, and is read as {int(rate >= 0.5)}")
    if rate and (properties.get("textureProperties") or {}).get("_ReceiveShadowTexture", -1) != -1:
        note("its _ReceiveShadowTexture is left out")
    return bool(rate >= 0.5)


def updated(material: Json, properties: Json, note: Callable[[str], None]) -> Json:
    """Convert Unity's properties to a glTF material. For an unknown shader, return `material`."""
    shader = properties.get("shader")
    if shader != "VRM/MToon" and shader not in _UNLIT:
        return material
    floats, vectors, textures, keywords = (
        properties.get(key) or {}
        for key in ("floatProperties", "vectorProperties", "textureProperties", "keywordMap")
    )
    x, y, wide, high = vectors.get("_MainTex", (0, 0, 1, 1))
    # The main texture's tiling moves all of them. Unity's V runs up.
    moved = {TRANSFORM: {"offset": (x, 1 - y - high), "scale": (wide, high)}}

    def image(key: str, **more: object) -> Json | None:
        index = textures.get(key, -1)
        return None if index == -1 else {"index": index, "extensions": moved, **more}

    def light(key: str, default: tuple[float, ...]) -> list[float]:
        return list(to_linear(vectors.get(key, default)[:3]).tolist())

    base = [*light("_Color", (1, 1, 1)), vectors.get("_Color", (1,) * 4)[3]]
    common = {
        "pbrMetallicRoughness": {"baseColorFactor": base, "baseColorTexture": image("_MainTex")},
        "alphaCutoff": floats.get("_Cutoff", 0.5),
    }
    if shader in _UNLIT:
        return common | {"alphaMode": _UNLIT[shader], "extensions": {"KHR_materials_unlit": {}}}

    # The step ran from N·L = low to high; 1.0 gives its middle and its width instead.
    low = floats.get("_ShadeShift", 0.0)
    top = 1 + (low - 1) * floats.get("_ShadeToony", 0.9)
    mode = int(floats.get("_OutlineWidthMode", 0))
    mixed = floats.get("_OutlineColorMode", 0) == 1
    # The grade g = 1 - rate (1 - texel) multiplies N·L + 1. Around the middle of the step, that is
    # much like adding (g - 1) (middle + 1) to N·L.
    middle = (low + top) / 2
    graded = floats.get("_ShadingGradeRate", 1.0) * (middle + 1)
    grade = image("_ShadingGradeTexture", scale=graded) if graded else None
    if grade:
        note("its _ShadingGradeTexture is approximated by an image on Painted Shift")
    toon = {
        "shadeColorFactor": light("_ShadeColor", (0.97, 0.81, 0.86)),
        # Many authors left this empty, and UniVRM's migration then takes the main texture.
        "shadeMultiplyTexture": image("_ShadeTexture") or image("_MainTex"),
        "shadingShiftFactor": -middle - (graded if grade else 0),
        "shadingShiftTexture": grade,
        "shadingToonyFactor": 1 - (top - low) / 2,
        "matcapTexture": image("_SphereAdd", extensions={}),
        "parametricRimColorFactor": light("_RimColor", (0, 0, 0)),
        "parametricRimFresnelPowerFactor": floats.get("_RimFresnelPower", 1.0),
        "parametricRimLiftFactor": floats.get("_RimLift", 0.0),
        "rimLightingMixFactor": floats.get("_RimLightingMix", 0.0),
        "rimMultiplyTexture": image("_RimTexture"),
        "outlineWidthMode": _OUTLINE_MODES[mode],
        "outlineWidthFactor": floats.get("_OutlineWidth", 0.5) * _OUTLINE_UNITS[mode],
        "outlineWidthMultiplyTexture": image("_OutlineWidthTexture", channel="red"),
        "outlineColorFactor": light("_OutlineColor", (0, 0, 0)),
        "outlineLightingMixFactor": floats.get("_OutlineLightingMix", 1.0) * mixed,
        "uvAnimationMaskTexture": image("_UvAnimMaskTexture", channel="red"),
        "uvAnimationScrollXSpeedFactor": floats.get("_UvAnimScrollX", 0.0),
        "uvAnimationScrollYSpeedFactor": -floats.get("_UvAnimScrollY", 0.0),
        "uvAnimationRotationSpeedFactor": floats.get("_UvAnimRotation", 0.0) * math.tau,
    }
    by_keyword = 2 if keywords.get("_ALPHABLEND_ON") else bool(keywords.get("_ALPHATEST_ON"))
    return common | {
        "alphaMode": _BLEND_MODES[int(floats.get("_BlendMode", by_keyword))],
        "doubleSided": floats.get("_CullMode", _CULL_BACK) != _CULL_BACK,
        # Unity keeps this one colour in linear light.
        "emissiveFactor": vectors.get("_EmissionColor", (0, 0, 0))[:3],
        "emissiveTexture": image("_EmissionMap"),
        "normalTexture": image("_BumpMap", scale=floats.get("_BumpScale", 1.0)),
        "extensions": {mtoon.NAME: toon},
    }
