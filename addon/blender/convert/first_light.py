"""What the first classic material in a scene needs in order to be seen lit."""

import bpy

from ...scene import framing
from .. import lamps
from ..data import settings
from ..lamps import adoption


def light_up(scene: bpy.types.Scene) -> str:
    """Give classic lighting to a scene that is new to us. Return what was done in words, or "".

    Its own lamps are used if it has any, because a new one would also brighten its other materials.
    """
    if settings.is_ours(scene):
        return ""
    ordinary = adoption.ordinary_lamps(scene)
    if ordinary:
        adoption.adopt_automatically(scene, ordinary)
    settings.ensure(scene)
    if not any(lamps.is_ours(each) and not each.hide_render for each in scene.objects):
        return f'added the light "{lamps.add(scene, framing.KEY_LIGHT).name}"'
    if len(ordinary) == 1:
        return f'adopted the lamp "{ordinary[0].name}"'
    return f"adopted {len(ordinary)} lamps" if ordinary else ""
