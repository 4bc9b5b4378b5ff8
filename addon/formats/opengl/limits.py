"""The limits that keep reading a program quick, whatever it holds."""

from __future__ import annotations

from ...scene.errors import InputError
from ..text import MEGABYTE

MAX_BYTES = 4 * MEGABYTE
MAX_FILES = 200
MAX_TOKENS = 1_000_000
MAX_NESTING = 64
MAX_CALL_DEPTH = 32
MAX_STEPS = 1_000_000
# A loop that makes no OpenGL call, such as one that fills a texture, is abandoned after this much
# work.
MAX_QUIET_STEPS = 300_000
MAX_ARRAY = 500_000
MAX_OBJECTS = 5_000
MAX_TRIANGLES = 2_000_000


class LimitError(InputError):
    """A limit was passed. Unlike a statement that cannot be parsed, this ends the reading."""


def too_deep(line: int) -> LimitError:
    return LimitError(f"line {line}: the code is nested more than {MAX_NESTING} deep")


class Budget:
    """Counts the work done, and knows the line that is being read."""

    def __init__(self) -> None:
        self.used = 0
        self.line = 1

    def spend(self, steps: int) -> None:
        self.used += steps
        if self.used > MAX_STEPS:
            raise LimitError(
                f"line {self.line}: the first frame takes more than the limit of "
                f"{MAX_STEPS:,} steps; is there a loop with no end?"
            )
