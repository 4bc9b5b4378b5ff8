"""What a light carries to the shaders, and where a scene's rig keeps it, in fours of numbers."""

from typing import NamedTuple

import bpy

from ...scene import Light

RIG = "classic_rig"
# What lights a scene that has no rig, such as that of a material's preview.
STAND_IN = Light(position=(-0.4, 0.55, 0.73, 0), space="eye")
AREA, PLACED, EVERY = ("AREA",), ("POINT", "SPOT", "AREA"), ("SUN", "POINT", "SPOT", "AREA")
FLAPS = ("flap_left", "flap_right", "flap_bottom", "flap_top")


class Carried(NamedTuple):
    """A parameter of `Light`, on its way from a lamp's custom property to a shader's socket."""

    four: str  # the rig's property that holds it,
    start: int  # from this number on
    lamps: tuple[str, ...]  # the types of lamp whose custom property counts
    panel: str = ""
    rows: tuple[str, ...] = ()
    on_spot: str = ""  # Blender's own property, which a Spot has in its place
    sockets: tuple[str, ...] = ()  # one for each number, if it is not one socket named as the key
    # Barn doors are held as how far each is from this, so that a rig without them reads as open.
    off: float = 0


CARRIED = {
    "ambient": Carried("fill", 0, EVERY),
    "diffuse": Carried("diffuse", 0, ()),
    "specular": Carried("specular", 0, EVERY),
    "attenuation": Carried("attenuation", 0, PLACED, "fade", ("Constant", "Linear", "Quadratic")),
    "spot_exponent": Carried("attenuation", 3, EVERY, "beam", ("Exponent",)),
    "shadows": Carried("w", 1, EVERY),
    "flaps": Carried(
        "flaps", 0, PLACED, "doors", ("Left", "Right", "Bottom", "Top"), sockets=FLAPS, off=180
    ),
    "grid": Carried("", 0, AREA, "cone", ("Points X", "Y")),
    "spot_cutoff": Carried("diffuse", 3, AREA, "cone", ("Cutoff",)),
    "spot_softness": Carried("specular", 3, AREA, "cone", ("Softness",), on_spot="spot_blend"),
}
COLORS = ("ambient", "diffuse", "specular")
AREA_KEYS = tuple(key for key, each in CARRIED.items() if each.lamps == AREA)
# The fours that come from the lamp's object. A Sun or a Point needs the first, a cone the second
# too, and barn doors all. Blender tracks a four as one thing, so nothing else shares these.
MOVING = (
    "place",  # x, y, z as in OpenGL, and 1 if it shines or -1, since what is missing reads 0
    "back",  # the lamp's Z axis
    "up",  # its Y axis
)
# Besides, "fill" ends in the gain of all three colours, and "w" starts with OpenGL's w.
# For each slot, whether its lamp shines in the viewport: 0, 1 or AS_RENDERED.
IN_VIEWPORT, AS_RENDERED = "viewport", -1


def attribute(slot: int, key: str) -> str:
    return f'["{RIG}"]["{key}{slot}"]'


def moving(scene: bpy.types.Scene) -> list[int]:
    """How many of the fours in `MOVING` each of the scene's slots has, as of the last `sync`."""
    return list(scene.get(RIG, {}).get("moving", ()))


def features(scene: bpy.types.Scene) -> list[tuple[bool, bool]]:
    """Whether each of the scene's slots has barn doors, and shadows, as of the last `sync`."""
    return [(bool(bits & 1), bool(bits & 2)) for bits in scene.get(RIG, {}).get("features", ())]
