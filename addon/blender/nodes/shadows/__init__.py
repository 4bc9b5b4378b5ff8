"""The node groups of shadows and light linking. Read `slot.py` first.

There is one file for each technique. The `shadows` package, a layer above, decides which are used.
"""

from .slot import COLORS, cover, group, linked

__all__ = ["COLORS", "cover", "group", "linked"]
