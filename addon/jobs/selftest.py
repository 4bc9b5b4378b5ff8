"""The `selftest` command: `compare` on built-in scenes, with a summary for a bug report."""

from __future__ import annotations

import platform
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..compare.results import ENGINE_LABELS, Report
from ..version import __version__
from .comparison import Comparison
from .files import publish_text
from .step import Finding

_SUMMARY = "selftest.txt"


class SelfTestReport(Report):
    """A report on the built-in scenes. `summary` is also in its folder, as `summary_file`."""

    @property
    def summary_file(self) -> Path:
        return self.folder / _SUMMARY

    @property
    def summary(self) -> str:
        """A few lines to paste into a bug report. They hold no path and no user's name."""
        system = f"{platform.system()} {platform.release()}, {platform.machine()}"
        lines = [
            f"Classic Shading {__version__} self-test: {'passed' if self.passed else 'FAILED'}",
            f"Blender {self.blender} on {system}",
        ]
        for engine in dict.fromkeys(each.engine for each in self.results):
            results = [each for each in self.results if each.engine == engine]
            device = next((each.device for each in results if each.device), "an unknown device")
            passed = sum(each.passed for each in results)
            lines.append(f"{ENGINE_LABELS[engine]} on {device}: {passed} of {len(results)} passed")
            lines += [f"  {x.scene} {x.status}: {x.message}" for x in results if not x.passed]
        return "\n".join(lines) + "\n"


@dataclass(frozen=True, kw_only=True)
class SelfTest(Comparison):
    def outdated(self) -> list[Path]:
        return [*super().outdated(), self.out / _SUMMARY]

    def finish(self, findings: Sequence[Finding], blender: str) -> SelfTestReport:
        report = SelfTestReport(**vars(super().finish(findings, blender)))
        publish_text(report.summary, report.summary_file)
        return report
