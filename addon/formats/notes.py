"""Warnings, kept short enough to read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..scene.errors import shown

MAX_WARNINGS = 50


def brief(lines: Iterable[str], prefix: str = "") -> tuple[str, ...]:
    """Return the distinct warnings, up to a limit, each after `prefix`."""
    distinct = list(dict.fromkeys(lines))
    if len(distinct) > MAX_WARNINGS:
        distinct[MAX_WARNINGS:] = [f"and {len(distinct) - MAX_WARNINGS} more warnings"]
    return tuple(prefix + line for line in distinct)


class ByName:
    """Warnings about named things. A warning for several of them is listed only once."""

    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._names: dict[str, list[str]] = {}

    def add(self, name: str, remark: str) -> None:
        self._names.setdefault(remark, []).append(name)

    def lines(self) -> list[str]:
        return [f"{self._listed(names)}: {remark}" for remark, names in self._names.items()]

    def _listed(self, names: Sequence[str]) -> str:
        names = list(dict.fromkeys(names))
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        return f"{self._noun}{'s' * (len(names) > 1)} {', '.join(map(shown, names[:3]))}{more}"
