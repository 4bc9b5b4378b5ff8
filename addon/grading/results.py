"""What grading found, as plain data: the Python API's result, and grades.csv."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

REFERENCE_PICTURE = "grades.reference.png"
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Grade:
    """The grade of one picture. `picture` is its path, less the folders that all pictures share.

    `status` is "failed" for a wrong picture, and "unreadable" for a file that is no picture of the
    right size. `message` says why, and `mistakes` holds the key of each mistake that it names.
    """

    picture: str
    status: Literal["passed", "failed", "unreadable"]
    message: str = ""
    mistakes: list[str] = field(default_factory=list)
    wrong_pixels: int = 0
    # In levels: how far the worst pixel is from the colours that it may have.
    worst: float = 0.0
    # File names in the report's folder, by "picture", "error" and "mistake".
    images: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return self.status == "passed"

    def __str__(self) -> str:
        return f"{self.picture}: {self.status}" + (f": {self.message}" if self.message else "")


@dataclass(frozen=True)
class Grades:
    """The grades of one run, in the order of the pictures, and the `folder` of their files."""

    folder: Path
    results: tuple[Grade, ...]
    scene: str
    tolerance: float

    @property
    def passed(self) -> bool:
        """Whether every picture passed."""
        return not self.failures

    @property
    def failures(self) -> tuple[Grade, ...]:
        return tuple(each for each in self.results if not each.passed)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of all the results, each once."""
        return tuple(dict.fromkeys(line for each in self.results for line in each.warnings))

    @property
    def summary(self) -> str:
        """How many passed, in words."""
        total = len(self.results)
        return f"{total - len(self.failures)} of {total} picture{'s' * (total != 1)} passed"

    @property
    def html(self) -> Path:
        """The page to open in a browser."""
        return self.folder / "grades.html"

    @property
    def csv(self) -> Path:
        """The table to open in a spreadsheet."""
        return self.folder / "grades.csv"

    def to_csv(self) -> str:
        # Excel reads a CSV file as UTF-8 only if it starts with a byte order mark.
        table = io.StringIO()
        table.write("\ufeff")
        writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["picture", "status", "mistakes", "wrong_pixels", "worst", "message"])
        for each in self.results:
            figures = ("", "") if each.status == "unreadable" else (each.wrong_pixels, each.worst)
            words = _as_text(each.picture), each.status, " ".join(each.mistakes)
            writer.writerow([*words, *figures, _as_text(each.message)])
        return table.getvalue()


def _as_text(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) or cell[:1].isspace() else cell
