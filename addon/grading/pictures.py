"""Reading the pictures that are to be graded: PNG, PPM, BMP and TGA."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..scene import InputError, Size
from ..scene.transforms import Floats

# The files of a folder that get a grade. Those in the second row cannot be read, and are listed so
# that a student who hands one in is not missing from the results.
SUFFIXES = (
    *(".png", ".ppm", ".bmp", ".tga"),
    *(".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".webp", ".exr", ".hdr", ".pgm", ".pfm"),
)
# More than any of these formats needs for one pixel, even as text with a comment on each line.
_MOST_BYTES_PER_PIXEL, _MOST_OTHER_BYTES = 64, 1 << 24
_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
_PPM_HEADER = re.compile(rb"P([36])" + (_GAP + rb"(\d{1,9})") * 3 + rb"\s")
_UNKNOWN = "it is not a PNG, PPM, BMP or TGA picture"


def read(path: Path, size: Size, decode: Callable[[Path], Floats]) -> Floats:
    """Return a picture as (height, width, 3) levels, top row first. Its alpha is ignored.

    `decode` is Blender's reader, which takes all but PPM. Raises InputError, with a message that
    does not name the file, if the picture cannot be read or is not of this `size`.
    """
    limit = _MOST_OTHER_BYTES + _MOST_BYTES_PER_PIXEL * size[0] * size[1]
    try:
        if not path.is_file():
            raise InputError("it is not a file" if path.exists() else "there is no such file")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    # From the header, so that a huge picture is refused before it is decoded.
    if (found := _size(data, path.suffix.lower())) != tuple(size):
        raise InputError(f"it is {found[0]}x{found[1]} pixels, and should be {size[0]}x{size[1]}")
    if len(data) > limit:
        raise InputError("the file is far too large for a picture of its size")
    if header := _PPM_HEADER.match(data):
        return _ppm(header, data[header.end() :])
    try:
        pixels = decode(path)
    except InputError:
        pixels = None
    if pixels is None or pixels.shape[1::-1] != tuple(size):
        raise InputError("the file is damaged or cut short")
    return np.float32(255) * pixels[..., :3]


def _size(data: bytes, suffix: str) -> tuple[int, int]:
    """Return the width and height that a file's header gives."""
    if header := _PPM_HEADER.match(data):
        return int(header[2]), int(header[3])
    if len(data) < 26:
        raise InputError(_UNKNOWN if data else "the file is empty")
    if data.startswith(b"\x89PNG\r\n\x1a\n"):
        width, height = struct.unpack_from(">II", data, 16)
    elif data.startswith(b"BM"):
        # The oldest header, of 12 bytes, has short numbers. A negative height is top row first.
        width, height = struct.unpack_from("<HH" if data[14] == 12 else "<ii", data, 18)
    elif suffix == ".tga" and data[1] in (0, 1) and data[2] in (1, 2, 3, 9, 10, 11):
        width, height = struct.unpack_from("<HH", data, 12)
    else:
        raise InputError(_UNKNOWN)
    return width, abs(height)


def _ppm(header: re.Match[bytes], body: bytes) -> Floats:
    """Decode a PPM file's samples: decimal text in P3, or one or two bytes each in P6."""
    kind, width, height, white = map(int, header.groups())
    count = 3 * width * height
    if not 0 < white < 1 << 16:
        raise InputError(f"its header gives {white} for white, and PPM allows 1 to 65535")
    if kind == 6:
        sample = np.dtype(">u2" if white > 255 else "u1")
        # Windows turns each byte 10 into 13, 10 in a file that was opened as text.
        if (
            header[0].endswith(b"\r")
            and body.startswith(b"\n")
            and len(body) > count * sample.itemsize
        ):
            raise InputError('it was written in text mode, which spoils P6; open it with "wb"')
        values = np.frombuffer(body, sample, min(count, len(body) // sample.itemsize))
    else:
        words = re.sub(rb"#[^\r\n]*", b"", body).split(None, count)[:count]
        try:
            values = np.array(words, np.int64)
        except (ValueError, OverflowError):
            raise InputError("it holds a value that is not a whole number") from None
    if len(values) < count:
        raise InputError(f"it is cut short: it has {len(values)} of its {count} values")
    if values.min() < 0 or values.max() > white:
        beyond = values.max() if values.max() > white else values.min()
        raise InputError(f"it holds the value {beyond}; colours must be clamped to 0 to {white}")
    return (values * (255 / white)).astype(np.float32).reshape(height, width, 3)
