"""Drivers that Blender evaluates itself, with script auto-run off and no Python."""

import ast
import math
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import bpy
from bpy.types import ID, FCurve

from . import compat

# Whichever scene is being drawn. It ties the driver to no scene, so it can be appended or linked.
ACTIVE_SCENE = "ACTIVE_SCENE"


class Read(NamedTuple):
    """A number in a datablock. `fallback` stands in when the datablock lacks it."""

    owner: ID | str  # a datablock, or ACTIVE_SCENE
    path: str
    fallback: float = 0.0


def drive(owner: ID, path: str, index: int, expression: str, **variables: Read) -> None:
    """Drive a property with a simple expression, or with one variable if it is just its name."""
    animation = owner.animation_data or owner.animation_data_create()
    curve = animation.drivers.find(path, index=max(index, 0))
    if curve is not None:
        animation.drivers.remove(curve)
    curve = animation.drivers.new(path, index=max(index, 0))
    # Some versions give it keyframes at 0 and 1, which would round the values between them.
    curve.keyframe_points.clear()
    driver = curve.driver
    for name, read in variables.items():
        variable = driver.variables.new()
        variable.name = name
        if isinstance(read.owner, str):
            variable.type = "CONTEXT_PROP"
            variable.targets[0].context_property = ACTIVE_SCENE
        else:
            variable.targets[0].id_type = read.owner.id_type
            variable.targets[0].id = read.owner
        target = variable.targets[0]
        target.data_path = read.path
        target.use_fallback_value, target.fallback_value = True, read.fallback
    if expression in variables:
        driver.type = "SUM"
    else:
        driver.type, driver.expression = "SCRIPTED", expression


def undrive(owner: ID, prefix: str) -> None:
    """Remove the drivers of every property whose path starts so."""
    if owner.animation_data:
        drivers = owner.animation_data.drivers
        for curve in [each for each in drivers if each.data_path.startswith(prefix)]:
            drivers.remove(curve)


@contextmanager
def quietly(owner: ID) -> Iterator[ID]:
    """Yields a datablock to drive in place of the owner, which then gets copies of its drivers.

    Setting up a driver counts as an edit of all of its owner, so all that depends on that would be
    evaluated again. Copying one only has Blender work out its dependencies anew.
    """
    sketch = bpy.data.lattices.new("Drivers")
    try:
        yield sketch
        for curve in sketch.animation_data.drivers if sketch.animation_data else ():
            animation = owner.animation_data or owner.animation_data_create()
            animation.drivers.from_existing(src_driver=curve)
    finally:
        bpy.data.lattices.remove(sketch)
        compat.rebuild_view_layers()


def is_plain(curve: FCurve) -> bool:
    """Whether a driver passes on one variable as it is."""
    bent = any(each.co.x != each.co.y for each in curve.keyframe_points)
    shaped = bent or curve.mute or len(curve.modifiers)
    return not shaped and curve.driver.type == "SUM" and len(curve.driver.variables) == 1


def is_animated(owner: ID, but: str = "") -> bool:
    """Whether it has an action, or a driver whose path does not start with `but`."""
    animation = owner.animation_data
    if animation is None:
        return False
    others = (not (but and each.data_path.startswith(but)) for each in animation.drivers)
    return bool(animation.action or animation.nla_tracks) or any(others)


def result(expression: str, variables: dict[str, Read]) -> float:
    """What a driver would give."""

    def of(node: ast.expr) -> float:
        match node:
            case ast.Name(name):
                return number(variables[name])
            case ast.Constant(int(value) | float(value)):
                return value
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return _OPERATORS[type(sign)](of(left), of(right))
            case ast.BoolOp(ast.And(), parts):
                return all(map(of, parts))
            case ast.IfExp(test, yes, no):
                return of(yes if of(test) else no)
            case ast.Call(ast.Name(name), arguments):
                return _FUNCTIONS[name](*map(of, arguments))
        raise ValueError(f"{expression} is beyond what our own drivers use")

    return float(of(_parsed(expression)))


_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"max": max, "pow": math.pow, "degrees": math.degrees}


@cache
def _parsed(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


def number(read: Read) -> float:
    """What a driver's variable would read."""
    owner = read.owner
    assert not isinstance(owner, str)
    try:
        found = owner.path_resolve(read.path)
    except ValueError:
        return read.fallback
    if isinstance(found, int | float):
        return float(found)
    choices = getattr(owner.bl_rna.properties.get(read.path), "enum_items", None)
    return float(choices[found].value) if choices else 0.0
