"""Arithmetic as C and Python do it. Anything done to an unknown value is unknown."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from .limits import MAX_ARRAY
from .values import Array, Pointer, Unknown, Value, bounded, is_number, truth


def _divide(a: float, b: float) -> float:
    if isinstance(a, int) and isinstance(b, int):
        return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return a / b


def _power(a: float, b: float) -> float:
    return a**b if isinstance(b, int) and 0 <= b <= 64 else math.pow(a, b)


_BINARY: dict[str, Callable[[Value, Value], Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "%": lambda a, b: a - b * math.trunc(_divide(a, b)),
    "true/": operator.truediv,
    "//": operator.floordiv,
    "floor%": operator.mod,
    "**": _power,
    "<<": lambda a, b: a << min(b, 64),
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}
_UNARY: dict[str, Callable[[Value], Value]] = {
    "-": operator.neg,
    "+": operator.pos,
    "~": operator.invert,
}


def unary(sign: str, value: Value) -> Value:
    if isinstance(value, Unknown):
        return value
    if sign == "!":
        return not truth(value)
    return _apply(sign, _UNARY.get(sign), value) if is_number(value) else _unsupported(sign)


def binary(sign: str, left: Value, right: Value) -> Value:
    if isinstance(left, int | float) and isinstance(right, int | float):
        return _apply(sign, _BINARY.get(sign), left, right)
    for side in (left, right):
        if isinstance(side, Unknown):
            return side
    if sign in ("==", "!="):
        if isinstance(left, Array) and isinstance(right, Array) and left is not right:
            return _unsupported(sign)
        return (left is right or (isinstance(left, str) and left == right)) == (sign == "==")
    if sign in ("+", "-") and isinstance(left, Array | Pointer) and isinstance(right, int):
        start = left if isinstance(left, Pointer) else Pointer(left, 0)
        return Pointer(start.array, start.at + (right if sign == "+" else -right))
    return _unsupported(sign)


def python_binary(sign: str, left: Value, right: Value) -> Value:
    """Apply a Python operator. Lists join and repeat; NumPy's arrays work entry by entry."""
    arrays = [side for side in (left, right) if isinstance(side, Array)]
    if not arrays or sign in ("==", "!=") or Unknown in (type(left), type(right)):
        return binary(sign, left, right)
    if sign in ("in", "not in"):
        if right is not arrays[-1] or not all(
            isinstance(x, int | float | str) for x in [left, *right]
        ):
            return _unsupported(sign)
        return (left in right) == (sign == "in")
    if any(each.kind for each in arrays):
        count = len(arrays[0])
        sides = [side if isinstance(side, Array) else [side] * count for side in (left, right)]
        if len(sides[0]) != len(sides[1]) or any(isinstance(x, Array) for s in sides for x in s):
            return _unsupported(sign)
        return Array((binary(sign, a, b) for a, b in zip(*sides, strict=True)), "double")
    if sign == "+" and len(arrays) == 2:
        return Array([*left, *right])
    times = right if left is arrays[0] else left
    if sign == "*" and isinstance(times, int) and max(len(arrays[0]), 1) * abs(times) <= MAX_ARRAY:
        return Array(list(arrays[0]) * times)
    return _unsupported(sign)


def _apply(sign: str, function: Callable[..., Value] | None, *values: Value) -> Value:
    """Apply an operator's function. An arithmetic error gives an unknown value."""
    try:
        return bounded(function(*values)) if function else _unsupported(sign)
    except ZeroDivisionError:
        return Unknown("a number is divided by zero")
    except (ArithmeticError, TypeError, ValueError):
        return _unsupported(sign)


def _unsupported(sign: str) -> Unknown:
    return Unknown(
        f"{sign.removeprefix('true').removeprefix('floor')} is not followed for such values"
    )
