"""A Blender program, with a user folder of its own."""

from __future__ import annotations

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path


class Failed(Exception):
    """A check did not hold."""


def check(condition: object, claim: str) -> None:
    if not condition:
        raise Failed(claim)
    print(f"ok: {claim}", flush=True)


@dataclass(frozen=True)
class Program:
    """`root` is the folder that the program sees as /, and `folder` is inside it."""

    command: list[str]
    root: Path
    folder: Path

    def sees(self, path: Path) -> str:
        return str("/" / path.relative_to(self.root))

    @property
    def environment(self) -> dict[str, str]:
        for name in ("user", "tmp"):
            (self.folder / name).mkdir(exist_ok=True)
        return {
            **os.environ,
            "BLENDER_USER_RESOURCES": self.sees(self.folder / "user"),
            "TMPDIR": self.sees(self.folder / "tmp"),
            # The report's address is printed in place of being opened.
            "BROWSER": "echo",
            "PYTHONUNBUFFERED": "1",
        }

    def run(self, claim: str, *arguments: str | Path) -> str:
        """Its output, if it succeeds."""
        words = [self.sees(each) if isinstance(each, Path) else each for each in arguments]
        done = subprocess.run(
            [*self.command, *words],
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            timeout=900,
        )
        fine = done.returncode == 0 and "Traceback" not in done.stdout
        check(fine, claim if fine else f"{claim}\n{done.stdout}")
        return done.stdout
