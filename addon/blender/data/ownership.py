"""Telling a file's own datablocks from those that it takes from a library."""

from bpy.types import ID


def is_own(block: ID | None) -> bool:
    """Whether a datablock is this file's own: neither linked nor a library override."""
    return block is not None and block.library is None and block.override_library is None
