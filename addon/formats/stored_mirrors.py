"""Keeping the picture of a stored mirror that has no image.

Up to version 1.1 such a mirror reflected black, and scene files, presets and glTF extras had no key
for it. So in those formats it mirrors the world only where the file says so.
"""

from collections.abc import Container
from dataclasses import replace

from ..scene import Material

_KEY = "mirrors_world"


def mirror_as_stored(material: Material, stored_keys: Container[str]) -> Material:
    """Return a material that was just read, with a black mirror unless its file has the key."""
    is_silent = material.shows_world and _KEY not in stored_keys
    return replace(material, mirrors_world=False) if is_silent else material


def mirror_keys(material: Material) -> dict[str, bool]:
    """Return the key that a file must hold for this material to mirror the world."""
    return {_KEY: True} if material.shows_world else {}
