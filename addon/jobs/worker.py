"""The child's side: check the task, then perform its steps and say what happens."""

from __future__ import annotations

import shutil
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.text import encoding
from ..scene import InputError
from . import resume
from .mailbox import Mailbox, Orphaned
from .step import Finding, Step
from .task import Task

if TYPE_CHECKING:
    from .bench import Bench

_WHEELS = "bpy 4.2 to 5.0 needs Python 3.11, and bpy 5.1 and later need Python 3.13"


def serve(folder: Path) -> None:
    mailbox = Mailbox(folder)
    try:
        task, remaining, first = mailbox.order()
        with encoding(task.encoding):
            _work(mailbox, task, remaining, first)
    except Orphaned:
        shutil.rmtree(folder, ignore_errors=True)
    except InputError as error:
        mailbox.send("refused", message=str(error))
    except Exception as error:
        # Blender's state is in doubt after this, so the caller starts a new child.
        traceback.print_exc()
        mailbox.send("broke", message=" ".join(f"{type(error).__name__}: {error}".split()))


def _work(mailbox: Mailbox, task: Task[Any], remaining: list[int], first: bool) -> None:
    try:
        from .bench import Bench
    except ImportError as error:
        if error.name == "bpy" and isinstance(error, ModuleNotFoundError):
            raise InputError(f"Blender is missing: run `pip install bpy`; {_WHEELS}") from None
        raise InputError(f"Blender cannot be loaded: {error}") from None

    bench = Bench(task, mailbox)
    if first:
        task.check(bench)
        mailbox.send("checked", blender=bench.blender)
    steps = task.steps()
    for index in remaining:
        bench.begin(index)
        finding = _perform(task, steps[index], bench)
        bench.end(finding)


def _perform(task: Task[Any], step: Step, bench: Bench) -> Finding:
    record = task.record(step)
    if record is None:
        return task.perform(step, bench)
    picture, settings = record
    key = resume.key(bench.fingerprint(step), step, task.size, picture, settings)
    if (earlier := resume.recall(picture, key)) is not None:
        return {**earlier, "resumed": True}
    finding = task.perform(step, bench)
    text = resume.record(key, finding, bench.outputs)
    # Write the record last, so that it is moved into place only after the files that it lists.
    bench.output(resume.record_path(picture)).write_text(text, encoding="utf-8")
    return finding
