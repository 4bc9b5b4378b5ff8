"""Timing things in turn, and the rows of the table."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

Measures = Mapping[str, Callable[[], float]]


class Row(NamedTuple):
    """The ratio of two measures. With no second, the first as it is."""

    name: str
    work: str
    baseline: str
    ratio: tuple[str, ...]
    target: float | None
    unit: str = "x"
    # The measure of how many materials are refreshed, which should be none.
    refreshed: str = ""

    def line(self, taken: Mapping[str, float]) -> str:
        value = taken[self.ratio[0]] / (taken[self.ratio[1]] if self.ratio[1:] else 1)
        measured, target, outcome = f"{value:.3g}{self.unit}", "none", ""
        if self.target is not None:
            met = value <= self.target
            target, outcome = f"{self.target:g}{self.unit}", "met" if met else "**missed**"
        if self.refreshed:
            measured, target = f"{measured}, {taken[self.refreshed]:.0f} refreshed", "0 refreshed"
            outcome = "**missed**" if taken[self.refreshed] else "met"
        return f"| {self.work} | {self.baseline} | {measured} | {target} | {outcome} |"


class Group(NamedTuple):
    """Rows that share a scene. `prepare` opens it, and gives the measures by name."""

    prepare: Callable[[], Measures]
    rows: tuple[Row, ...]
    rounds: int = 3
    # Rounds before those, not counted, in which shaders are compiled.
    warm_up: int = 0

    def lines(self, rows: list[Row]) -> list[str]:
        """Each measure's median. Taking them in turn spreads the machine's drift over all."""
        needed = {key for row in rows for key in (*row.ratio, row.refreshed)}
        measures = {key: each for key, each in self.prepare().items() if key in needed}
        rounds = [[each() for each in measures.values()] for _ in range(self.warm_up + self.rounds)]
        medians = map(statistics.median, zip(*rounds[self.warm_up :], strict=True))
        taken = dict(zip(measures, medians, strict=True))
        return [row.line(taken) for row in rows]


def seconds(work: Callable[[], object]) -> float:
    """Processor time, of all threads, which other programs on the machine disturb least."""
    began = time.process_time()
    work()
    return time.process_time() - began
