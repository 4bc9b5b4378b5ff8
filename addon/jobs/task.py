"""What every command that needs Blender has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from ..compare.results import Status
from ..scene import InputError
from .step import Finding, Step, Subject

if TYPE_CHECKING:
    from .bench import Bench

T = TypeVar("T")


@dataclass(frozen=True)
class Task(Subject, ABC, Generic[T]):
    """A command, with checked arguments. A copy of it is sent to the child."""

    @abstractmethod
    def steps(self) -> list[Step]: ...

    def check(self, bench: Bench) -> None:
        """In the child, before any step: raise InputError while nothing has been written."""

    @abstractmethod
    def perform(self, step: Step, bench: Bench) -> Finding:
        """In the child: do the step, writing to paths that `bench.output` gives."""

    def record(self, step: Step) -> tuple[Path, str] | None:
        """Return the step's picture and the settings behind it; None if it cannot resume."""
        return None

    def outdated(self) -> list[Path]:
        """List an earlier run's reports, which are removed once this run writes anything."""
        return []

    def lost(self, step: Step, status: Status, reason: str, log: str) -> Finding:
        """In the caller: return the finding for a step in which the child crashed or hung."""
        raise InputError(f"{step.title}: {reason}")

    @abstractmethod
    def finish(self, findings: Sequence[Finding], blender: str) -> T:
        """In the caller: make the result from each step's finding and Blender's version."""


@dataclass(frozen=True)
class Written:
    """The `files` that a command wrote, as absolute paths, and its `warnings`, a line each."""

    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()
    # How many of the files an earlier run had already made.
    resumed: int = 0


class OneFile(Task[Written]):
    """A task that turns one scene into one file."""

    def steps(self) -> list[Step]:
        return [Step(name) for name in self.sources]

    def check(self, bench: Bench) -> None:
        bench.open(self.steps()[0])
        bench.check_outputs([self.out])

    def finish(self, findings: Sequence[Finding], blender: str) -> Written:
        return Written((self.out,), tuple(findings[0]["warnings"]))
