"""One OpenGL call, and its arguments."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

from ....scene.errors import InputError, shown, suggest
from ....scene.parameters import LARGEST
from ..constants import VALUES
from ..values import COMMA_HINT, Array, Pointer, Record, Unknown, Value, is_number, leaves

_BITS = {"b": 8, "s": 16, "i": 32}


class LeftOut(Exception):
    """Raised when a call cannot be followed. It becomes a warning, and the call is skipped."""


@dataclass
class Call:
    name: str
    ending: str
    arguments: list[Value]
    line: int
    # Names around the call that may say what a material is called.
    hints: tuple[str, ...] = ()

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {self.name} {cause}")

    def argument(self, index: int) -> Value:
        if index >= len(self.arguments):
            raise self.error(f"needs more than the {len(self.arguments)} arguments that it has")
        value = self.arguments[index]
        if isinstance(value, Unknown):
            raise LeftOut(value.why)
        return value

    def enum(self, index: int, names: Iterable[str]) -> str:
        """Return which of these named constants an argument is. Otherwise raise LeftOut."""
        given = self.arguments[index : index + 1]
        if given and isinstance(given[0], Unknown) and given[0].name.upper().startswith("GL_"):
            name = given[0].name
            if difflib.get_close_matches(name.upper(), names, cutoff=0.8) and name[-1] not in "89":
                raise self.error(f"does not take {name}; {suggest(name, names)}")
            raise LeftOut(f"{name} is not one of the values that are read there")
        value = self.number(index, largest=2**32)
        for name in names:
            if VALUES[name] == value:
                return name
        known = next((name for name in VALUES if VALUES[name] == value > 9), shown(value))
        raise LeftOut(f"{known} is not one of the values that are read there")

    def number(self, index: int, largest: float = LARGEST) -> float:
        return checked(leaves(self.argument(index), 1), 1, largest)[0]

    def numbers(self, start: int, count: int, fewest: int | None = None) -> list[float]:
        """Read the arguments from `start` on: `count` numbers, or one array that holds them."""
        fewest = count if fewest is None else fewest
        first, rest = self.argument(start), self.arguments[start + 1 :]
        if not isinstance(first, Array | Pointer):
            if len(rest) >= count:
                raise self.error(f"is given {len(rest) + 1} numbers for {count}; {COMMA_HINT}")
            if len(rest) + 1 < fewest:
                raise self.error(f"is given {len(rest) + 1} of the {count} numbers that it needs")
            return checked([first, *rest], fewest)
        if rest:
            # JOGL follows an array with an offset into it.
            begin = first if isinstance(first, Pointer) else Pointer(first, 0)
            first = Pointer(begin.array, begin.at + int(self.number(start + 1)))
        elif isinstance(first, Array) and count <= 4 and _split_by_commas(first, count):
            raise self.error(f"is given {len(first)} numbers for {count}; {COMMA_HINT}")
        found = leaves(first, count)
        if (
            len(found) > fewest
            and isinstance(found[-1], Unknown)
            and self.name.startswith("glLight")
        ):
            # A light's alpha has no effect, so it need not be known.
            found.pop()
        return checked(found, fewest)

    def fractions(self, values: list[float]) -> list[float]:
        """Convert colours or normals. Integer forms are mapped as in table 2.9 of OpenGL 2.1."""
        letters = self.ending.lstrip("234").removesuffix("v")
        return as_fractions(values, letters)


def as_fractions(values: list[float], letters: str) -> list[float]:
    if letters[-1:] not in _BITS:
        return values
    span = 2 ** _BITS[letters[-1]]
    if letters.startswith("u"):
        return [int(value) % span / (span - 1) for value in values]
    wrapped = ((int(value) + span // 2) % span - span // 2 for value in values)
    return [(2 * value + 1) / (span - 1) for value in wrapped]


def checked(values: list[Value], count: int, largest: float = LARGEST) -> list[float]:
    """Return values as floats. Raise LeftOut if any is unknown or huge, or they are too few."""
    for value in values:
        if isinstance(value, Unknown):
            raise LeftOut(value.why)
        if not is_number(value):
            raise LeftOut("it is given something that is not a number")
        if abs(value) > largest:
            raise LeftOut(f"{value:g} is beyond the limit of {largest:g}")
    if len(values) < count:
        raise LeftOut(f"it reads {count} numbers from an array of {len(values)}")
    return [float(value) for value in values]


def _split_by_commas(array: Array, count: int) -> bool:
    """Whether a vector is too long and all whole numbers, as {0,5, 0,5, 0,5, 1} is."""
    if isinstance(array, Record) or not (4 < len(array) <= 8 or len(array) == 2 * count == 2):
        return False
    return all(is_number(each) and each == int(each) for each in array)
