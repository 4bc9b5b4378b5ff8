"""Formatting numbers, calls, comments and functions as C."""

from __future__ import annotations

from collections.abc import Iterable

from ...text import number_text


def number(value: float) -> str:
    return number_text(float(f"{value:.12g}"))


def floats(values: Iterable[float]) -> str:
    """Format the values of a GLfloat array.

    Each is a float literal, because C++ refuses to narrow a large integer in braces.
    """
    texts = (number(value) if abs(value) > 1e-37 else "0" for value in values)
    return ", ".join(text + ("f" if "." in text or "e" in text else ".0f") for text in texts)


def call(name: str, *arguments: str | float) -> str:
    return f"{name}({', '.join(x if isinstance(x, str) else number(x) for x in arguments)});"


def comment(text: str) -> str:
    """Return a user's text as a C comment, without anything that could end it or splice a line."""
    kept = (each if each.isalnum() or each in " _.,()#-" else "_" for each in text[:80])
    return f"/* {''.join(kept)} */"


def switch(capability: str, on: object) -> str:
    return call("glEnable" if on else "glDisable", capability)


def function(name: str, lines: Iterable[str]) -> str:
    body = "".join(f"    {line}\n" if line else "\n" for line in lines)
    return f"void {name}(void)\n{{\n{body}}}\n"


class Body:
    """Collects the lines of a C function. Array declarations come first, as C89 requires."""

    def __init__(self) -> None:
        self.arrays: list[str] = []
        self.calls: list[str] = []

    def array(self, name: str, values: Iterable[float]) -> str:
        self.arrays.append(f"static const GLfloat {name}[] = {{{floats(values)}}};")
        return name

    def add(self, name: str, *arguments: str | float) -> None:
        self.calls.append(call(name, *arguments))

    def lines(self) -> list[str]:
        return [*self.arrays, "", *self.calls]
