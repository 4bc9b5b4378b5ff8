"""Decoding and encoding images, for maps that must be computed from a file's own images.

It uses the OpenImageIO module of Blender's official builds. The bpy 4.2 wheel and some Linux
packages lack it; `decoded` then returns None.
"""

from __future__ import annotations

import functools
import importlib
import tempfile
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from .. import edition
from ..scene import Texture

Texels = NDArray[np.float32]
MAX_TEXELS = 8192 * 8192
_LIBRARY = "OpenImageIO"
# The channels that give RGBA from an image of grey, grey and alpha, or RGB; 1.0 fills a channel.
_TO_RGBA = {1: (0, 0, 0, 1.0), 2: (0, 0, 0, 1), 3: (0, 1, 2, 1.0)}


def decoded(texture: Texture) -> Texels | None:
    """A texture's RGBA numbers as stored, top row first. None if they cannot be read."""
    library = _library()
    if library is None:
        return None
    options = library.ImageSpec()
    options.attribute("oiio:UnassociatedAlpha", 1)
    with tempfile.TemporaryDirectory() as folder:
        file = texture.path
        if texture.data is not None:  # From Python, the library opens only files.
            file = Path(folder) / f"image{file.suffix}"
            file.write_bytes(texture.data)
        source = library.ImageInput.open(str(file), options)
        if source is None:
            library.geterror()  # An error that nobody fetches is printed at exit.
            return None
        spec = source.spec()
        fits = spec.width * spec.height <= MAX_TEXELS and spec.depth == 1
        stored = source.read_image(0, 0, 0, min(spec.nchannels, 4), "float") if fits else None
        source.geterror()
        source.close()
    if stored is None:
        return None
    rgba = np.ones((*stored.shape[:2], 4), np.float32)
    for target, channel in enumerate(_TO_RGBA.get(stored.shape[2], range(4))):
        if isinstance(channel, int):
            rgba[..., target] = stored[..., channel]
    return rgba


def with_texels(like: Texture, purpose: str, texels: Texels, bits: int = 8) -> Texture:
    """A texture that is sampled as `like` is, and holds these grey or RGB numbers as a PNG."""
    library = _library()
    assert library is not None
    height, width, channels = np.atleast_3d(texels).shape
    spec = library.ImageSpec(width, height, channels, f"uint{bits}")
    spec.attribute("png:compressionLevel", 1)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "image.png"
        target = library.ImageOutput.create(str(file))
        target.open(str(file), spec)
        target.write_image(np.ascontiguousarray(np.atleast_3d(texels), np.float32))
        target.close()
        data = file.read_bytes()
    path = like.path.with_name(f"{like.path.stem} {purpose}.png")
    return replace(like, path=path, data=data, channel="luminance")


@functools.cache
def _library() -> ModuleType | None:
    try:
        return importlib.import_module(_LIBRARY)
    except ImportError:
        if edition.STORE:
            return None
    from . import bpy_wheel

    return bpy_wheel.import_package(_LIBRARY)
