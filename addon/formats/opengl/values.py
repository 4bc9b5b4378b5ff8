"""The values that an interpreted program's variables hold, besides numbers and strings."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .limits import Budget

Value = Any
INTEGERS = ("int", "short", "char")
COMMA_HINT = "is a decimal comma meant as a point?"


@dataclass(frozen=True)
class Unknown:
    """A value that only running the program would give."""

    why: str
    # The name, if it is unknown because nothing defines it.
    name: str = ""


class Array(list[Value]):
    """A block of memory: an array, or a variable if it has one entry. `kind` is the C type."""

    def __init__(self, values: Iterable[Value] = (), kind: str = "") -> None:
        super().__init__(values)
        self.kind = kind
        # Where it lies in a larger array or a struct, for reading on past its end.
        self.parent: Pointer | None = None
        # Where the next `put` goes, in one of Java's buffers.
        self.position = 0

    def kind_at(self, index: int) -> str:
        return self.kind

    def adopt(self) -> Array:
        """Make this array the parent of the arrays in it, which then lie one after another."""
        for index, each in enumerate(self):
            if isinstance(each, Array):
                each.parent = Pointer(self, index)
        return self


class Record(Array):
    """A struct, an object or a dictionary. `kind` is its class."""

    def __init__(self, kind: str = "") -> None:
        super().__init__((), kind)
        self.names: dict[str, int] = {}
        self.kinds: dict[int, str] = {}

    def kind_at(self, index: int) -> str:
        return self.kinds.get(index, "")

    def add(self, name: str, value: Value, kind: str = "") -> Pointer:
        self.names[name] = len(self)
        self.kinds[len(self)] = kind
        self.append(value)
        return Pointer(self, len(self) - 1)


@dataclass(eq=False, slots=True)
class Pointer:
    array: Array
    at: int

    def get(self) -> Value:
        if 0 <= self.at < len(self.array):
            return self.array[self.at]
        return Unknown(f"index {self.at} is outside an array of {len(self.array)}")

    def set(self, value: Value) -> None:
        if 0 <= self.at < len(self.array):
            self.array[self.at] = converted(value, self.array.kind_at(self.at))


@dataclass(frozen=True)
class Callback:
    """One of the program's functions, as a value."""

    name: str
    this: Record | None = None


def variable(value: Value, kind: str = "") -> Pointer:
    return Pointer(Array([converted(value, kind)], kind), 0)


def is_number(value: Value) -> bool:
    return isinstance(value, int | float)


def bounded(value: Value) -> Value:
    """Return a number, or an unknown value if it has overflowed."""
    fits = abs(value) < 2**64 if isinstance(value, int) else isinstance(value, float)
    return value if fits and math.isfinite(value) else Unknown("a number overflows")


def converted(value: Value, kind: str) -> Value:
    """Convert a value as storing it in a variable of this C type would."""
    if not kind or not is_number(value) or isinstance(value := bounded(value), Unknown):
        return value
    if kind in INTEGERS:
        return int(value)
    if kind == "bool":
        return int(value != 0)
    return float(value) if kind in ("float", "double") else value


def truth(value: Value) -> bool | Unknown:
    if isinstance(value, Unknown):
        return value
    return isinstance(value, Record) or bool(value)


def leaves(value: Value, count: int) -> list[Value]:
    """Read up to `count` numbers in memory order, from an array or from a pointer's target on."""
    if not isinstance(value, Array | Pointer):
        return [value]
    start = value if isinstance(value, Pointer) else Pointer(value, 0)
    found: list[Value] = []
    pending = [(start.array, start.at)]
    # The bound ends the walk through an array that holds itself.
    for _ in range(4 * count + 64):
        array, at = pending.pop()
        if len(found) == count or at < 0:
            break
        if at < len(array):
            pending.append((array, at + 1))
            if isinstance(array[at], Array):
                pending.append((array[at], 0))
            else:
                found.append(array[at])
        elif not pending:
            # Only a pointer reads on into the next row or field; an array's name means that array.
            if not (array.parent and isinstance(value, Pointer)):
                break
            pending.append((array.parent.array, array.parent.at + 1))
    return found


def copied(value: Value, budget: Budget) -> Value:
    """Copy a struct or an array, as assignment in C does."""
    if not isinstance(value, Array):
        return value
    budget.spend(len(value) + 1)
    copy = Record(value.kind) if isinstance(value, Record) else Array((), value.kind)
    if isinstance(copy, Record) and isinstance(value, Record):
        copy.names, copy.kinds = dict(value.names), dict(value.kinds)
    for each in value:
        # An array that is not laid out inside this one is pointed to, and stays shared.
        inside = isinstance(each, Array) and each.parent and each.parent.array is value
        copy.append(copied(each, budget) if inside else each)
        if inside:
            copy[-1].parent = Pointer(copy, len(copy) - 1)
    return copy


def forget(value: Value, unknown: Unknown, budget: Budget) -> None:
    """Mark all that can be reached through an array or a pointer as unknown."""
    pending, seen = [value], set()
    while pending:
        each = pending.pop()
        array = each.array if isinstance(each, Pointer) else each
        if not isinstance(array, Array) or id(array) in seen:
            continue
        seen.add(id(array))
        budget.spend(len(array) // 8 + 1)
        one_field = isinstance(each, Pointer) and isinstance(array, Record)
        for index in range(len(array))[each.at : each.at + 1] if one_field else range(len(array)):
            if isinstance(array[index], Array | Pointer):
                pending.append(array[index])
            else:
                array[index] = unknown
