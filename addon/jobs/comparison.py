"""The `compare` command: each scene, frame and engine, judged and reported."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..compare import error_map, junit, page, png
from ..compare.coverage import showing
from ..compare.figures import with_figures
from ..compare.results import Report, Result, Status
from ..compare.stored import Stored, judge_stored
from ..compare.verdict import judge
from ..scene import Picture
from ..scene.errors import InputError, shown, suggest
from .files import publish_text
from .rendering import write_picture
from .resume import file_digest
from .step import Finding, Step
from .store import Store, stem
from .task import Task

if TYPE_CHECKING:
    from ..blender.render.open_scene import OpenScene
    from .bench import Bench

_EEVEE_RAYS = (
    "EEVEE cannot trace what is off the screen, so its mirrors and glass are measured as an "
    "approximation, and the rest is judged"
)
# report.json is written last, so that a program that waits for it finds the other two.
_REPORTS = {
    "report.html": page.document,
    "report.xml": junit.document,
    "report.json": Report.to_json,
}


@dataclass(frozen=True, kw_only=True)
class Comparison(Task[Report]):
    engines: tuple[str, ...]
    # The engines that are skipped, and not refused, if this Blender lacks them.
    optional: tuple[str, ...] = ()
    frames: tuple[int | None, ...] = (None,)
    samples: int = 1
    # The stored pictures to judge by, or with `update` to write. If None, the reference judges.
    store: Store | None = None
    update: bool = False
    leave_out: tuple[str, ...] = ()

    def steps(self) -> list[Step]:
        return [step for name in self.sources for step in self._steps_of(name)]

    def check(self, bench: Bench) -> None:
        bench.require(each for each in self.engines if each not in self.optional)
        skipped = [each for each in self.optional if bench.missing(each)]
        materials: set[str] = set()
        # Go backwards, so that the scene that stays open is the one that is rendered first.
        for name in reversed(list(self.sources)):
            steps = [step for step in self._steps_of(name) if step.engine not in skipped]
            source = bench.open(steps[0])
            scene = source.scene()
            materials.update(scene.materials)
            if self.store and not self.update:
                for step in steps:
                    self.store.require(step)
                    if step.frame == steps[0].frame:
                        self.store.read(step, bench, source.size, scene.color_space)
        # In an animation, a material may first appear at a later frame.
        for name in self.leave_out if len(self.frames) == 1 else ():
            if name not in materials:
                hint = suggest(name, sorted(materials))
                raise InputError(f"--leave-out: there is no material {shown(name)}; {hint}")
        bench.check_outputs([*self.outdated(), *map(self._picture, self.steps())])

    def perform(self, step: Step, bench: Bench) -> Finding:
        result = Result(step.scene, step.frame, step.engine, "skipped")
        if step.engine in self.optional and (reason := bench.missing(step.engine)):
            return asdict(replace(result, message=reason))
        source = bench.open(step)
        began = time.monotonic()
        if step.engine == "reference":
            color = bench.render_reference(step, self.samples).color
        else:
            color = bench.render(step, self.samples)
        seconds = round(time.monotonic() - began, 3)

        renderer, reference = bench.reference(step)
        scene = renderer.scene
        bench.say("judging")
        edges = None if self.update else bench.shadow_allowance(step.engine, renderer, color)
        warnings = list(source.warnings)
        if step.engine == "eevee" and reference.loose_rays(exact_engine=False).any():
            warnings.append(_EEVEE_RAYS)
        if self.store is None:
            verdict = judge(
                scene,
                reference,
                color,
                renderer.at,
                leave_out=self.leave_out,
                shadow_edges=edges,
                exact_rays=step.engine != "eevee",
            )
            warnings += bench.likely_causes(step.engine, scene, reference, verdict)
            shared = scene is source.scene()
            expected = f"{stem(step, '' if shared else step.engine)}.reference.png"
        else:
            # A picture that is to be stored is judged against itself. It then fails only if it is
            # blank or holds a NaN.
            stored = (
                Stored(color, in_bytes=False, own=True)
                if self.update
                else self.store.read(step, bench, source.size, scene.color_space)
            )
            verdict = judge_stored(
                scene,
                reference,
                color,
                renderer.at,
                stored,
                leave_out=self.leave_out,
                shadow_edges=edges,
                exact_rays=step.engine != "eevee",
            )
            expected = f"{stem(step, step.engine if stored.own else '')}.stored.png"

        if missing := _missing_in_view(source, reference, self.leave_out):
            verdict = replace(verdict, failure=missing)

        images = {
            "expected": (expected, verdict.expected),
            "render": (self._picture(step).name, verdict.seen),
            "error": (f"{stem(step, step.engine)}.error.png", error_map.draw(verdict)),
        }
        for name, picture in images.values():
            bench.output(self.out / name).write_bytes(png.encode(picture))
        result = replace(
            with_figures(result, scene, reference, verdict, self.leave_out),
            seconds=seconds,
            images={role: name for role, (name, _) in images.items()},
            warnings=warnings,
            device="" if step.engine == "reference" else source.device,
        )
        if self.store and self.update and verdict.passed:
            target = self.store.target(step, scene.color_space)
            write_picture(bench, target, color, scene.color_space)
            result = replace(result, status="stored", message=f"as {target.name}")
        return asdict(result)

    def record(self, step: Step) -> tuple[Path, str] | None:
        if step.frame is None:
            return None
        against = [] if self.update or not self.store else self.store.candidates(step)
        settings = self.samples, self.store, self.update, [file_digest(each) for each in against]
        return self._picture(step), repr((*settings, step.engine in self.optional, self.leave_out))

    def outdated(self) -> list[Path]:
        return [self.out / name for name in _REPORTS]

    def lost(self, step: Step, status: Status, reason: str, log: str) -> Finding:
        return asdict(Result(step.scene, step.frame, step.engine, status, reason, log=log))

    def finish(self, findings: Sequence[Finding], blender: str) -> Report:
        resumed = sum(each.pop("resumed", False) for each in findings)
        against = self.store.folder if self.store else None
        report = Report(self.out, tuple(map(Result.from_dict, findings)), blender, against, resumed)
        for name, document in _REPORTS.items():
            publish_text(document(report), self.out / name)
        return report

    def _steps_of(self, name: str) -> list[Step]:
        return [Step(name, frame, engine) for frame in self.frames for engine in self.engines]

    def _picture(self, step: Step) -> Path:
        return self.out / f"{stem(step, step.engine)}.png"


def _missing_in_view(source: OpenScene, reference: Picture, leave_out: Sequence[str]) -> str:
    """Name a missing file that spoils the judged pixels; return "" if there is none."""
    for message, material in source.check_files():
        if material is None or (material not in leave_out and showing(reference, [material]).any()):
            return message
    return ""
