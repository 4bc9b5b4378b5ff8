"""Writing PNG files, which Blender's Python has no library for."""

from __future__ import annotations

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from ..scene.transforms import Floats

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_FILTER_UP = 2


def screen_bytes(levels: Floats) -> NDArray[np.uint8]:
    """Return the bytes that a framebuffer would hold: the levels, clamped and rounded."""
    return np.rint(np.nan_to_num(levels).clip(0, 255)).astype(np.uint8)


def encode(levels: Floats) -> bytes:
    """Return an 8-bit RGB file of (height, width, 3) levels, top row first."""
    height, width, _ = levels.shape
    rows = screen_bytes(levels).reshape(height, -1)
    lines = np.full((height, 1 + 3 * width), _FILTER_UP, np.uint8)
    lines[:, 1:] = rows
    lines[1:, 1:] -= rows[:-1]
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    chunks = ((b"IHDR", header), (b"IDAT", zlib.compress(lines.tobytes())), (b"IEND", b""))
    return _SIGNATURE + b"".join(_chunk(*each) for each in chunks)


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
