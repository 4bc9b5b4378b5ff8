"""glTF's metal and roughness as the nearest Blinn-Phong.

The highlight's colour and exponent are not linear in metalness and roughness. So where those come
from a texture, the fit is made for each texel, and the results become new images.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...scene import Material, Texture, gloss
from ...scene.picture import to_display, to_linear
from ...scene.transforms import Floats
from .. import texels
from ..texels import Texels
from .document import Json
from .textures import Reader

# The share of the light that a surface which is not metal mirrors, head on.
_DIELECTRIC = 0.04
# The greatest side of the highlight's images. They have 16 bits, which Blender holds as floats.
_HIGHLIGHT_SIDE = 1024
# Values that vary by less than this share of their greatest need no image.
_EVEN = 0.01


def as_blinn_phong(
    base: Material, pbr: Json, texture: Reader, note: Callable[[str], None]
) -> Material:
    """Add the highlight to `base`, whose diffuse colour and map are glTF's base colour."""
    metallic, roughness = (
        min(max(pbr.get(f"{key}Factor", 1), 0), 1) for key in ("metallic", "roughness")
    )
    image = base.maps.get("diffuse")
    base = replace(
        base,
        ambient=base.diffuse,
        cosine_highlight=True,
        maps={**base.maps, **({"ambient": image} if image else {})},
    )
    info = pbr.get("metallicRoughnessTexture") or pbr.get("glossinessTexture")
    source = texture(info)
    stored = texels.decoded(source) if source else None
    if source and stored is not None:
        stored = _resized(stored, np.minimum(stored.shape[:2], _HIGHLIGHT_SIDE))
        if "glossinessTexture" in pbr:
            return _textured(
                base, source, 0 * stored[..., :1], 1 - (1 - roughness) * stored[..., 3:]
            )
        return _textured(base, source, metallic * stored[..., 2:3], roughness * stored[..., 1:2])
    if info:
        note("its metal and roughness texture cannot be read, and is left out")
        metallic, roughness = 0, roughness / 2
    diffuse_share, specular, shininess = _fit(base.diffuse, metallic, roughness)
    return replace(
        base,
        diffuse=tuple(diffuse_share * base.diffuse),
        specular=tuple(specular),
        shininess=float(shininess),
        maps={**base.maps, **({"specular": image} if image and metallic > 0.5 else {})},
    )


def _fit(
    color: ArrayLike, metallic: float | Texels, roughness: float | Texels
) -> tuple[Floats, Floats, Floats]:
    """The share of the base colour that is diffuse, the highlight's colour, and its exponent."""
    lobe, alpha = gloss.IN_LIGHT, np.maximum(roughness, gloss.SMOOTHEST) ** 2
    mirrored = _DIELECTRIC * (1 - metallic) + np.multiply(color, metallic)
    exponent = lobe.exponent + (lobe.metal_exponent - lobe.exponent) * metallic
    return (
        np.asarray(1 - metallic * (1 - lobe.tail * alpha)),
        np.asarray(mirrored * lobe.height / 4 / alpha**2),
        np.asarray(2 * exponent / alpha**2),
    )


def _textured(base: Material, source: Texture, metallic: Texels, roughness: Texels) -> Material:
    """Fit (height, width, 1) arrays of metalness and roughness, which are mapped as `source` is."""
    maps, color = dict(base.maps), np.array(base.diffuse, np.float32)
    # Only metal takes its highlight from the base colour, and loses diffuse light.
    image = maps.get("diffuse") if metallic.any() else None
    stored = texels.decoded(image) if image else None
    lies_alike = image is None or _placement(image) == _placement(source)
    if stored is not None:
        if lies_alike:
            size = np.maximum(metallic.shape[:2], np.minimum(stored.shape[:2], _HIGHLIGHT_SIDE))
            metallic, roughness = _resized(metallic, size), _resized(roughness, size)
        light = to_linear(_resized(stored, metallic.shape[:2])[..., :3])
        color = color * (light if lies_alike else light.mean(axis=(0, 1)))
    share, specular, shininess = _fit(color, metallic, roughness)

    diffuse_share = float(share.mean())
    if _varies(share) and image is None:
        diffuse_share = 1
        maps["diffuse"] = texels.with_texels(source, "diffuse", _rgb(to_display(share)))
    elif _varies(share) and image and stored is not None and lies_alike:
        size = np.maximum(stored.shape[:2], share.shape[:2])
        light = to_linear(_resized(stored, size)[..., :3]) * _resized(share, size)
        diffuse_share = 1
        maps["diffuse"] = texels.with_texels(image, "diffuse", _rgb(to_display(light)))
    brightest, sharpest = specular.max(axis=(0, 1)), float(shininess.max())
    if _varies(specular):
        brightest = np.full(3, brightest.max())
        encoded = _rgb(to_display(specular / brightest))
        maps["specular"] = texels.with_texels(source, "specular", encoded, bits=16)
    if _varies(shininess):
        shares = np.asarray(shininess / sharpest, np.float32)
        maps["shininess"] = texels.with_texels(source, "shininess", shares, bits=16)
    return replace(
        base,
        diffuse=tuple(np.multiply(base.diffuse, diffuse_share)),
        specular=tuple(brightest.tolist()),
        shininess=sharpest,
        maps=maps,
    )


def _varies(values: Floats) -> bool:
    return bool(np.ptp(values, axis=(0, 1)).max() > _EVEN * values.max())


def _rgb(values: Floats) -> Texels:
    return np.broadcast_to(values, (*values.shape[:2], 3)).astype(np.float32)


def _placement(texture: Texture) -> tuple[object, ...]:
    return texture.uv_map, texture.scale, texture.offset, texture.rotation


def _resized(image: Texels | Floats, size: ArrayLike) -> Texels:
    """The image at another (height, width), by taking the nearest texel."""
    rows, columns = (
        (2 * np.arange(wanted) + 1) * have // (2 * wanted)
        for wanted, have in zip(np.asarray(size), image.shape, strict=False)
    )
    return np.asarray(image[rows][:, columns], np.float32)
