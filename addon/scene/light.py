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

    position: Vec4 = vector((0.0, 0.0, 1.0, 0.0), "Where the light is; w = 0 gives a direction")
    space: str = choice(("world", "eye"), "Whether the light is fixed to the world or the camera")
    ambient: Vec3 = color(BLACK, "Light that reaches surfaces whichever way they face")
    diffuse: Vec3 = color(WHITE, "Light that surfaces scatter evenly")
    specular: Vec3 = color(WHITE, "Light that makes highlights")
    attenuation: Vec3 = vector(
        (1.0, 0.0, 0.0), "The light is divided by constant + linear d + quadratic d²", low=0
    )
    spot_direction: Vec3 = vector((0.0, 0.0, -1.0), "The way a spot or an area light points")
    spot_cutoff: float = number(180.0, "Half the cone's angle in degrees; 180 is no cone")
    spot_exponent: float = number(0.0, "How fast a spot fades away from its axis", 0, 128)
    spot_softness: float = number(0.0, "Share of the cone over which its edge fades", 0, 1)
    flaps: Vec4 | None = vector(
        None, "Barn doors: degrees open to the left, right, bottom and top", -90, 90, size=4
    )
    up: Vec3 = vector((0.0, 1.0, 0.0), "Which way is up for barn doors and area lights")
    area: Vec2 | None = vector(None, "Width and height of an area light", low=0, size=2)
    grid: tuple[int, int] = integers((2, 2), "Point lights across and up an area", 1, MAX_LIGHTS)
    shadows: bool = flag(False, "Cast shadows on exact materials")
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
            raise InputError("attenuation is [0, 0, 0]; the light would be divided by zero")
        for key in ("area", "flaps"):
            if self.directional and getattr(self, key):
                raise InputError(f"{key} needs a light with a place; position has w = 0")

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

    ambient: Vec3 = color((0.2, 0.2, 0.2), "Light that comes from everywhere")
    local_viewer: bool = flag(False, "Highlights look toward the eye, not along the camera's axis")
    two_sided: bool = flag(False, "Back faces are lit with a reversed normal and the back material")
    separate_specular: bool = flag(False, "The highlight is added after the texture")
    clamp_attenuation: bool = flag(False, "Hold the attenuation's divisor to at least 1")
    shadow_bias: float = number(
        0.0,
        "Shadow rays start this far off the surface, in scene units; 0 follows the view's scale",
        0,
        slider=(0, 0.2),
    )
    term: str = choice(("all", "ambient", "diffuse", "specular"), "Show one term alone")
    ray_depth: int = integer(
        5, "How many times a ray may be mirrored or refracted", 0, MOST_RAY_DEPTH
    )


@dataclass(frozen=True)
class Fog(Checked):
    """OpenGL's fog, and depth cueing. The defaults are OpenGL's."""

    mode: str = choice(("linear", "exp", "exp2"), "How fog thickens with depth", default="exp")
    by: str = choice(("depth", "distance"), "Measure along the camera's axis, or from the eye")
    density: float = number(1.0, "Thickness of exp and exp2 fog", 0, slider=(0, 1))
    start: float = number(0.0, "Where linear fog begins")
    end: float = number(1.0, "Where linear fog is complete")
    color: Vec3 = color(BLACK, "The colour that surfaces fade to")
    scale: Vec2 = vector(
        (1.0, 0.0), "Depth cueing: share of the surface's colour left near and far", 0, 1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mode == "linear" and self.start == self.end:
            raise InputError(f"end is {shown(self.end)}; linear fog needs it to differ from start")
