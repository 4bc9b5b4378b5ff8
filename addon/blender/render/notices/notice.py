"""One thing that would spoil the picture."""

from collections.abc import Callable
from typing import NamedTuple


class Notice(NamedTuple):
    """`remedy` is the text of the button that calls `fix`; a notice may have neither."""

    key: str
    message: str
    remedy: str = ""
    fix: Callable[[], object] | None = None
