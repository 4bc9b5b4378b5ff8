"""A classic material as glTF's nearest one, with its exact numbers in `extras`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...scene import Material, Texture, gloss
from ...scene.picture import LUMINANCE_WEIGHTS, to_linear
from ..surface import surface_of
from . import extras, mtoon
from .as_mtoon import MERGED, as_mtoon, resized
from .document import Json
from .materials import STRENGTH, UNLIT
from .textures import Writer


def material(
    described: Material,
    color_space: str,
    texture: Writer,
    baked: bool = False,
    clear_vertices: bool = False,
) -> Json:
    """Return the glTF JSON for a classic material.

    `baked` says that the mesh's vertex colours hold the lit result, and `clear_vertices` that some
    of them have an alpha below 1.
    """
    exact, mode = described, _alpha_mode(described, clear_vertices)
    if described.model == "toon" and not (baked or surface_of(described).unlit):
        described = as_mtoon(described, color_space == "display")
    seen = surface_of(described)
    if baked:
        on_top = described.texture if described.texture_mode != "decal" else None
        seen = replace(seen, color=(1, 1, 1), image=on_top, unlit=True)
    on_screen = color_space == "display" and described.model != "mtoon"

    def light(color: tuple[float, ...]) -> np.ndarray:
        return np.maximum(to_linear(color) if on_screen else color, 0)

    def info(image: Texture | None) -> Json | None:
        return texture(image) if image else None

    see_through = mode != "OPAQUE" and not baked
    image = with_alpha(seen.image, seen.alpha_image) if see_through else seen.image
    metallic, roughness = gloss.metal_and_roughness(described, on_screen)
    extensions: Json = {}
    written = {
        "alphaMode": mode,
        "alphaCutoff": described.alpha_cutoff if mode == "MASK" else None,
        "doubleSided": not described.cull_back,
        "pbrMetallicRoughness": {
            "baseColorFactor": [
                *np.minimum(light(seen.color), 1).tolist(),
                described.alpha if see_through else 1.0,
            ],
            "baseColorTexture": info(image),
            "metallicFactor": 0.0 if seen.unlit else metallic,
            "roughnessFactor": 1.0 if seen.unlit else roughness,
        },
        "extensions": extensions,
    }
    if seen.unlit:
        extensions[UNLIT] = {}
    else:
        emission = light(described.emission)
        if (strength := max(float(emission.max()), 1)) > 1:
            extensions[STRENGTH] = {"emissiveStrength": strength}
        written["emissiveFactor"] = (emission / strength).tolist()
        written["emissiveTexture"] = info(described.maps.get("emission"))
        if normals := info(described.normal_map):
            written["normalTexture"] = normals | {"scale": described.normal_strength}
        if described.model == "mtoon":
            extensions[mtoon.NAME] = mtoon.written(described, texture)
    # A material that reads vertex colours would light the baked ones again.
    if not (baked and described.painted):
        written["extras"] = {extras.KEY: extras.of_material(exact, color_space, texture)}
    return written


def _alpha_mode(described: Material, clear_vertices: bool) -> str:
    by_vertex = "alpha" in described.painted
    if described.opaque and not (by_vertex and described.alpha_cutoff):
        return "BLEND" if by_vertex and clear_vertices and described.blend else "OPAQUE"
    cuts = described.alpha_cutoff > 0 and (described.alpha == 1 or not described.blend)
    return "MASK" if cuts else "BLEND"


def with_alpha(color: Texture | None, alpha: Texture | None) -> Texture | None:
    """Merge an alpha map into the colour image, where glTF keeps it. A new image has no file."""
    if alpha is None or alpha.pixels is None:
        return color
    plain = (alpha.channel, alpha.base, alpha.gain) == ("alpha", 0, 1)
    if color and plain and color.path == alpha.path:
        return color
    rgb = np.ones((1, 1, 3)) if color is None or color.pixels is None else color.pixels[..., :3]
    texels = alpha.pixels
    if alpha.channel == "luminance":
        values = texels[..., :3] @ LUMINANCE_WEIGHTS
    else:
        index = ("red", "green", "blue", "alpha").index(alpha.channel)
        values = texels[..., index] if index < texels.shape[2] else np.ones(texels.shape[:2])
    shape = tuple(np.maximum(rgb.shape[:2], values.shape))
    merged = np.dstack([resized(rgb, shape), resized(alpha.base + alpha.gain * values, shape)])
    like = color or alpha
    name = f"{like.path.stem} with {alpha.path.stem}"
    return replace(like, path=MERGED / name, pixels=merged.astype(np.float32), data=None)
