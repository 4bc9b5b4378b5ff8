"""What a scene tells the shaders of its shadows and its light linking.

`materials.shadow_plan` writes it and `nodes.shadows` reads it. Each slot of the rig lists the parts
that its shadow is made of, and each part has numbers. A number that a scene lacks reads as 0, which
switches the part off; so one group serves all scenes, and no scene gets another's shadows.
"""

import bpy

KEY = "classic_shadows"
# The parts: EEVEE's own shadow, the Raycast node, OSL's trace, and light linking.
EEVEE, RAY, TRACE, LINK = "eevee", "ray", "trace", "link"
# A map for all engines or for Cycles alone. The name of the scene's maps follows either.
MAP, CYCLES_MAP = "map_", "cycles_map_"
# Whole numbers on objects. Each bit marks an exception to the rule of one linking collection.
LIGHT_LINKS, SHADOW_LINKS = "classic_light_links", "classic_shadow_links"
# What a 32-bit float holds exactly. The first bit of SHADOW_LINKS marks an object that casts none.
BITS = 24


def path(name: str, slot: int | str = "") -> str:
    return f'["{KEY}"]["{name}{slot}"]'


def parts(scene: bpy.types.Scene, osl: bool) -> list[frozenset[str]]:
    """For each slot, what materials made of nodes, or of OSL, need in this scene."""
    listed = scene.get(KEY, {}).get("osl" if osl else "nodes", "")
    return [frozenset(each.split()) for each in listed.split(";")] if listed else []


def maps_name(scene: bpy.types.Scene) -> str:
    """What tells this scene's maps from those of any other, in any file."""
    return str(scene.get(KEY, {}).get("maps", ""))


def means(scene: bpy.types.Scene, osl: bool, cycles: bool) -> list[str]:
    """For each slot, how an engine finds the shadow: EEVEE, RAY, TRACE, MAP, or "" for none."""

    def of(held: frozenset[str]) -> str:
        if any(each.startswith((MAP, CYCLES_MAP) if cycles else MAP) for each in held):
            return MAP
        return next((each for each in ((RAY, TRACE) if cycles else (EEVEE,)) if each in held), "")

    return [of(each) for each in parts(scene, osl)]
