"""What a light carries to the shaders, and where the scene keeps it.

The rig is the custom property `scene["classic_rig"]`. It has a slot for each light, and a slot is
a few properties of four numbers each, named as "diffuse0" or "place2". Four is what an Attribute
node reads at once.
"""

from typing import NamedTuple

import bpy

from ...scene import Light

RIG = "classic_rig"
# The light of a scene that has no rig, such as the scene of a material's preview.
STAND_IN = Light(position=(-0.4, 0.55, 0.73, 0), space="eye")
# Sets of Blender's lamp types.
AREA, PLACED, EVERY = ("AREA",), ("POINT", "SPOT", "AREA"), ("SUN", "POINT", "SPOT", "AREA")
FLAPS = ("flap_left", "flap_right", "flap_bottom", "flap_top")


class Carried(NamedTuple):
    """A parameter of `Light`, on its way from a lamp's custom property to a shader's socket."""

    # The property of the slot that holds the parameter, and where among its four numbers.
    property_name: str
    first_component: int
    # The types of lamp that have the parameter as a custom property.
    lamp_types: tuple[str, ...]
    # The part of the Light tab that shows it, and the label of each number there.
    panel: str = ""
    rows: tuple[str, ...] = ()
    # Blender's own property, which a Spot uses in place of the custom one.
    on_spot: str = ""
    # A socket for each number, unless there is a single socket with the parameter's name.
    sockets: tuple[str, ...] = ()
    # If this is not 0, the rig holds this minus the parameter. A missing property reads as 0, so a
    # slot without barn doors then reads as wide open.
    subtracted_from: float = 0


CARRIED = {
    "ambient": Carried("fill", 0, EVERY),
    "diffuse": Carried("diffuse", 0, ()),
    "specular": Carried("specular", 0, EVERY),
    "attenuation": Carried("attenuation", 0, PLACED, "fade", ("Constant", "Linear", "Quadratic")),
    "spot_exponent": Carried("attenuation", 3, EVERY, "beam", ("Exponent",)),
    "shadows": Carried("w", 1, EVERY),
    "flaps": Carried(
        "flaps",
        0,
        PLACED,
        "doors",
        ("Left", "Right", "Bottom", "Top"),
        sockets=FLAPS,
        subtracted_from=180,
    ),
    "grid": Carried("", 0, AREA, "cone", ("Points X", "Y")),
    "spot_cutoff": Carried("diffuse", 3, AREA, "cone", ("Cutoff",)),
    "spot_softness": Carried("specular", 3, AREA, "cone", ("Softness",), on_spot="spot_blend"),
}
# A slot also holds three numbers that are not parameters of `Light`. The last number of "fill" is
# the gain that multiplies all three colours. The first of "w" is OpenGL's w, which is 0 for a sun.
# The first of "tied" says whether the highlight follows the lamp's colour.
COLORS = ("ambient", "diffuse", "specular")
AREA_KEYS = tuple(key for key, each in CARRIED.items() if each.lamp_types == AREA)
# The properties that come from the lamp's object, and so change when it moves. A Sun or a Point
# needs the first, a cone also the second, and barn doors all three. Blender tracks a property as a
# whole, so these hold nothing else: whatever read it would be refreshed at every move.
MOVING = (
    "place",  # x, y, z as in OpenGL; then 1 if the lamp shines or -1, as a missing slot reads 0
    "back",  # the lamp's Z axis
    "up",  # its Y axis
)
# A list in the rig that says whether each slot's lamp shines in the viewport: 0, 1 or AS_RENDERED.
IN_VIEWPORT, AS_RENDERED = "viewport", -1


def attribute(slot: int, property_name: str) -> str:
    """Return the path from the scene to one of a slot's properties."""
    return f'["{RIG}"]["{property_name}{slot}"]'


def moving_counts(scene: bpy.types.Scene) -> list[int]:
    """Return, for each slot of the rig, how many of the properties in `MOVING` it has."""
    return list(scene.get(RIG, {}).get("moving", ()))


def features(scene: bpy.types.Scene) -> list[tuple[bool, bool]]:
    """Return, for each slot of the rig, whether it has barn doors and whether it casts shadows."""
    return [(bool(bits & 1), bool(bits & 2)) for bits in scene.get(RIG, {}).get("features", ())]
