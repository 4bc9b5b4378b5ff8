"""Declaring parameters as dataclass fields.

A parameter is declared once, with `number`, `color`, `choice` or another function here. Its key in
scene files, its range check, its node socket and its panel row all come from that.
"""

from __future__ import annotations

import dataclasses
import functools
import math
import numbers
from collections.abc import Iterable
from typing import Any, Literal

from .errors import InputError, shown, suggest

Vec2 = tuple[float, float]
Vec3 = tuple[float, float, float]
Vec4 = tuple[float, float, float, float]
Kind = Literal["number", "integer", "color", "vector", "flag", "choice"]

# The largest size of any number. Its square still fits the 32-bit floats that shaders use.
LARGEST = 1e12


@dataclasses.dataclass(frozen=True)
class Parameter:
    """The declaration of one value that a user sets.

    `low` and `high` are hard limits, `slider` is the range of the slider in the interface, and
    `size` is the number of components.
    """

    kind: Kind
    default: Any
    doc: str
    low: float = -LARGEST
    high: float = LARGEST
    slider: Vec2 | None = None
    size: int = 1
    choices: tuple[str, ...] = ()

    def checked(self, name: str, value: Any) -> Any:
        """Return the value in its canonical type. Raises an InputError that starts with `name`."""
        if value is None and self.default is None:
            return None
        if self.kind == "flag":
            if not isinstance(value, bool):
                raise InputError(f"{name} is {shown(value)}; it must be true or false")
            return value
        if self.kind == "choice":
            if not isinstance(value, str) or value not in self.choices:
                raise InputError(f"{name} is {shown(value)}; {suggest(str(value), self.choices)}")
            return value
        if self.size == 1:
            return self._checked_number(name, value, value)
        listed = isinstance(value, Iterable) and not isinstance(value, str | dict)
        items = list(value) if listed else []
        if self.kind == "color" and len(items) == 4:
            # OpenGL's colours have four numbers; only a material's diffuse alpha has any effect.
            self._checked_number(name, items.pop(), value)
        if len(items) != self.size:
            raise InputError(f"{name} is {shown(value)}; it must be a list of {self.size} numbers")
        return tuple(self._checked_number(name, item, value) for item in items)

    def _checked_number(self, name: str, item: Any, whole: Any) -> float:
        """Check and convert one component. `whole` is the full value, for the message."""
        if isinstance(item, bool) or not isinstance(item, numbers.Real):
            cause = "it must be a number" if self.size == 1 else "it must hold only numbers"
        elif not isinstance(item, int) and not math.isfinite(item):
            cause = "numbers must be finite"
        elif not self.low <= item <= self.high:  # type: ignore[operator]
            cause = f"the range is {self.low:g} to {self.high:g}"
        elif self.kind != "integer":
            return float(item)
        elif float(item).is_integer():
            return int(float(item))
        else:
            cause = "it must be a whole number"
        raise InputError(f"{name} is {shown(whole)}; {cause}")


def _declare(parameter: Parameter) -> Any:
    return dataclasses.field(default=parameter.default, metadata={"parameter": parameter})


def number(
    default: float | None,
    doc: str,
    low: float = -LARGEST,
    high: float = LARGEST,
    slider: Vec2 | None = None,
) -> Any:
    return _declare(Parameter("number", default, doc, low, high, slider))


def integer(default: int, doc: str, low: int, high: int) -> Any:
    return _declare(Parameter("integer", default, doc, low, high))


def integers(default: tuple[int, ...] | None, doc: str, low: int, high: int, size: int = 2) -> Any:
    size = len(default) if default else size
    return _declare(Parameter("integer", default, doc, low, high, size=size))


def color(default: Vec3, doc: str, low: float = -LARGEST) -> Any:
    return _declare(Parameter("color", default, doc, low, slider=(0, 1), size=3))


def vector(
    default: tuple[float, ...] | None,
    doc: str,
    low: float = -LARGEST,
    high: float = LARGEST,
    size: int = 3,
) -> Any:
    size = len(default) if default else size
    return _declare(Parameter("vector", default, doc, low, high, size=size))


def flag(default: bool, doc: str) -> Any:
    return _declare(Parameter("flag", default, doc))


def choice(choices: Iterable[str], doc: str, default: str | None = None) -> Any:
    """Declare a choice among words. The default is the first, unless `default` names another."""
    words = tuple(choices)
    return _declare(Parameter("choice", default or words[0], doc, choices=words))


@functools.cache
def parameters(owner: type) -> dict[str, Parameter]:
    """Return the declared parameters of a dataclass, by field name."""
    fields = dataclasses.fields(owner)
    return {each.name: each.metadata["parameter"] for each in fields if each.metadata}


def label(key: str) -> str:
    """Return the name that a parameter has on sockets and in panels."""
    return key.replace("_", " ").title()


class Checked:
    """Base of frozen dataclasses that check and convert their parameters when made."""

    def __post_init__(self) -> None:
        owner: type = type(self)
        for name, parameter in parameters(owner).items():
            value = getattr(self, name)
            if value is not parameter.default:
                self._set(name, parameter.checked(name, value))

    def _set(self, name: str, value: object) -> None:
        """Assign a field, although the dataclass is frozen."""
        object.__setattr__(self, name, value)
