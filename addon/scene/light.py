"""Lights, the light model and fog."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .errors import InputError, shown
from .material import BLACK, WHITE
from .parameters import (
    Checked,
    Vec2,
    Vec3,
    Vec4,
    choice,
    color,
    flag,
    integer,
    integers,
    number,
    vector,
)

MAX_LIGHTS = 32
# Baking is done in numpy, and not in shaders, so it takes many more.
MAX_BAKED_LIGHTS = 1000
MOST_RAY_DEPTH = 16
# Compare makes Cycles follow both rays of a glass for this many bounces. Each doubles its renders.
MOST_FORKS = 6
# The automatic shadow bias, as a share of a point's distance from the eye, or of the height of an
# orthographic view.
AUTOMATIC_BIAS = 0.002


@dataclass(frozen=True)
class Light(Checked):
    """An OpenGL light. The defaults are those of GL_LIGHT0.

    Places are in scene units, angles in degrees, and a colour of 1 is full light. Raises InputError
    for a value that OpenGL would refuse, or a direction with no length.
    """

    position: Vec4 = vector(
        (0.0, 0.0, 1.0, 0.0),
        "Where the light is. A fourth number of 0 makes it a direction, as for a sun",
    )
    space: str = choice(("world", "eye"), "Whether the light is fixed to the world or the camera")
    ambient: Vec3 = color(
        BLACK, "Light that this lamp adds to every surface, whichever way the surface faces"
    )
    diffuse: Vec3 = color(WHITE, "Colour of the light on the matte (diffuse) part of a surface")
    specular: Vec3 = color(WHITE, "Colour of the highlights that this light makes")
    attenuation: Vec3 = vector(
        (1.0, 0.0, 0.0),
        "How the light fades with distance d: it is divided by constant + linear × d + "
        "quadratic × d²",
        low=0,
    )
    spot_direction: Vec3 = vector((0.0, 0.0, -1.0), "The way a spot or an area light points")
    spot_cutoff: float = number(
        180.0, "Angle from the middle of the cone to its edge, in degrees. Use 180 for no cone"
    )
    spot_exponent: float = number(
        0.0, "Higher values dim a spot light faster from the middle of its cone to the edge", 0, 128
    )
    spot_softness: float = number(
        0.0, "How much of the cone fades out at its edge. 0 gives a hard edge", 0, 1
    )
    flaps: Vec4 | None = vector(
        None,
        "How far the barn doors (flaps that limit the light) open to the left, right, bottom "
        "and top, in degrees",
        -90,
        90,
        size=4,
    )
    up: Vec3 = vector((0.0, 1.0, 0.0), "Which way is up for barn doors and area lights")
    area: Vec2 | None = vector(None, "Width and height of an area light", low=0, size=2)
    grid: tuple[int, int] = integers(
        (2, 2), "How many point lights make up an area light, across and up", 1, MAX_LIGHTS
    )
    shadows: bool = flag(False, "Make this lamp cast shadows on exact materials")
    name: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (0 <= self.spot_cutoff <= 90 or self.spot_cutoff == 180):
            raise InputError(
                f"spot_cutoff is {shown(self.spot_cutoff)}; "
                "OpenGL allows 0 to 90, or 180 for no cone"
            )
        for key in ("position", "spot_direction", "up"):
            if not np.linalg.norm(getattr(self, key)) > 0:
                raise InputError(
                    f"{key} is {shown(getattr(self, key))}; a direction needs a length"
                )
        if not self.directional and not any(self.attenuation):
            raise InputError(
                "attenuation is [0, 0, 0]; the light would be divided by zero, so raise one of "
                "the three"
            )
        for key in ("area", "flaps"):
            if self.directional and getattr(self, key):
                raise InputError(
                    f"{key} needs a light with a place; position has w = 0, which is a direction, "
                    "so make its fourth number 1"
                )

    @property
    def directional(self) -> bool:
        return self.position[3] == 0

    @property
    def kind(self) -> str:
        """The kind of light: "ambient", "directional", "area", "spot" or "point"."""
        if self.directional:
            only_ambient = any(self.ambient) and not any(self.diffuse + self.specular)
            return "ambient" if only_ambient else "directional"
        if self.area:
            return "area"
        return "point" if self.spot_cutoff == 180 else "spot"

    @property
    def points(self) -> int:
        """How many point lights this counts as: one for each cell of an area light, or else 1."""
        return self.grid[0] * self.grid[1] if self.area else 1


def check_light_count(lights: Iterable[Light], limit: int = MAX_LIGHTS) -> None:
    """Raise InputError if there are over `limit` lights, counting each point of an area light."""
    count = sum(light.points for light in lights)
    if count > limit:
        raise InputError(
            f"lights: there are {count}, counting each point of an area light; the limit is {limit}"
        )


@dataclass(frozen=True)
class Lighting(Checked):
    """OpenGL's light model: the settings that apply to all lights."""

    ambient: Vec3 = color(
        (0.2, 0.2, 0.2), "Light that reaches every surface equally, even with no lamps"
    )
    local_viewer: bool = flag(
        False,
        "Place highlights for the camera's real position. When off, they are placed as if the "
        "camera were very far away, which is OpenGL's default",
    )
    two_sided: bool = flag(
        False, "Light the back of each face too, using the back material if there is one"
    )
    separate_specular: bool = flag(
        False, "Add highlights after the texture, so that a dark texture does not dim them"
    )
    clamp_attenuation: bool = flag(
        False, "Stop attenuation from making a light brighter than its own colour close to the lamp"
    )
    shadow_bias: float = number(
        0.0,
        "Raise this if surfaces show speckles of their own shadow. Shadow rays start this far "
        "off the surface, in scene units; 0 chooses a distance to suit the view",
        0,
        slider=(0, 0.2),
    )
    term: str = choice(
        ("all", "ambient", "diffuse", "specular"),
        "Show only the ambient, the diffuse or the specular part of the lighting",
    )
    ray_depth: int = integer(
        5, "How many times a ray may be mirrored or refracted", 0, MOST_RAY_DEPTH
    )


@dataclass(frozen=True)
class Fog(Checked):
    """OpenGL's fog, and depth cueing. The defaults are OpenGL's."""

    mode: str = choice(("linear", "exp", "exp2"), "How fog thickens with depth", default="exp")
    by: str = choice(
        ("depth", "distance"),
        "Measure fog by depth along the camera's axis, as OpenGL does, or by true distance from "
        "the camera",
    )
    density: float = number(1.0, "How thick the fog is in the exp and exp2 modes", 0, slider=(0, 1))
    start: float = number(0.0, "The distance at which linear fog begins")
    end: float = number(1.0, "The distance at which linear fog hides surfaces completely")
    color: Vec3 = color(BLACK, "The colour that surfaces fade to")
    scale: Vec2 = vector(
        (1.0, 0.0),
        "How much of a surface's own colour is left where there is no fog, and where the fog "
        "is thickest (depth cueing)",
        0,
        1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mode == "linear" and self.start == self.end:
            raise InputError(f"end is {shown(self.end)}; linear fog needs it to differ from start")
