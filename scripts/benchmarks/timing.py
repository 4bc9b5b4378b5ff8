"""Timing things in turn, and the rows of the table."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

Work = Callable[[], object]


class Row(NamedTuple):
    work: str
    baseline: str
    measured: float
    target: float
    unit: str = "x"

    def __str__(self) -> str:
        outcome = "met" if self.measured <= self.target else "**missed**"
        figures = f"{self.measured:.3g}{self.unit} | {self.target:g}{self.unit}"
        return f"| {self.work} | {self.baseline} | {figures} | {outcome} |"


def seconds(work: Work) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def in_turn(*measures: Callable[[], float], rounds: int = 5) -> list[float]:
    """Each measure's median. Taking them in turn spreads the machine's drift over all of them."""
    taken = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(each) for each in zip(*taken, strict=True)]
