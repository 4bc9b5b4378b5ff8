"""Switching one of Blender's own add-ons on for a moment. The store's zip leaves this out."""

from collections.abc import Iterator
from contextlib import contextmanager

import addon_utils


@contextmanager
def switched_on(addon: str) -> Iterator[None]:
    """Enable an add-on inside this block, if the user has switched it off."""
    was_on = addon_utils.check(addon)[1]
    if not was_on:
        addon_utils.enable(addon, default_set=True)
    try:
        yield
    finally:
        if not was_on:
            addon_utils.disable(addon, default_set=True)
