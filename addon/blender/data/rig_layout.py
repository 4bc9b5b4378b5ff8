"""Where in a scene the rig keeps each light's values. `lamps.rig` fills it; `nodes.slots` reads."""

import bpy

from ...scene import Light

RIG = "classic_rig"
# What lights a scene that has no rig, such as that of a material's preview.
STAND_IN = Light(position=(-0.4, 0.55, 0.73, 0), space="eye")


def attribute(slot: int, key: str) -> str:
    return f'["{RIG}"]["{key}{slot}"]'


def features(scene: bpy.types.Scene) -> list[tuple[bool, bool]]:
    """Whether each of the scene's slots has barn doors, and shadows, as of the last `sync`."""
    return [(bool(bits & 1), bool(bits & 2)) for bits in scene.get(RIG, {}).get("features", ())]
