"""Stand-ins for the parts of each language's standard library that lighting code uses."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from ..limits import MAX_ARRAY
from ..source.tree import BYTES
from ..values import Array, Pointer, Record, Unknown, Value, bounded, converted, is_number, leaves

CONSTANTS: dict[str, Value] = {
    **dict.fromkeys(("true", "TRUE", "YES", "EXIT_FAILURE"), 1),
    **dict.fromkeys(("false", "FALSE", "NO", "NULL", "null", "nullptr", "EXIT_SUCCESS"), 0),
    "M_PI": math.pi,
    "M_PI_2": math.pi / 2,
    "M_PI_4": math.pi / 4,
    "M_SQRT2": math.sqrt(2),
    "M_SQRT1_2": math.sqrt(0.5),
    "M_E": math.e,
    "pi": math.pi,
    "tau": math.tau,
    "INT_MAX": 2**31 - 1,
    "INT_MIN": -(2**31),
    "__name__": "__main__",
}
# Stands for a ctypes array type such as GLfloat * 4. Calling it makes an array of the arguments.
ARRAY_TYPE = object()
CONSTANTS |= dict.fromkeys(("GLfloat_3", "GLfloat_4"), ARRAY_TYPE)
QUALIFIED = {"Math.PI": math.pi, "Math.E": math.e, "Integer.MAX_VALUE": 2**31 - 1}

# Functions that neither draw nor change their arguments.
HARMLESS = re.compile(
    r"f?print(?:f|ln)?|f?puts|perror|assert|free|srand|seed|fflush|u?sleep|Sleep|str(?:len|n?cmp)"
    r"|atexit|super|wait|tick|delay"
)

_MATHS: dict[str, Callable[..., Value]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(math, name) for name in ("atan2", "sqrt", "pow", "exp", "log", "log10")},
    **{name: getattr(math, name) for name in ("fabs", "fmod", "hypot")},
    "floor": lambda x: float(math.floor(x)),
    "ceil": lambda x: float(math.ceil(x)),
    **dict.fromkeys(("radians", "toRadians", "deg2rad"), math.radians),
    **dict.fromkeys(("degrees", "toDegrees", "rad2deg"), math.degrees),
    **dict.fromkeys(("float", "float32", "float64", "GLfloat", "GLdouble", "c_float"), float),
    **dict.fromkeys(("int", "GLint"), int),
    **dict.fromkeys(("min", "fmin"), min),
    **dict.fromkeys(("max", "fmax"), max),
    "abs": abs,
}


def _range(*ends: int) -> Array:
    steps = range(*ends)
    if len(steps) > MAX_ARRAY:
        raise ValueError
    return Array(steps)


def _buffer(size: int, kind: str = "float") -> Array:
    return Array([0] * len(_range(size)), kind)


def _packed(*values: Value) -> Array:
    """Return an array of the arguments, or a copy of the only argument if that is an array."""
    return Array(values[0] if len(values) == 1 and isinstance(values[0], Array) else values)


def _require_array(value: Value) -> Array:
    """Return the value if it is a plain array, and raise TypeError otherwise."""
    if not isinstance(value, Array) or isinstance(value, Record):
        raise TypeError
    return value


def _copy_memory(target: Value, source: Value, size: int) -> Value:
    start = target if isinstance(target, Pointer) else Pointer(_require_array(target), 0)
    count = size // {"float": 4, "int": 4, "double": 8}[start.array.kind]
    if start.at + count > len(start.array) or isinstance(start.get(), Array):
        raise ValueError
    for offset, value in zip(range(count), leaves(source, count), strict=True):
        Pointer(start.array, start.at + offset).set(value)
    return target


def _clear_memory(target: Value, size: int, byte: int = 0) -> Value:
    """Stand in for memset, but only to zero a whole array, such as a table of keys."""
    entry = BYTES.get(_require_array(target).kind, 4)
    if byte or size < entry * len(target) or any(isinstance(each, Array) for each in target):
        raise ValueError
    target[:] = [converted(0, target.kind)] * len(target)
    return target


_SEQUENCES: dict[str, Callable[..., Value]] = {
    **dict.fromkeys(("range", "xrange"), _range),
    **dict.fromkeys(
        ("list", "tuple"), lambda values=None: Array(_require_array(values or Array()))
    ),
    **dict.fromkeys(
        ("array", "asarray"), lambda values, *_: Array(_require_array(values), "double")
    ),
    **dict.fromkeys(("createFloatBuffer", "mallocFloat", "callocFloat", "allocate"), _buffer),
    **dict.fromkeys(("GLfloat_3", "GLfloat_4", "floats", "wrap"), _packed),
    "newDirectFloatBuffer": lambda given: _buffer(given) if is_number(given) else _packed(given),
    "allocateDirect": lambda size: _buffer(size // 4),
    "zeros": lambda size, *_: _buffer(size, "double"),
    "len": lambda values: len(_require_array(values)),
    "enumerate": lambda values: Array(map(Array, enumerate(_require_array(values)))),
    "zip": lambda *lists: Array(map(Array, zip(*map(_require_array, lists), strict=False))),
    "memcpy": _copy_memory,
    "memset": lambda target, byte, size: _clear_memory(target, size, byte),
    "ZeroMemory": _clear_memory,
    "ord": ord,
}


def function(name: str, arguments: list[Value]) -> Value:
    """Return a library function's result, or None if it or its arguments are unsupported."""
    maths = _MATHS.get(name) or _MATHS.get(name.removesuffix("f"))
    if not maths and name not in _SEQUENCES:
        return None
    needed = arguments[:1] if name in ("array", "asarray") else arguments
    if (unknown := next((x for x in needed if isinstance(x, Unknown)), None)) and name != "memcpy":
        return unknown
    try:
        if maths:
            return bounded(maths(*arguments)) if all(map(is_number, arguments)) else None
        return _SEQUENCES[name](*arguments)
    except (ArithmeticError, TypeError, ValueError, KeyError):
        return None


def method(array: Array, name: str, arguments: list[Value]) -> Value:
    """As `function`, for the methods of lists, vectors, dictionaries and Java's buffers."""
    match name, arguments:
        case ("append" | "push_back", [value]):
            array.append(converted(value, array.kind))
        case ("extend", [Array() as values]):
            array.extend(list(values))
        case ("put", [int() as index, value]):
            Pointer(array, index).set(value)
        case ("put", [value]):
            for each in list(value) if isinstance(value, Array) else [value]:
                Pointer(array, array.position).set(each)
                array.position += 1
        case ("flip" | "rewind" | "clear", []) | ("position", [0]):
            array.position = 0
        case ("size", []):
            return len(array)
        case ("get" | "at", [int() as index]):
            return Pointer(array, index).get()
        case ("values", []):
            return Array(array)
        case ("items", []) if isinstance(array, Record):
            return Array(Array([key, array[index]]) for key, index in array.names.items())
        case ("__getslice__", [int() as start]):
            return Array(array[start:], array.kind)
        case ("__getslice__", [int() as start, int() as end]):
            return Array(array[start:end], array.kind)
        case ("data" | "order" | "asFloatBuffer" | "tolist", _):
            pass
        case _:
            return None
    return array
