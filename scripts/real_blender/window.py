"""Blender's window on a virtual screen, with a real pointer and keyboard."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageGrab, ImageOps

from .program import Failed, Program, check

SIZE = 1600, 1000
# EEVEE compiles for minutes where there is no GPU.
PATIENCE = 400
_COMPLAINT = re.compile(
    r"^Traceback.*\n(?: .*\n)*.*|^.*(?:rna_ui|uiItem|uiTemplate|RNA_|not found|unknown operator).*",
    re.MULTILINE,
)
Box = tuple[int, int, int, int]


class Window:
    def __init__(self, program: Program, display: str, shots: Path) -> None:
        self.program, self._display, self._shots = program, display, shots
        self.alive: Callable[[], bool] = lambda: True
        self._read = 0

    @property
    def log(self) -> str:
        return (self.program.folder / "log").read_text(errors="replace")

    def complaints(self) -> list[str]:
        """What Python or Blender's layout code has complained of since this was last asked."""
        self.ask("call", "drawing", "flush")
        log = self.log
        new, self._read = log[self._read :], len(log)
        return list(dict.fromkeys(match.group().strip() for match in _COMPLAINT.finditer(new)))

    def ask(self, name: str, *arguments: Any) -> Any:
        """Call a function of `inside.py`."""
        folder = self.program.folder
        (folder / "asking").write_text(json.dumps([name, arguments]))
        (folder / "asking").replace(folder / "request.json")
        self.wait((folder / "answer.json").exists, f"an answer to {name}", pause=0.02)
        answer = json.loads((folder / "answer.json").read_text())
        (folder / "answer.json").unlink()
        if "error" in answer:
            raise Failed(answer["error"])
        return answer["value"]

    def run(self, operator: str, area: str = "VIEW_3D", **options: Any) -> None:
        self.ask("run", operator, options, area)

    def invoke(self, operator: str, area: str = "PROPERTIES", **options: Any) -> None:
        """As a button does."""
        self.ask("run", operator, options, area, "INVOKE_DEFAULT")
        self.settle()

    def wait(
        self, done: Callable[[], object], what: str, seconds: float = PATIENCE, pause: float = 0.5
    ) -> None:
        deadline = time.monotonic() + seconds
        while not done():
            if time.monotonic() > deadline or not self.alive():
                raise Failed(f"waited in vain for {what}")
            time.sleep(pause)

    def settle(self) -> None:
        """Returns once Blender's event loop, which also draws, has gone round a few times."""
        for _ in range(3):
            time.sleep(0.05)
            self.ask("busy")

    def _input(self, *words: object) -> None:
        environment = {**os.environ, "DISPLAY": self._display}
        subprocess.run(["xdotool", *map(str, words)], env=environment, check=True)
        self.settle()

    def point(self, x: int, y: int) -> None:
        # Blender finds the button under the pointer only on a move within the region.
        self._input("mousemove", x + 1, y, "sleep", 0.05, "mousemove", x, y)

    def click(self, x: int, y: int) -> None:
        self.point(x, y)
        self._input("click", 1)

    def drag(self, start: tuple[int, int], end: tuple[int, int]) -> None:
        self.point(*start)
        self._input("mousedown", 1)
        self.point(start[0] - 30, start[1])
        self.point(*end)
        self._input("mouseup", 1)

    def press(self, *keys: str) -> None:
        for key in keys:
            self._input("key", key)

    def enter(self, x: int, y: int, text: str) -> None:
        """Type a number into a field."""
        self.point(x, y)
        self.press("Return", "ctrl+a")
        self._input("type", text)
        self.press("Return")

    def box(self, area: str, part: str = "WINDOW") -> Box:
        left, top, right, bottom = self.ask("box", area, part)
        return left, top, right, bottom

    def find(
        self, path: str, area: str, part: str = "WINDOW", across: float = 0.7
    ) -> tuple[int, int]:
        """Where a property's button is, found by moving the pointer down a region."""
        left, top, right, bottom = self.box(area, part)
        x = round(left + across * (right - left))
        for y in range(top + 40, bottom, 17):
            self.point(x, y)
            if path in self.ask("hovered", area, part):
                return x, y
        raise Failed(f"there is no button for {path}")

    def picture(self, box: Box | None = None) -> Image.Image:
        return ImageGrab.grab(box, xdisplay=self._display).convert("RGB")

    def color(self, x: int, y: int) -> np.ndarray:
        """The mean around a place."""
        return np.array(self.picture((x - 4, y - 4, x + 4, y + 4))).mean(axis=(0, 1))

    def shoot(self, name: str, box: Box | None = None) -> None:
        self.settle()
        self.keep(name, self.picture(box))

    def keep(self, name: str, picture: Image.Image) -> None:
        # The lowest two bits are mostly the viewport's dither, which compresses badly.
        ImageOps.posterize(picture, 6).save(self._shots / f"{name}.png", optimize=True)


@contextmanager
def _running(command: list[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def opened(program: Program, shots: Path, size: tuple[int, int] = SIZE) -> Iterator[Window]:
    """At the end, any complaint that has not been asked for is a failure."""
    for name in ("drawing.py", "states.py", "render_job.py", "inside.py"):
        script = Path(shutil.copy(Path(__file__).with_name(name), program.folder))
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", "{}x{}x24".format(*size)]
    with ExitStack() as stack:
        screen = stack.enter_context(_running(server, stdout=subprocess.PIPE))
        assert screen.stdout is not None
        display = f":{int(screen.stdout.readline())}"
        log = stack.enter_context((program.folder / "log").open("wb"))
        options = ["--window-geometry", "0", "0", *map(str, size), "-noaudio", "--python"]
        command = [
            *program.command,
            *options,
            program.sees(script),
            "--",
            program.sees(script.parent),
        ]
        environment = {**program.environment, "DISPLAY": display}
        blender = stack.enter_context(_running(command, env=environment, stdout=log, stderr=log))
        window = Window(program, display, shots)
        window.alive = lambda: blender.poll() is None
        window.settle()
        try:
            yield window
        except Failed as error:
            window.keep("failed", window.picture())
            raise Failed(f"{error}\n{window.log[-2000:]}") from None
        complaints = window.complaints()
        check(not complaints, "\n".join(["Blender logged no error", *complaints[:10]]))
