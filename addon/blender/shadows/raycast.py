"""Live shadows in Cycles, from a Raycast node aimed at the lamp."""

from ..data import compat
from ..data.shadow_layout import Technique
from ..lamps.rig import Slot
from .casters import Casters

TECHNIQUE = Technique.RAYCAST


def obstacle(slot: Slot, casters: Casters) -> str:
    """Say why the Raycast node cannot give this slot's shadow, or return ""."""
    if not compat.HAS_RAYCAST:
        return "Cycles has no Raycast node before Blender 5.2"
    return casters.obstacle_to_rays(slot.lamp)


def shader_numbers(slot: Slot) -> dict[str, float]:
    """A ray needs only the lamp's place, which the rig carries."""
    return {}
