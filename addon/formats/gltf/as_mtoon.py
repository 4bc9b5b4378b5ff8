"""A toon material as the nearest MToon, which is how toon goes out to glTF."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...scene import Material, Texture, cel
from ...scene.material import BLACK, WHITE
from ...scene.parameters import Vec3
from ...scene.picture import to_linear
from ...scene.transforms import Floats
from ..surface import surface_of

# The folder in the path of an image that was made for the file.
MERGED = Path("merged images")


def resized(rows: Floats, shape: tuple[int, ...]) -> Floats:
    """Scale an image to a height and a width, by repeating its texels."""
    down, across = (np.arange(n) * have // n for n, have in zip(shape, rows.shape, strict=False))
    return rows[down][:, across]


def as_mtoon(toon: Material, on_screen: bool) -> Material:
    """Return the MToon that looks most like a toon material under one white lamp.

    MToon has one step. It is put at the start of the second band, between the first and the last.
    """

    def light(color: Floats | Vec3) -> Vec3:
        red, green, blue = np.maximum(to_linear(color) if on_screen else color, 0).tolist()
        return red, green, blue

    seen, tint = surface_of(toon), np.array(toon.shadow_tint)
    shade, lit = (
        np.multiply(seen.color, band.color + tint * np.subtract(1, band.color))
        for band in (toon.bands[0], toon.bands[-1])
    )
    images = {
        "diffuse": seen.image,
        "shade_color": _product(seen.image, toon.maps.get("shadow_tint")),
        "alpha": seen.alpha_image,
        "emission": toon.maps.get("emission"),
        "painted_shift": (shift := toon.maps.get("painted_shift")),
    }
    start = toon.bands[1].above if len(toon.bands) > 1 else 0
    # MToon's shift is its image as stored, so the base and the gain go into its numbers.
    offset = toon.painted_shift * shift.base if shift else 0
    return replace(
        toon,
        model="mtoon",
        diffuse=light(lit),
        shade_color=light(shade),
        emission=light(toon.emission),
        shading_shift=offset - start,
        painted_shift=toon.painted_shift * (shift.gain if shift else 1),
        shading_toony=1 - toon.softness / 2,
        matcap=BLACK,
        rim=light(toon.rim),
        # The power at which MToon's rim has fallen to a half where toon's ends.
        rim_power=float(np.log(0.5) / np.log(1 - np.clip(toon.rim_width, 0.01, 0.99))),
        rim_lift=0,
        rim_mask=WHITE,
        rim_lighting=float(toon.rim_from_lamps),
        outline_color=light(_outline_color(toon, seen.color, seen.image is not None)),
        outline_lit=max(toon.outline_lit, toon.outline_from_texture * (seen.image is not None)),
        texture=None,
        maps={key: each for key, each in images.items() if each},
    )


def _outline_color(toon: Material, color: Vec3, textured: bool) -> Floats:
    """MToon cannot tint an outline by the texture. Its lit colour stands in, if there is one."""
    share = toon.outline_from_texture * (not textured)
    return np.multiply(toon.outline_color, 1 + (np.array(color) - 1) * share)


def _product(main: Texture | None, tint: Texture | None) -> Texture | None:
    """Return the shaded side's image: the main one times the tint's, if they lie alike."""
    if not (main and tint) or main.pixels is None or tint.pixels is None:
        return main or tint
    if not _lie_alike(main, tint):
        return main
    factor = tint.pixels[..., :3]
    factor = to_linear(factor) if main.encode and not tint.encode else factor
    shape = tuple(np.maximum(main.pixels.shape[:2], factor.shape[:2]))
    pixels = resized(main.pixels[..., :3], shape) * resized(factor, shape)
    rgba = np.dstack([pixels, np.ones(shape)]).astype(np.float32)
    name = f"{main.path.stem} times {tint.path.stem}"
    return replace(main, path=MERGED / name, pixels=rgba, data=None)


def _lie_alike(a: Texture, b: Texture) -> bool:
    return all(getattr(a, x) == getattr(b, x) for x in ("uv_map", "scale", "offset", "rotation"))


def losses(toon: Material) -> list[str]:
    """Name what a toon material shows and its MToon cannot."""
    main, tint = surface_of(toon).image, toon.maps.get("shadow_tint")
    lost = {
        "its middle bands": len(toon.bands) > 2,
        "its highlight": any(toon.specular),
        "its silhouette": toon.silhouette,
        "its face map": cel.FACE in toon.cel_features,
        "its hatching": cel.pattern_of(toon.cel_features),
        "the side of its rim": toon.rim_from_lamps and any(toon.rim),
        "its shade image": main and tint and not _lie_alike(main, tint),
    }
    return [name for name, used in lost.items() if used]
