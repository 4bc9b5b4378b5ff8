"""Image files and pixels, through Blender's own codecs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import bpy
import numpy as np
from bpy.types import ID, Image
from numpy.typing import NDArray

from ...scene import InputError
from ...scene.picture import to_linear
from ...scene.transforms import Floats
from . import compat

Block = TypeVar("Block", bound=ID)
Pixels = NDArray[np.float32]

# The path of a texture that is one colour and has no file.
PLAIN = Path("plain colour")

_see_through: dict[int, tuple[tuple[object, ...], bool]] = {}


def file_of(image: Image) -> Path:
    return Path(bpy.path.abspath(image.filepath, library=image.library) or image.name)


def load(path: Path, as_light: bool = False, data: bytes | None = None) -> Image:
    """An image whose numbers reach the shader as stored, or `as_light`, decoded to linear light.

    With `data`, the encoded image, the path is only its name.
    """
    for image in bpy.data.images:
        same_reading = image.colorspace_settings.is_data != as_light
        if same_reading and image.alpha_mode == "CHANNEL_PACKED" and _holds(image, path, data):
            return image
    return _open(path, as_light, data)


def _holds(image: Image, path: Path, data: bytes | None) -> bool:
    if data is None:
        return file_of(image) == path
    packed = image.packed_file
    return bool(packed) and packed.size == len(data) and packed.data == data


def _from_bytes(name: str, data: bytes) -> Image:
    image = bpy.data.images.new(name, 1, 1)
    image.pack(data=data, data_len=len(data))
    image.source, image.filepath_raw = "FILE", f"//textures/{name}"
    return image


def _open(path: Path, as_light: bool, data: bytes | None = None) -> Image:
    try:
        image = _from_bytes(path.name, data) if data else bpy.data.images.load(str(path))
    except RuntimeError:
        raise InputError(f"{path}: the image cannot be opened") from None
    if not as_light:
        image.colorspace_settings.name = "Non-Color"
    image.alpha_mode, image.use_half_precision = "CHANNEL_PACKED", False
    if not image.size[0]:
        bpy.data.images.remove(image)
        raise InputError(f"{path}: this is not an image that Blender can read")
    return image


def pixels_of(image: Image) -> Pixels:
    """What a shader reads: rows from the bottom up, RGB, or RGBA if the image has alpha."""
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    if image.channels < 3:
        return np.repeat(pixels[..., :1], 3, axis=2)
    if not image.is_float and image.colorspace_settings.name == "sRGB":
        pixels[..., :3] = to_linear(pixels[..., :3])
    return pixels if has_alpha(image) else pixels[..., :3]


def has_alpha(image: Image) -> bool:
    return image.depth in (16, 32, 64, 128) and image.alpha_mode != "NONE"


def fill(image: Image, pixels: Floats) -> None:
    """Put RGBA rows, from the bottom up, into a generated float image, and pack it."""
    if image.packed_file:
        image.unpack(method="REMOVE")
    image.source, image.use_generated_float = "GENERATED", True
    image.generated_height, image.generated_width = pixels.shape[:2]
    image.alpha_mode, image.use_half_precision = "CHANNEL_PACKED", False
    image.pixels.foreach_set(np.ascontiguousarray(pixels, np.float32).ravel())
    image.pack()


def generate(name: str, pixels: Floats) -> Image:
    image = bpy.data.images.new(name, 1, 1, alpha=True, float_buffer=True, is_data=True)
    fill(image, pixels)
    return image


@contextmanager
def _briefly(block: Block) -> Iterator[Block]:
    try:
        yield block
    finally:
        bpy.data.batch_remove([block])


def read_pixels(path: Path | str) -> Pixels:
    """A file's numbers as stored, top row first."""
    with _briefly(_open(Path(path), as_light=False)) as image:
        return pixels_of(image)[::-1]


def use_exr(scene: bpy.types.Scene) -> None:
    """Set a scene's output to lossless 32-bit EXR."""
    output = scene.render.image_settings
    compat.set_file_format(output, "OPEN_EXR")
    output.color_mode, output.color_depth, output.exr_codec = "RGB", "32", "ZIP"
    output.color_management = "FOLLOW_SCENE"


def write_exr(path: Path | str, linear: Floats) -> None:
    """Save scene-linear RGB, top row first."""
    height, width, _ = linear.shape
    rgba = np.dstack([linear[::-1], np.ones((height, width))]).astype(np.float32)
    new = bpy.data.images.new("Output", width, height, float_buffer=True)
    with (
        _briefly(new) as image,
        _briefly(bpy.data.scenes.new("Output")) as scene,
    ):
        image.pixels.foreach_set(rgba.ravel())
        use_exr(scene)
        try:
            image.save_render(str(path), scene=scene)
        except RuntimeError:
            raise InputError(f"{path}: the file cannot be written") from None


def see_through(image: Image) -> bool:
    """Whether any texel's alpha is below 1. The answer is kept, as this is asked on every edit."""
    # Reloading frees the pixels. Asking anything else of the image reads them again.
    fresh, kept = not image.has_data, _see_through.pop(image.session_uid, None)
    stamp = _stamp(image)
    if kept and not (fresh or image.is_dirty) and kept[0] == stamp:
        clear = kept[1]
    else:
        clear = has_alpha(image) and bool(pixels_of(image)[..., -1].min(initial=1) < 1)
    # A file that has changed under an image in memory may be reloaded at any time, unseen by us.
    unsure = image.is_dirty or (kept and not fresh and kept[0][0] != stamp[0])
    _see_through[image.session_uid] = ((None,) if unsure else stamp), clear
    return clear


def _stamp(image: Image) -> tuple[object, ...]:
    """What the pixels come from: first the file's state, then the image's own."""
    try:
        state = file_of(image).stat()
        file = (state.st_mtime_ns, state.st_size)
    except OSError:
        file = (0, 0)
    packed = image.packed_file.size if image.packed_file else 0
    own = (image.filepath, image.source, image.alpha_mode, image.depth, packed)
    return file, *own, *image.size, *image.generated_color


def unpacked() -> list[Image]:
    """The images in use that are read from files."""
    on_disk = (each for each in bpy.data.images if each.source == "FILE" and not each.packed_file)
    return [each for each in on_disk if each.users and each.size[0] and not each.library]


def pack_all() -> None:
    """Packed images travel with the file. Under OSL, Cycles also reads only their alpha right."""
    for image in unpacked():
        image.pack()
