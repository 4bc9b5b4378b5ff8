"""The power at which each type of Blender lamp makes a white Diffuse BSDF white.

The surface faces the lamp, from one unit away.
"""

import math

SUN_POWER = math.pi
POINT_POWER = 4 * math.pi**2
# An area lamp sends its light to one side, and most of it straight ahead.
AREA_POWER = math.pi**2


def white_power(lamp_type: str) -> float:
    """Return that power for a `bpy.types.Light.type`."""
    return {"SUN": SUN_POWER, "AREA": AREA_POWER}.get(lamp_type, POINT_POWER)
