"""The `build` command, which is also `convert` to a .blend."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .step import Finding, Step
from .task import OneFile

if TYPE_CHECKING:
    from .bench import Bench


class Building(OneFile):
    def perform(self, step: Step, bench: Bench) -> Finding:
        source = bench.open(step)
        bench.say("saving")
        source.save(bench.output(self.out))
        return {"warnings": list(source.warnings)}
