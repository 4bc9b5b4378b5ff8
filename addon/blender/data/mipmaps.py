"""Atlases: images that hold another image and all its mipmaps, side by side.

Cycles has no mipmaps and EEVEE's cannot be controlled, so our samplers read them from an atlas. It
is packed into the file, which therefore needs no add-on.
"""

import zlib
from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import Image

from ...scene import InputError, mipmaps
from . import images, properties

# An atlas takes 32 bytes of memory for each texel of its image.
LARGEST_SIDE = 4096
# On an atlas: the image that it was made from, and a checksum of that image's pixels.
_SOURCE, _CHECKSUM = properties.name("mipmaps_of"), properties.name("mipmaps_checksum")


def fits(image: Image) -> bool:
    """Whether an image can have mipmaps: it is a still image, and not too large."""
    return image.source in ("FILE", "GENERATED") and max(image.size) <= LARGEST_SIDE


def atlas_size(width: int, height: int) -> tuple[int, int]:
    return 2 * width + mipmaps.level_count(width, height), height


def atlas_of(image: Image) -> Image:
    """Return an image's atlas, which is made if there is none."""
    if not fits(image):
        raise InputError(
            f'"{image.name}": mipmaps need a still image of at most {LARGEST_SIDE} texels a side'
        )
    atlas = next((each for each in _atlases() if each[_SOURCE] == image), None)
    if atlas is None:
        atlas = images.generate(f".{image.name} Mipmaps", np.zeros((1, 1, 4)))
        atlas[_SOURCE] = image
    _update(atlas)
    return atlas


def update(sources: Iterable[Image | None]) -> None:
    """Remake the atlases of those of these images whose pixels have changed."""
    atlases = _atlases()
    wanted = set(sources) if atlases else set()
    for atlas in atlases:
        if atlas.users and atlas[_SOURCE] in wanted and fits(atlas[_SOURCE]):
            _update(atlas)


def _atlases() -> list[Image]:
    return [each for each in bpy.data.images if each.get(_SOURCE) and not each.library]


def _update(atlas: Image) -> None:
    source: Image = atlas[_SOURCE]
    width, height = source.size
    if not width:
        return  # The image's file is missing, so the last good atlas stays.
    pixels = images.pixels_of(source)
    checksum = f"{pixels.shape} {zlib.crc32(pixels.tobytes())}"
    if atlas.get(_CHECKSUM) == checksum:
        return
    whole = np.ones((*atlas_size(width, height)[::-1], 4), np.float32)
    for level, each in enumerate(mipmaps.levels(pixels)):
        # `nodes.images` works out the same place. The last term makes room for one-texel levels.
        left = 2 * width - (2 * width >> level) + level
        whole[: each.shape[0], left : left + each.shape[1], : each.shape[2]] = each
    images.fill(atlas, whole)
    atlas[_CHECKSUM] = checksum
