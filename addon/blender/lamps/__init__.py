"""OpenGL lights as Blender lamps.

What a lamp already has is used as it is: its place, its colour (the diffuse colour), its cone and
its blend. Its power scales all three colours. The rest is in custom properties of the lamp's data.

The same lamp lights Blender's own materials. In Cycles `falloff` makes it follow the light
everywhere. EEVEE knows only the inverse square, so the power is fitted to one place, the focus.

Read `rig.py` first: it says which lamps shine. `wiring.py` then carries their values to the
shaders, and `adoption.py` makes Blender's own lamps classic.
"""

from ...scene.lamp_power import AREA_POWER, POINT_POWER, SUN_POWER
from .making import NARROWEST_CONE, add, refit
from .reading import read
from .stored import DECLARED, area_size, get, is_ours, mark, put, unmark

__all__ = [
    "AREA_POWER",
    "DECLARED",
    "NARROWEST_CONE",
    "POINT_POWER",
    "SUN_POWER",
    "add",
    "area_size",
    "get",
    "is_ours",
    "mark",
    "put",
    "read",
    "refit",
    "unmark",
]
