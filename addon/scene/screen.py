"""The screen of an old console: the grid that vertices snap to, its colours and its dither."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field

from .camera import MAX_SIDE, Size
from .parameters import Checked, flag, integers
from .transforms import Floats

FULL_COLOR = (8, 8, 8)
# Round numbers in a scene put many values exactly half-way between two steps, where each engine
# would round its own way. So every threshold is moved by one of these amounts, in the unit of a
# grid cell, of a level out of 255, and of a console pixel.
SNAP_BIAS, LEVEL_BIAS, PIXEL_BIAS = 1 / 64, 1 / 128, 1 / 64
# Snapped vertices end up this share of a cell to the right of and below the grid's corners. On the
# corners themselves they would put many pixels' centres exactly on the edges of triangles and of
# texels, and on triangles that have collapsed into lines. A console has a fill rule for that.
GRID_OFFSET = (2 / 256, 1 / 256)


@dataclass(frozen=True)
class Screen(Checked):
    """What a console's hardware does to the whole picture. The defaults do nothing.

    `color_bits` may be one number, for all three channels. Raises InputError for a value out of
    range.
    """

    snap: tuple[int, int] | None = integers(
        None,
        "Snap vertices to a grid of this many cells across and up the picture, so that they "
        "wobble as on a PlayStation",
        1,
        MAX_SIDE,
    )
    color_bits: tuple[int, int, int] = integers(
        FULL_COLOR,
        "How many bits red, green and blue each have. Fewer bits give fewer colours, and 8 is "
        "full colour",
        1,
        8,
    )
    dither: bool = flag(False, "Hide the banding of few colours with a fine 4x4 pattern")
    resolution: tuple[int, int] | None = integers(
        None,
        "The console's width and height in pixels, which set the size of the dither pattern "
        "and the choice of mipmaps",
        1,
        MAX_SIDE,
    )
    # Where Blender has snapped the vertices to, as (n, 3) points in the world. They only settle
    # which way a vertex goes when it lies so near the middle of a cell that rounding decides.
    snapped_in_blender: Floats | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        bits: object = self.color_bits
        if isinstance(bits, numbers.Real):
            self._set("color_bits", (bits,) * 3)
        super().__post_init__()

    @property
    def has_few_colors(self) -> bool:
        return self.color_bits != FULL_COLOR

    def pixels(self, picture_size: Size) -> Size:
        """Return the console's pixels: `resolution`, or else the snap grid, or the picture's."""
        return self.resolution or self.snap or picture_size
