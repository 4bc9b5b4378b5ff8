"""Notices: what would spoil the picture, each with a fix that runs only when the user asks.

Read `notice.py` first. Each other file has a function `of` that yields one subject's notices.
"""

import bpy

from ... import materials
from ...materials import usage
from . import console, geometry, lights, linked, mirrors, scripted, shadows, view
from .notice import Notice
from .shadows import bake_shadows

__all__ = ["Notice", "bake_shadows", "of"]


def of(scene: bpy.types.Scene) -> list[Notice]:
    """Return a scene's notices. Most apply only if the scene shows an exact material."""
    ours = filter(materials.is_ours, usage.in_scene(scene))
    exact = [each for each in ours if not materials.choices_of(each).physical]
    if not exact:
        return [*linked.of(scene), *geometry.of(scene)]
    return [
        *view.of(scene, exact),
        *lights.of(scene),
        *linked.of(scene),
        *shadows.of(scene),
        *geometry.of(scene),
        *mirrors.of(scene, exact),
        *scripted.of(scene, exact),
        *console.of(scene, exact),
    ]
