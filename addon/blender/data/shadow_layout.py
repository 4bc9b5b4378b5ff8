"""How a scene stores its shadow plan, which `shadows.plan` writes and `nodes.shadows` reads.

The plan is the custom property `scene["classic_shadows"]`. For each slot of the rig it lists
"parts": the techniques that the slot's node group must contain, and whether the lamp has light
linking. It also holds the numbers that drivers carry into those groups. A number that a scene lacks
reads as 0, which switches its part off. So one group can serve all the scenes of a file, and no
scene shows another's shadows.
"""

from enum import Enum

import bpy

KEY = "classic_shadows"
# The parts for EEVEE's own shadow, the Raycast node, OSL's trace(), and light linking.
EEVEE, RAY, TRACE, LINK = "eevee", "ray", "trace", "link"
# The parts for a map that all engines read, or Cycles alone. `maps_name` is appended to either.
MAP, CYCLES_MAP = "map_", "cycles_map_"
# Integer properties of objects. Each linking collection gets one bit, which is set on the objects
# that it treats differently from the rest of the scene.
LIGHT_LINKS, SHADOW_LINKS = "classic_light_links", "classic_shadow_links"
# The bits that a shader's float holds exactly. Bit 0 of SHADOW_LINKS means "casts no shadow".
BITS = 24


class Technique(Enum):
    """How an engine finds a lamp's shadow. Each value is the name of the stored part."""

    NONE = ""
    EEVEE = EEVEE
    RAYCAST = RAY
    TRACE = TRACE
    BAKED = MAP


def path(name: str, slot: int | str = "") -> str:
    """The data path, from the scene, of one of the plan's numbers."""
    return f'["{KEY}"]["{name}{slot}"]'


def parts(scene: bpy.types.Scene, osl: bool) -> list[frozenset[str]]:
    """For each slot, the parts that materials made of nodes, or of OSL, need in this scene."""
    listed = scene.get(KEY, {}).get("osl" if osl else "nodes", "")
    return [frozenset(each.split()) for each in listed.split(";")] if listed else []


def maps_name(scene: bpy.types.Scene) -> str:
    """The random name that tells this scene's maps from those of any other scene, in any file."""
    return str(scene.get(KEY, {}).get("maps", ""))


def technique_in(slot_parts: frozenset[str], cycles: bool) -> Technique:
    """The technique that Cycles, or else EEVEE, uses from among one slot's parts."""
    if any(each.startswith((MAP, CYCLES_MAP) if cycles else MAP) for each in slot_parts):
        return Technique.BAKED
    live = (RAY, TRACE) if cycles else (EEVEE,)
    return Technique(next((each for each in live if each in slot_parts), ""))


def means(scene: bpy.types.Scene, osl: bool, cycles: bool) -> list[str]:
    """Kept for scripts written against an earlier release; use `shadows.shadow_techniques`."""
    return [technique_in(each, cycles).value for each in parts(scene, osl)]
