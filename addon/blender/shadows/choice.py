"""Choosing the technique by which an engine finds a lamp's shadow.

Each engine has one live technique, which needs neither baking nor the add-on. It is used unless
something in the scene would make it wrong. A baked map works everywhere, and is the fallback.
"""

from typing import NamedTuple, Protocol

import bpy

from ..data import settings
from ..data.shadow_layout import Technique
from ..lamps.rig import Slot
from . import baked, eevee, raycast, trace
from .casters import Casters


class TechniqueModule(Protocol):
    """What each of the four techniques' files provides."""

    TECHNIQUE: Technique

    def obstacle(self, slot: Slot, casters: Casters) -> str:
        """Say why this technique cannot give the slot's shadow, or return "" if it can."""

    def shader_numbers(self, slot: Slot, scene: bpy.types.Scene) -> dict[str, float]:
        """Return the numbers that this technique's node group needs for the slot."""


# "cycles" is Cycles with materials made of nodes, and "osl" is Cycles with OSL materials.
LIVE: dict[str, TechniqueModule] = {"eevee": eevee, "cycles": raycast, "osl": trace}


class Choice(NamedTuple):
    """`reason` says why the shadow is not live, in words that can follow "because"."""

    module: TechniqueModule
    reason: str = ""


def choose_technique(slot: Slot, engine: str, casters: Casters) -> Choice:
    """Choose how one of the engines in `LIVE` finds the shadow of a slot's lamp."""
    if settings.get(casters.scene, "baked_shadows"):
        return Choice(baked, "Always Use Maps is ticked")
    reason = LIVE[engine].obstacle(slot, casters)
    return Choice(baked if reason else LIVE[engine], reason)
