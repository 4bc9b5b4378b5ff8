"""GLUT's solids and GLU's quadrics, as built-in shapes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....scene import InputError, Shape, shapes
from .calls import Call, LeftOut
from .context import Context, handles
from .matrices import rotation

# Each call's shape, and the option that each of its arguments sets.
_SOLIDS = {
    "glutSolidSphere": ("sphere", "radius slices stacks"),
    "glutSolidCube": ("cube", "size"),
    "glutSolidCone": ("cone", "radius height slices stacks"),
    "glutSolidCylinder": ("cylinder", "radius height slices stacks"),
    "glutSolidTorus": ("torus", "tube_radius radius sides rings"),
    "glutSolidTeapot": ("teapot", "size"),
    "glutSolidTetrahedron": ("tetrahedron", ""),
    "glutSolidOctahedron": ("octahedron", ""),
    "glutSolidDodecahedron": ("dodecahedron", ""),
    "glutSolidIcosahedron": ("icosahedron", ""),
    "gluSphere": ("sphere", "radius slices stacks"),
    "gluCylinder": ("tube", "radius top_radius height slices stacks"),
    "gluDisk": ("disk", "inner_radius radius slices loops"),
    "gluPartialDisk": ("disk", "inner_radius radius slices loops start sweep"),
}
_COUNTS = ("slices", "stacks", "sides", "rings", "loops")
_TEAPOT_SEGMENTS = 7  # freeglut's


@dataclass(eq=False)
class Quadric:
    inside: bool = False
    filled: bool = True


@handles("gluNewQuadric")
def _new_quadric(context: Context, call: Call) -> Quadric:
    return Quadric()


@handles("gluQuadricOrientation gluQuadricDrawStyle gluQuadricNormals")
def _quadric_setting(context: Context, call: Call) -> None:
    quadric = _quadric(call)
    if call.name.endswith("Orientation"):
        quadric.inside = call.enum(1, ("GLU_INSIDE", "GLU_OUTSIDE")) == "GLU_INSIDE"
    elif call.name.endswith("Style"):
        styles = ("GLU_FILL", "GLU_LINE", "GLU_POINT", "GLU_SILHOUETTE")
        quadric.filled = call.enum(1, styles) == "GLU_FILL"
    elif call.enum(1, ("GLU_SMOOTH", "GLU_FLAT", "GLU_NONE")) != "GLU_SMOOTH":
        context.warn("quadrics are given smooth normals, whatever gluQuadricNormals says")


def _quadric(call: Call) -> Quadric:
    """Return a call's quadric. Pasted lines make theirs elsewhere, so it gets GLU's defaults."""
    given = call.arguments[0] if call.arguments else None
    return given if isinstance(given, Quadric) else Quadric()


@handles(" ".join(_SOLIDS))
def _solid(context: Context, call: Call) -> None:
    from_glut = call.name.startswith("glut")
    quadric = Quadric() if from_glut else _quadric(call)
    try:
        if not quadric.filled:
            raise LeftOut("points and lines are not drawn")
        shape, turn = _shape(context, call, from_glut)
    except LeftOut:
        context.frame.draw_unseen()
        raise
    own = rotation(turn, 0, 0, 1) if turn else np.eye(4)
    context.frame.draw_shape(shape, own, quadric.inside)


def _shape(context: Context, call: Call, from_glut: bool) -> tuple[Shape, float]:
    """Return a call's shape, and the degrees by which it is turned about Z."""
    name, words = _SOLIDS[call.name]
    keys = words.split()
    # JOGL's teapot takes a flag after its size.
    given = [call.number(0)] if name == "teapot" and call.arguments[1:] in ([0], [1]) else None
    numbers = given or (call.numbers(0 if from_glut else 1, len(keys)) if keys else [])
    options = dict(zip(keys, numbers, strict=True))
    for key in options.keys() & _COUNTS:
        if options[key] > shapes.MAX_SEGMENTS:
            context.warn(f"{call.name} is drawn with the limit of {shapes.MAX_SEGMENTS} {key}")
        options[key] = min(int(options[key]), shapes.MAX_SEGMENTS)
    if name == "teapot":
        options["segments"] = _TEAPOT_SEGMENTS
    # GLU measures its angles clockwise from +Y.
    turn = 0.0 if from_glut else 90.0
    if "sweep" in options:
        turn -= options.pop("start") + max(options["sweep"], 0)
        options["sweep"] = min(abs(options["sweep"]), 360)
    shape = Shape(name, options)
    try:
        shapes.options(shape)
    except InputError as error:
        raise LeftOut(str(error).removeprefix("shape.")) from None
    return shape, turn
