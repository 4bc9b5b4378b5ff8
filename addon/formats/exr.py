"""Writing a ZIP-compressed 32-bit OpenEXR image.

Blender compresses one only through a scene's output settings, which a render is using meanwhile.
"""

from __future__ import annotations

import struct
import zlib

import numpy as np

from ..scene.transforms import Floats

_MAGIC_AND_VERSION = struct.pack("<ii", 20000630, 2)
_FLOAT, _ZIP, _ROWS = 2, 3, 16


def encode(rgba: Floats) -> bytes:
    """Encode (height, width, 4) numbers, top row first, as an OpenEXR file."""
    height, width, _ = rgba.shape
    window = struct.pack("<4i", 0, 0, width - 1, height - 1)
    channels = b"".join(struct.pack("<cxi4x2i", x.encode(), _FLOAT, 1, 1) for x in "ABGR")
    attributes = (
        ("channels", "chlist", channels + b"\0"),
        ("compression", "compression", bytes([_ZIP])),
        ("dataWindow", "box2i", window),
        ("displayWindow", "box2i", window),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)),
        ("screenWindowCenter", "v2f", struct.pack("<2f", 0, 0)),
        ("screenWindowWidth", "float", struct.pack("<f", 1)),
    )
    head = _MAGIC_AND_VERSION
    for name, kind, value in attributes:
        head += f"{name}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value
    blocks = [_block(top, rgba[top : top + _ROWS]) for top in range(0, height, _ROWS)]
    starts = np.cumsum([len(head) + 1 + 8 * len(blocks), *map(len, blocks[:-1])])
    return b"".join([head, b"\0", starts.astype("<u8").tobytes(), *blocks])


def _block(top: int, rows: Floats) -> bytes:
    """Compress a block of rows as OpenEXR's ZIP method does.

    Each row holds one channel after another. The even bytes are put before the odd ones, and each
    byte is replaced by its difference from the one before.
    """
    raw = np.ascontiguousarray(rows[..., ::-1].transpose(0, 2, 1), "<f4").view(np.uint8).ravel()
    sorted_bytes = np.concatenate([raw[::2], raw[1::2]])
    sorted_bytes[1:] = np.diff(sorted_bytes) + np.uint8(128)
    data = min(raw.tobytes(), zlib.compress(sorted_bytes.tobytes(), 1), key=len)
    return struct.pack("<2i", top, len(data)) + data
