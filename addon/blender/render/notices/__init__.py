"""What would spoil the look. Each thing is named, with a fix that runs only when asked for."""

import bpy

from ... import materials
from . import geometry, lights, scripted, shadows, view
from .notice import Notice
from .shadows import bake_shadows

__all__ = ["Notice", "bake_shadows", "of"]


def of(scene: bpy.types.Scene) -> list[Notice]:
    """The notices for a scene; none if no classic material is in use."""
    ours = [each for each in bpy.data.materials if materials.is_ours(each) and each.users]
    ours = [each for each in ours if each.users > each.use_fake_user]
    exact = [each for each in ours if not materials.choices_of(each).physical]
    if not exact:
        return []
    return [
        *view.of(scene, exact),
        *lights.of(scene),
        *shadows.of(scene),
        *geometry.of(scene),
        *scripted.of(scene, exact),
    ]
