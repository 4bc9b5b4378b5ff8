"""What the first classic material in a scene needs in order to be seen lit."""

import bpy

from ...scene import framing
from .. import lamps
from ..data import settings
from . import adopt, photometry

# A scene with more lamps is left for the artist to adopt, since each light costs in every shader.
_FEW = 8


def light_up(scene: bpy.types.Scene) -> str:
    """Give a scene that is new to us classic light. Says what was done, if anything was.

    Its own lamps are used if it can be, because a new one would also brighten its other materials.
    """
    if settings.is_ours(scene):
        return ""
    own = [each for each in scene.objects if photometry.shines(each) and not each.hide_render]
    if any(lamps.is_ours(each) for each in own):
        settings.ensure(scene)
        return ""
    own = [each for each in own if not each.data.library]
    if not 0 < len(own) <= _FEW:
        settings.ensure(scene)
        return f'added the light "{lamps.add(scene, framing.KEY_LIGHT).name}"'
    for lamp in own:
        adopt.adopt_lamp(lamp, scene)
        # As in OpenGL.
        lamps.put(lamp.data, "shadows", False)
    return f'adopted the lamp "{own[0].name}"' if len(own) == 1 else f"adopted {len(own)} lamps"
