"""Shadows and light linking on exact materials. Read `choice.py` first, and then `plan.py`.

An exact material does its own lighting, so it must find out for itself whether a lamp is hidden.
There are four techniques, each in a file: `eevee`, `raycast`, `trace` and `baked`. `choice` picks
one for each lamp and engine, and `plan` stores the result on the scene, for the shaders to read.
`casters` surveys the scene for that choice, with `see_through` and `opacity` for Blender's own
materials. `links` carries light linking, and `eevee_views` mends viewports that leave a lamp out.

The import layers keep two things outside this package. The node groups are in `nodes/shadows/`,
under the techniques' names. `render/shadow_maps.py` fetches the geometry that `maps/` bakes.
"""

from ..data.shadow_layout import Technique
from .baked import mapped_slots
from .plan import shadow_techniques, update_shadow_plan, why_baked

__all__ = ["Technique", "mapped_slots", "shadow_techniques", "update_shadow_plan", "why_baked"]
