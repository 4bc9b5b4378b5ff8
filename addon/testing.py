"""An assertion for other people's test suites, under pytest or unittest."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from . import api
from .jobs.arguments import DEFAULT_TIMEOUT, PathLike, Scenes
from .scene import Size

UPDATE_VARIABLE = "CLASSIC_SHADING_UPDATE"


def assert_renders_match(
    scenes: Scenes,
    against: PathLike | None = None,
    *,
    out: PathLike | None = None,
    engines: str | Iterable[str] = ("cycles",),
    size: Size | None = None,
    frames: Iterable[int] | None = None,
    samples: int = 1,
    timeout: float = DEFAULT_TIMEOUT,
    leave_out: str | Iterable[str] = (),
    encoding: str | None = None,
) -> None:
    """Fail unless the renders match the pictures in the folder `against`, or else the reference.

    With CLASSIC_SHADING_UPDATE=1 in the environment, the renders are stored there instead. The
    report goes to `out`; by default to a temporary folder, which is kept only after a failure.
    The other arguments are as in `api.compare`: `size` in pixels, and `timeout` in seconds.

    Raises AssertionError, which names each failure and its pictures, or InputError for bad input.
    """
    __tracebackhide__ = True  # pytest then points to the caller's line
    folder = Path(tempfile.mkdtemp(prefix="classic-shading-report-") if out is None else out)
    keep = out is not None
    try:
        report = api.compare(
            scenes,
            folder,
            engines=engines,
            size=size,
            frames=frames,
            against=against,
            update=against is not None and os.environ.get(UPDATE_VARIABLE) == "1",
            samples=samples,
            timeout=timeout,
            leave_out=leave_out,
            encoding=encoding,
        )
        keep |= not report.passed
    except api.InputError as error:
        message = str(error).replace("with --update", f"with {UPDATE_VARIABLE}=1")
        raise api.InputError(message) from None
    finally:
        if not keep:
            shutil.rmtree(folder, ignore_errors=True)
    if not report.passed:
        lines = []
        for result in report.failures:
            pictures = (f"  {role}: {report.folder / name}" for role, name in result.images.items())
            lines += [str(result).replace("with --leave-out", "in leave_out"), *pictures]
        raise AssertionError("\n".join([*lines, f"report: {report.html}"]))
