"""Writing the presets' asset library in a child, so that the user's file is not touched."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..scene import Material
from .step import Finding, Step
from .task import Task, Written

if TYPE_CHECKING:
    from .bench import Bench


@dataclass(frozen=True)
class AssetLibrary(Task[Written]):
    """`out` is the .blend file, and `own` the user's presets."""

    own: Mapping[str, Material] = field(default_factory=dict)

    def steps(self) -> list[Step]:
        return [Step("the asset library")]

    def perform(self, step: Step, bench: Bench) -> Finding:
        from ..blender.io import asset_library

        catalogs = bench.output(self.out.with_name(asset_library.CATALOGS))
        return {"warnings": asset_library.write(bench.output(self.out), catalogs, self.own)}

    def finish(self, findings: Sequence[Finding], blender: str) -> Written:
        return Written((self.out,), tuple(findings[0]["warnings"]))
