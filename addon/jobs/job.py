"""The caller's handle on a task: it follows the child, and replaces one that dies or hangs."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic

from ..compare.results import Status
from ..scene import InputError
from .arguments import DEFAULT_TIMEOUT
from .files import publish, remove
from .mailbox import Event
from .process import Child
from .step import Finding
from .task import T, Task

_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Progress(Generic[T]):
    """Where a job is: `done` of `total` steps, and `text` on what it does now.

    A step is one picture, or one file. `result` is None until the job has finished.
    """

    done: int
    total: int
    text: str
    # The engine that is rendering now, if one is.
    engine: str = ""
    result: T | None = None

    @property
    def fraction(self) -> float:
        """The share of the steps that are done, 0 to 1."""
        return self.done / self.total


class Job(Generic[T]):
    """Work in a child Blender, which starts at once. Call `poll` from a timer, or `wait`.

    It makes no threads, so files are put in place and a hang is noticed only in those calls.
    """

    def __init__(self, task: Task[T], timeout: float = DEFAULT_TIMEOUT) -> None:
        self._task, self._timeout = task, timeout
        self._steps = task.steps()
        self._findings: dict[int, Finding] = {}
        self._outdated = task.outdated()
        self._blender = ""  # Blender's version; the child sends it once the input is checked
        self._result: T | None = None
        self._error: InputError | None = None
        self._start()

    @property
    def pid(self) -> int:
        """The process id of the latest child."""
        return self._child.pid

    def poll(self) -> Progress[T]:
        """Return the progress at once. Raises InputError for bad input, or if cancelled."""
        if self._error:
            raise self._error
        if self._result is None:
            try:
                self._advance()
            except InputError as error:
                self._end(error)
                raise
        done, total = len(self._findings), len(self._steps)
        if self._result is not None:
            return Progress(done, total, "done", "", self._result)
        index, text = self._stage["step"], self._stage["text"]
        if index is not None:
            text = f"{self._steps[index].title}: {text}"
        return Progress(done, total, text, self._stage["engine"])

    def wait(self, progress: Callable[[Progress[T]], object] | None = None) -> T:
        """Wait for the result, and call `progress` at each change. Raises as `poll` does."""
        shown = None
        try:
            while True:
                now = self.poll()
                if progress and now != shown:
                    progress(shown := now)
                if now.result is not None:
                    return now.result
                time.sleep(_POLL_SECONDS)
        finally:
            self.cancel()

    def cancel(self) -> None:
        """Stop the child. Finished files stay; nothing happens if the job is over."""
        if self._result is None and self._error is None:
            self._end(InputError("the job was cancelled"))

    def _end(self, error: InputError) -> None:
        self._error = error
        self._child.stop()

    def _start(self) -> None:
        remaining = [i for i in range(len(self._steps)) if i not in self._findings]
        self._child = Child((self._task, remaining, not self._blender))
        self._begin_stage({"text": "starting Blender", "step": None, "engine": ""})

    def _begin_stage(self, stage: Event) -> None:
        self._stage = stage
        # A short timeout is meant for engines, and should not cut off the loading of a scene.
        self._limit = self._timeout if stage["engine"] else max(self._timeout, DEFAULT_TIMEOUT)
        self._deadline = time.monotonic() + self._limit

    def _advance(self) -> None:
        # Check for the end before reading, or the child's last events could be missed.
        ending = self._child.ending()
        for event in self._child.mailbox.new_events():
            if event["kind"] == "broke":
                ending = event["message"]
            else:
                self._handle(event)
        if len(self._findings) < len(self._steps):
            if ending:
                self._recover("crashed", f"Blender crashed ({ending})")
            elif time.monotonic() > self._deadline:
                self._recover("timed out", f"Blender was stopped after {self._limit:g} s")
        if len(self._findings) == len(self._steps):
            self._child.stop()
            findings = [finding for _, finding in sorted(self._findings.items())]
            self._result = self._task.finish(findings, self._blender)

    def _handle(self, event: Event) -> None:
        match event["kind"]:
            case "stage":
                self._begin_stage(event)
            case "checked":
                self._blender = event["blender"]
            case "refused":
                raise InputError(event["message"])
            case "done":
                while self._outdated:
                    remove(self._outdated.pop())
                for finished, target in event["files"]:
                    placed = publish(Path(finished), Path(target))
                    if placed != Path(target):
                        _note_renamed(event["finding"], Path(target), placed)
                self._findings[event["step"]] = event["finding"]

    def _recover(self, status: Status, what: str) -> None:
        """After a crash or a hang, record the step as lost and give the rest to a new child."""
        index, log = self._stage["step"], self._child.log()
        reason = f"{what} while {self._stage['text']}"
        self._child.stop()
        if index is None:
            raise InputError(reason)
        if index not in self._findings:  # The child may have ended just after finishing it.
            self._record_lost(index, status, reason, log)
        if len(self._findings) < len(self._steps):
            self._start()

    def _record_lost(self, index: int, status: Status, reason: str, log: str) -> None:
        lost = self._steps[index]
        self._findings[index] = self._task.lost(lost, status, reason, log)
        # Skip the later frames too, or an engine that hangs would cost a whole timeout for each.
        for later, step in enumerate(self._steps[index + 1 :], index + 1):
            if replace(step, frame=lost.frame) == lost:
                reason = f"it was not tried again after frame {lost.frame}"
                self._findings[later] = self._task.lost(step, status, reason, "")


def _note_renamed(finding: Finding, target: Path, placed: Path) -> None:
    finding["warnings"].append(f"{target} is open in another program; see {placed.name}")
    images = finding.get("images", {})
    images.update({role: placed.name for role, name in images.items() if name == target.name})
