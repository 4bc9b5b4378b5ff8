"""What would spoil the look. Each thing is named, with a fix that runs only when asked for."""

import bpy

from ... import materials
from ...materials import usage
from . import geometry, lights, linked, scripted, shadows, view
from .notice import Notice
from .shadows import bake_shadows

__all__ = ["Notice", "bake_shadows", "of"]


def of(scene: bpy.types.Scene) -> list[Notice]:
    """The notices for a scene; few if it shows no exact material."""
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
        *scripted.of(scene, exact),
    ]
