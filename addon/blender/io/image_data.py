"""Blender's images as the bytes of a PNG or JPEG file, which every format can hold."""

import re
import tempfile
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image

from ...formats.gltf.textures import suffix_of
from ...scene import Texture
from ...scene.picture import to_display
from ..data import images


def image_of(texture: Texture) -> Image | None:
    """Find the image that a material's texture was read from."""
    found = [each for each in bpy.data.images if images.file_of(each) == texture.path]
    found = [each for each in found if each.users and each.size[0]]
    if len(found) > 1 and texture.pixels is not None:
        # Packed images from two files may have one name.
        pixels = texture.pixels
        found = [each for each in found if np.array_equal(images.pixels_of(each), pixels)] or found
    return next(iter(found), None)


def is_on_disk(image: Image) -> bool:
    """Return whether an image's file exists and holds the pixels that Blender shows."""
    file = images.file_of(image)
    if image.source != "FILE" or image.is_dirty or not file.is_file():
        return False
    return not image.packed_file or image.packed_file.data == file.read_bytes()


def encoded(image: Image, quality: int | None = None) -> tuple[str, bytes]:
    """Return a file name for an image, and the bytes of a PNG or, with a `quality`, a JPEG.

    The image's own file is used unchanged if it is of a suitable kind.
    """
    data = b""
    if image.source == "FILE" and not image.is_dirty:
        data = image.packed_file.data if image.packed_file else images.file_of(image).read_bytes()
    if suffix_of(data) not in ((".png", ".jpg") if quality is None else (".jpg",)):
        data = from_pixels(images.pixels_of(image), not image.colorspace_settings.is_data, quality)
    stem = re.sub(r"(\.\w{3,4})+$", "", image.name)
    return re.sub(r"[^\w -]", "_", stem or "image") + suffix_of(data), data


def from_pixels(pixels: images.Pixels, as_light: bool, quality: int | None = None) -> bytes:
    """Encode a PNG or, with a `quality`, a JPEG. With `as_light`, apply the sRGB curve first."""
    height, width, channels = pixels.shape
    rgba = np.ones((height, width, 4), np.float32)
    rgba[..., :channels] = pixels
    if as_light:
        rgba[..., :3] = to_display(rgba[..., :3])
    copy = bpy.data.images.new("Output", width, height, alpha=channels == 4)
    try:
        copy.pixels.foreach_set(rgba.ravel())
        copy.file_format = "PNG" if quality is None else "JPEG"
        with tempfile.TemporaryDirectory() as folder:
            copy.save(filepath=str(file := Path(folder) / "image"), quality=quality or 0)
            return file.read_bytes()
    finally:
        bpy.data.images.remove(copy)
