"""The features of a cel-shaded material: a toon material whose shade is added once.

A lamp rim, hatching and a face map all build on that sum of the lamps, so each of them turns it on.
`reference/cel.py` has the equation.
"""

from __future__ import annotations

from typing import Any, Protocol

# The names of the features. They are part of the ids of node groups.
ONCE, RIM, FACE, ON_UVS = "once", "rim", "face", "uv"
PATTERNS = ("lines", "cross", "dots")

# The fields of `Material` that choose features. Both sides of a material share them.
SWITCHES = ("shade_once", "rim_from_lamps", "hatching", "hatch_space")
LIGHT_PARAMETERS = ("light_gain", "light_limit")
HATCH_PARAMETERS = ("hatch_color", "hatch_density", "hatch_scale", "hatch_angle")
FACE_PARAMETERS = ("face_forward", "face_side")
PARAMETERS = (*LIGHT_PARAMETERS, *HATCH_PARAMETERS, *FACE_PARAMETERS)


class Switches(Protocol):
    """Anything that has the fields of `SWITCHES`, such as a `Material`."""

    @property
    def shade_once(self) -> bool: ...
    @property
    def rim_from_lamps(self) -> bool: ...
    @property
    def hatching(self) -> str: ...
    @property
    def hatch_space(self) -> str: ...


def features(model: str, switches: Switches, face_map: bool) -> tuple[str, ...]:
    """Return the features that one side of a material uses. Only the toon model has any."""
    hatched = switches.hatching in PATTERNS
    used = {
        RIM: switches.rim_from_lamps,
        FACE: face_map,
        switches.hatching: hatched,
        ON_UVS: hatched and switches.hatch_space == "uv",
    }
    found = tuple(name for name, on in used.items() if on)
    return (ONCE, *found) if model == "toon" and (found or switches.shade_once) else ()


def pattern_of(used: tuple[str, ...]) -> str:
    """Return the hatching pattern among these features, or ""."""
    return next((each for each in used if each in PATTERNS), "")


def switches_of(used: tuple[str, ...]) -> dict[str, Any]:
    """Return the values of `SWITCHES` that give these features."""
    values = ONCE in used, RIM in used, pattern_of(used) or "none"
    return dict(zip(SWITCHES, (*values, "uv" if ON_UVS in used else "screen"), strict=True))


def parameters_of(used: tuple[str, ...]) -> tuple[str, ...]:
    """Return the parameters that these features read, beyond those of the toon model."""
    hatched = bool(pattern_of(used))
    return (
        LIGHT_PARAMETERS * (ONCE in used)
        + HATCH_PARAMETERS * hatched
        + FACE_PARAMETERS * (FACE in used)
    )
