"""The smaller copies of an image that a mipmapped texture reads (OpenGL 2.1, section 3.8.8)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.float32]


def level_count(width: int, height: int) -> int:
    """Return how many levels an image has, counting itself and the last of one texel."""
    return max(width, height, 1).bit_length()


def levels(pixels: Pixels) -> list[Pixels]:
    """Return an image and its mipmaps. Each is half the size of the one before, rounded down."""
    found = [pixels]
    for _ in range(1, level_count(*pixels.shape[:2])):
        found.append(_halved(_halved(found[-1]).swapaxes(0, 1)).swapaxes(0, 1))
    return found


def _halved(rows: Pixels) -> Pixels:
    """Halve the number of rows. Each new row is the mean of the area that it covers."""
    count, half = len(rows), len(rows) // 2
    if count == 1:
        return rows
    if count % 2 == 0:
        return np.asarray((rows[::2] + rows[1::2]) / 2, np.float32)
    index = np.arange(half, dtype=np.float32)[:, None, None]
    total = (half - index) * rows[:-1:2] + half * rows[1::2] + (index + 1) * rows[2::2]
    return np.asarray(total / count, np.float32)
