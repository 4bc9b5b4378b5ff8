"""One thing that would spoil the picture."""

from collections.abc import Callable
from typing import NamedTuple


class Notice(NamedTuple):
    """A problem that is shown in the sidebar.

    `key` tells the Fix Notice operator which notice is meant. `remedy` is the text of the button
    that calls `fix`. A notice with no cure has neither.
    """

    key: str
    message: str
    remedy: str = ""
    fix: Callable[[], object] | None = None
