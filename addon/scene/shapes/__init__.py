"""Built-in shapes, with exact normals. Axes and sizes are those of GLUT and GLU.

Start with `_TABLE` below, which gives each shape's function and options. `curved.py`, `flat.py` and
`teapot.py` build the meshes, mostly from the grids of points in `sheets.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..errors import InputError, shown, suggest
from ..mesh import Mesh, Shape
from ..parameters import Parameter
from . import curved, flat, teapot

MAX_SEGMENTS = 512


def _length(default: float, low: float = 1e-9) -> Parameter:
    return Parameter("number", default, "A length", low)


def _count(default: int, low: int = 1, high: int = MAX_SEGMENTS) -> Parameter:
    return Parameter("integer", default, "A number of segments", low, high)


_SLICES = _count(48, 3)
_UPRIGHT = {"height": _length(2.0), "slices": _SLICES, "stacks": _count(1)}

_TABLE: dict[str, tuple[Callable[..., Mesh] | None, dict[str, Parameter]]] = {
    "sphere": (curved.sphere, {"radius": _length(1.0), "slices": _SLICES, "stacks": _count(24, 2)}),
    "torus": (
        curved.torus,
        {
            "radius": _length(1.0),
            "tube_radius": _length(0.4),
            "sides": _count(24, 3),
            "rings": _SLICES,
        },
    ),
    "cone": (curved.cone, {"radius": _length(1.0), **_UPRIGHT}),
    "cylinder": (curved.cylinder, {"radius": _length(1.0), **_UPRIGHT}),
    "tube": (curved.tube, {"radius": _length(1.0, 0), "top_radius": _length(1.0, 0), **_UPRIGHT}),
    "disk": (
        curved.disk,
        {
            "radius": _length(1.0),
            "inner_radius": _length(0.0, 0),
            "slices": _SLICES,
            "loops": _count(1),
            "sweep": Parameter("number", 360.0, "Degrees, anticlockwise from +X", 1e-3, 360),
        },
    ),
    "plane": (flat.plane, {"size": _length(2.0), "subdivisions": _count(1)}),
    "cube": (flat.cube, {"size": _length(2.0)}),
    "tetrahedron": (flat.tetrahedron, {"radius": _length(1.0)}),
    "octahedron": (flat.octahedron, {"radius": _length(1.0)}),
    "dodecahedron": (flat.dodecahedron, {"radius": _length(3**0.5)}),
    "icosahedron": (flat.icosahedron, {"radius": _length(1.0)}),
    "teapot": (teapot.teapot, {"size": _length(1.0), "segments": _count(10, 2, 64)}),
    "monkey": (None, {}),
}

SHAPES: dict[str, dict[str, float]] = {
    name: {key: each.default for key, each in declared.items()}
    for name, (_, declared) in _TABLE.items()
}


def options(shape: Shape) -> dict[str, Any]:
    """Return all of a shape's measurements, checked, with the defaults filled in."""
    if shape.name not in _TABLE:
        raise InputError(f"mesh is {shown(shape.name)}; {suggest(shape.name, SHAPES)}")
    declared = _TABLE[shape.name][1]
    values = dict(SHAPES[shape.name])
    for key, value in shape.options.items():
        if key not in declared:
            raise InputError(
                f"shape has a key {shown(key)} that a {shape.name} lacks; {suggest(key, declared)}"
            )
        values[key] = declared[key].checked(f"shape.{key}", value)
    if shape.name == "disk" and values["inner_radius"] >= values["radius"]:
        inner = shown(values["inner_radius"])
        raise InputError(f"shape.inner_radius is {inner}; it must be less than radius")
    if shape.name == "tube" and not (values["radius"] or values["top_radius"]):
        raise InputError("shape.radius and top_radius are both 0; one end needs a width")
    return values


def make(shape: Shape) -> Mesh | None:
    """Build the shape's mesh. Return None for the monkey, which Blender supplies."""
    values = options(shape)
    maker = _TABLE[shape.name][0]
    return maker(**values) if maker else None
