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

# The cache of `see_through`. For each image's session_uid: its `_stamp`, and the answer.
_see_through: dict[int, tuple[tuple[object, ...], bool]] = {}


def file_of(image: Image) -> Path:
    return Path(bpy.path.abspath(image.filepath, library=image.library) or image.name)


def load(path: Path, as_light: bool = False, data: bytes | None = None) -> Image:
    """Return the image for a file, reusing a loaded image if it has the right settings.

    The file's numbers reach the shader as stored or, with `as_light`, decoded to linear light. If
    `data` is given, it holds the encoded image, and `path` only supplies a name.
    """
    for image in bpy.data.images:
        same_reading = image.colorspace_settings.is_data != as_light
        if same_reading and image.alpha_mode == "CHANNEL_PACKED" and _comes_from(image, path, data):
            return image
    return _open(path, as_light, data)


def _comes_from(image: Image, path: Path, data: bytes | None) -> bool:
    """Whether an image comes from this file or, if `data` is given, has these bytes packed."""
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
    """Load a new image datablock. Raise InputError if Blender cannot read the file."""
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
    """Return the pixels as a shader reads them: bottom row first, RGB, or RGBA if it has alpha."""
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
    """Make a packed float image from RGBA rows, bottom row first."""
    image = bpy.data.images.new(name, 1, 1, alpha=True, float_buffer=True, is_data=True)
    fill(image, pixels)
    return image


@contextmanager
def _temporary(block: Block) -> Iterator[Block]:
    """Provide a datablock for a `with` block, and delete it afterwards."""
    try:
        yield block
    finally:
        bpy.data.batch_remove([block])


def read_pixels(path: Path | str) -> Pixels:
    """Read an image file's numbers as they are stored, top row first."""
    with _temporary(_open(Path(path), as_light=False)) as image:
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
        _temporary(new) as image,
        _temporary(bpy.data.scenes.new("Output")) as scene,
    ):
        image.pixels.foreach_set(rgba.ravel())
        use_exr(scene)
        try:
            image.save_render(str(path), scene=scene)
        except RuntimeError:
            raise InputError(f"{path}: the file cannot be written") from None


def see_through(image: Image) -> bool:
    """Whether any texel's alpha is below 1. The answer is cached, as every edit asks for it."""
    # Reloading an image frees its pixels, which is how we notice a reload. Check that first,
    # because asking anything else of the image loads the pixels again.
    was_reloaded, cached = not image.has_data, _see_through.pop(image.session_uid, None)
    stamp = _stamp(image)
    if cached and not (was_reloaded or image.is_dirty) and cached[0] == stamp:
        has_transparency = cached[1]
    else:
        has_transparency = has_alpha(image) and bool(pixels_of(image)[..., -1].min(initial=1) < 1)
    # If the file has changed since the image was loaded, Blender may reload it at any time without
    # our noticing. The answer is then stored with a stamp that never matches.
    unsure = image.is_dirty or (cached and not was_reloaded and cached[0][0] != stamp[0])
    _see_through[image.session_uid] = ((None,) if unsure else stamp), has_transparency
    return has_transparency


def _stamp(image: Image) -> tuple[object, ...]:
    """Return a value that changes with the pixels' source: the file's state, then the image's."""
    try:
        state = file_of(image).stat()
        file = (state.st_mtime_ns, state.st_size)
    except OSError:
        file = (0, 0)
    packed = image.packed_file.size if image.packed_file else 0
    own = (image.filepath, image.source, image.alpha_mode, image.depth, packed)
    return file, *own, *image.size, *image.generated_color


def unpacked() -> list[Image]:
    """Return the local images in use that are read from files and are not packed."""
    on_disk = (each for each in bpy.data.images if each.source == "FILE" and not each.packed_file)
    return [each for each in on_disk if each.users and each.size[0] and not each.library]


def pack_all() -> None:
    """Pack every image that `unpacked` lists, so that it travels with the .blend file.

    Under OSL, Cycles also reads an image's alpha correctly only if the image is packed.
    """
    for image in unpacked():
        image.pack()
