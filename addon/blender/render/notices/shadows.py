"""Notices about shadows."""

from collections.abc import Iterator

import bpy

from ...io import extract
from .. import shadow_maps
from .notice import Notice


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    if shadow_maps.is_stale(scene):
        message = "This engine takes shadows from baked maps, which are out of date"
        yield Notice("shadows", message, "Bake Shadows", lambda: bake_shadows(scene))


def bake_shadows(scene: bpy.types.Scene) -> int:
    """Bake from what the viewport shows."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return shadow_maps.bake(scene, depsgraph, extract.scene(depsgraph))
