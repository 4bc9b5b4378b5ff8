"""Live shadows for OSL materials, from the trace() call in `shaders_osl/shadow.osl`."""

import bpy

from ..data import compat, linking
from ..data.shadow_layout import Technique
from ..lamps.rig import Slot
from .casters import Casters

TECHNIQUE = Technique.TRACE


def obstacle(slot: Slot, casters: Casters) -> str:
    """Say why trace() cannot give this slot's shadow, or return ""."""
    # The scene's setting decides, and not this computer's preferences, as a farm has its own.
    if getattr(getattr(casters.scene, "cycles", None), "device", "") == "GPU":
        return "OSL cannot trace rays on a GPU"
    if reason := casters.obstacle_to_rays(slot.lamp):
        return reason
    if compat.TRACE_READS_HITS:
        return ""
    # In these versions trace() returns the geometry of a hit, but not the object's properties.
    if casters.exceptions(slot.lamp) or casters.links.rule(linking.blockers(slot.lamp)).only:
        return "in this Blender, OSL cannot tell which objects cast no shadow"
    if casters.has_outlines and not compat.HAS_CORNER_NORMALS:
        return "before Blender 4.5, OSL cannot tell an outline from a surface"
    return ""


def shader_numbers(slot: Slot, scene: bpy.types.Scene) -> dict[str, float]:
    """A ray needs only the lamp's place, which the rig carries."""
    return {}
