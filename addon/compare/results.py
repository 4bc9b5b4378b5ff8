"""What a comparison found, as plain data: the Python API's result, and report.json."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from .verdict import TOLERANCE

FORMAT_VERSION = 1
ENGINE_LABELS = {"reference": "Reference", "cycles": "Cycles", "eevee": "EEVEE", "osl": "OSL"}

Status = Literal["passed", "failed", "crashed", "timed out", "skipped", "stored"]


@dataclass(frozen=True)
class Figures:
    """Counts of pixels, and their errors in levels. Excused pixels are not in the errors."""

    pixels: int
    wrong: int
    jumps: int
    worst: float
    mean: float


@dataclass(frozen=True)
class Pixel:
    """One of the worst pixels, counted from the top left. Colours are in levels."""

    x: int
    y: int
    material: str | None  # None is the background
    expected: list[float]
    seen: list[float]
    error: float


@dataclass(frozen=True)
class LeftOut:
    """A material, or with None the background, that the reference cannot evaluate."""

    material: str | None
    reason: str
    pixels: int


@dataclass(frozen=True)
class ShadowEdge:
    """The allowance for EEVEE's live shadows: `pixels` within `reach` of an edge differ."""

    reach: int
    pixels: int


@dataclass(frozen=True)
class Result:
    """One scene at one frame in one engine; the fields are the keys in report.json.

    `frame` is None if none was asked for. `message` says why it did not pass. `size` is in pixels,
    and errors are in levels, 1/255 of the screen's range. `figures` is None if nothing was drawn.
    """

    scene: str
    frame: int | None
    engine: str
    status: Status
    message: str = ""
    size: list[int] = field(default_factory=list)
    seconds: float = 0.0
    figures: Figures | None = None
    jump_cap: int = 0
    materials: dict[str, Figures] = field(default_factory=dict)
    # Physical materials: how far they are from the equation. They are not judged.
    approximations: dict[str, Figures] = field(default_factory=dict)
    worst_pixels: list[Pixel] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    # File names in the report's folder, by "expected", "render" and "error".
    images: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The end of Blender's output, after a crash or a hang.
    log: str = ""
    # How many pixels show a classic material, and the share of them, 0 to 1, that was judged.
    classic_pixels: int = 0
    judged_share: float | None = None
    # Classic materials in view that could not be judged, and were not left out on purpose.
    unreadable: list[str] = field(default_factory=list)
    shadow_edge: ShadowEdge | None = None
    # How many of the jumps show another of several faces that coincide; `jump_cap` is for the rest.
    coinciding: int = 0
    # The processor or GPU that rendered the picture; for EEVEE, with its driver.
    device: str = ""

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Result:
        """Read an entry of report.json. Keys that an older report lacks take their defaults."""
        values = {key: value for key, value in values.items() if key != "passed"}
        nested: dict[str, Any] = {
            "shadow_edge": values.get("shadow_edge") and ShadowEdge(**values["shadow_edge"]),
            "figures": values["figures"] and Figures(**values["figures"]),
            "worst_pixels": [Pixel(**each) for each in values["worst_pixels"]],
            "left_out": [LeftOut(**each) for each in values["left_out"]],
        }
        for key in ("materials", "approximations"):
            nested[key] = {name: Figures(**each) for name, each in values[key].items()}
        return cls(**{**values, **nested})

    @property
    def passed(self) -> bool:
        """Whether the picture matched, or was stored."""
        return self.status in ("passed", "stored")

    @property
    def failed(self) -> bool:
        """Whether it differed, crashed or timed out. A skipped engine has not failed."""
        return not self.passed and self.status != "skipped"

    @property
    def title(self) -> str:
        return self.scene if self.frame is None else f"{self.scene}, frame {self.frame}"

    @property
    def coverage(self) -> str:
        """`judged_share` in words. It is rounded down, so that 100% means every pixel."""
        if self.judged_share is None:
            return ""
        return f"{math.floor(1000 * self.judged_share + 1e-9) / 10:g}% of classic pixels judged"

    @property
    def detail(self) -> str:
        """One line that says why the result has its status."""
        if self.message or self.figures is None:
            partly = self.judged_share not in (None, 1)
            return f"{self.message} ({self.coverage})" if partly else self.message
        parts = [
            f"worst pixel {self.figures.worst:.3f} levels",
            f"{self.figures.jumps - self.coinciding} on a jump (cap {self.jump_cap})",
        ]
        if self.coinciding:
            parts.append(f"{self.coinciding} on coinciding faces")
        if edge := self.shadow_edge:
            parts.append(f"{edge.pixels} within {edge.reach} px of a shadow's edge")
        if self.coverage:
            parts.append(self.coverage)
        if self.approximations:
            parts.append(f"{len(self.approximations)} approximated")
        if self.left_out:
            parts.append(f"{len(self.left_out)} left out")
        return ", ".join(parts)

    def __str__(self) -> str:
        return f"{self.title}: {ENGINE_LABELS[self.engine]} {self.status}: {self.detail}"


@dataclass(frozen=True)
class Report:
    """All the results of one run, the `folder` of their files, and `blender`'s version."""

    folder: Path
    results: tuple[Result, ...]
    blender: str
    # The folder of stored pictures; None if the renders were judged by the reference.
    against: Path | None = None
    # How many results an earlier run had already made.
    resumed: int = 0

    @property
    def passed(self) -> bool:
        """Whether no result failed, and not all were skipped."""
        return not self.failures and any(each.passed for each in self.results)

    @property
    def failures(self) -> tuple[Result, ...]:
        """The results that differ, crashed or timed out."""
        return tuple(each for each in self.results if each.failed)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of all the results, each once."""
        return tuple(dict.fromkeys(line for each in self.results for line in each.warnings))

    @property
    def html(self) -> Path:
        """The page to open in a browser."""
        return self.folder / "report.html"

    def to_json(self) -> str:
        document = {
            "passed": self.passed,
            "version": FORMAT_VERSION,
            "blender": self.blender,
            "tolerance": TOLERANCE,
            "against": self.against and str(self.against),
            "results": [{"passed": each.passed, **asdict(each)} for each in self.results],
        }
        return json.dumps(document, indent=2, allow_nan=False) + "\n"
