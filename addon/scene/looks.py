"""The looks of old machines: what each sets in a scene and in its materials."""

from __future__ import annotations

from typing import NamedTuple

from .camera import Size
from .screen import Screen

# The most that a picture can be enlarged by. Past it, `screen.PIXEL_BIAS` would shift the dither.
MAX_SCALE = 16


class Look(NamedTuple):
    title: str
    about: str
    size: Size
    screen: Screen
    # As in `Texture` and `Material`.
    filter: str
    mipmaps: str
    affine: bool


_CONSOLE, _PC = (320, 240), (640, 480)
LOOKS = {
    "playstation": Look(
        "PlayStation",
        "320x240, snapped vertices, unfiltered affine textures, and 15-bit colour with dither",
        _CONSOLE,
        Screen(snap=_CONSOLE, color_bits=(5, 5, 5), dither=True),
        "nearest",
        "none",
        affine=True,
    ),
    "nintendo_64": Look(
        "Nintendo 64",
        "320x240, the three-point filter with blended mipmaps, and 15-bit colour with dither",
        _CONSOLE,
        Screen(color_bits=(5, 5, 5), dither=True, resolution=_CONSOLE),
        "three_point",
        "linear",
        affine=False,
    ),
    "opengl_pc": Look(
        "OpenGL PC",
        "640x480, bilinear textures with the nearest mipmap, and 16-bit colour with dither",
        _PC,
        Screen(color_bits=(5, 6, 5), dither=True, resolution=_PC),
        "linear",
        "nearest",
        affine=False,
    ),
}
