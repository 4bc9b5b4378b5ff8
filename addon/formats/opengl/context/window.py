"""The window toolkits, as they behave up to the first frame when nobody touches a key."""

from __future__ import annotations

import re

from ....scene.camera import MAX_SIDE, MIN_SIDE, Size
from ..constants import VALUES
from ..values import Array, Pointer, Value, is_number, leaves
from .frame import Frame

GLUT_SIZE = (300, 300)
FRAME_ENDS = {
    *("glutSwapBuffers", "glfwSwapBuffers", "swap_buffers", "SwapBuffers", "glXSwapBuffers"),
    *("SDL_GL_SwapWindow", "SDL_GL_SwapBuffers", "flip", "update"),
}
# Where the width is among the arguments; the height follows it.
_SIZES = {
    **dict.fromkeys(("glutInitWindowSize", "glutReshapeWindow", "glfwCreateWindow"), 0),
    **dict.fromkeys(("glfwOpenWindow", "create_window", "SDL_SetVideoMode", "set_mode"), 0),
    **dict.fromkeys(("setSize", "DisplayMode"), 0),
    "SDL_CreateWindow": 3,
}
_ASKS_SIZE = ("glfwGetFramebufferSize", "glfwGetWindowSize", "SDL_GetWindowSize")
_CALLBACKS = {"glutDisplayFunc": "display", "glutReshapeFunc": "reshape"}
_CLOCKS = ("glfwGetTime", "SDL_GetTicks", "get_ticks", "get_time", "time", "perf_counter", "clock")
# These open a window or a context. They are taken to succeed, since there is no picture otherwise.
_OPENS = re.compile(
    r"(?:RegisterClass|CreateWindow|AdjustWindowRect)(?:Ex)?[AW]?|GetDC|(?:Choose|Set)PixelFormat"
    r"|wgl(?:CreateContext|MakeCurrent|ChoosePixelFormat)\w*|XOpenDisplay|XCreate(?:Simple)?Window"
    r"|glX(?:ChooseVisual|QueryExtension|Create(?:New)?Context|MakeCurrent)|gladLoadGL(?:Loader)?"
)
_ANSWERS = {
    **dict.fromkeys(("glfwInit", "glutCreateWindow", "SDL_GL_CreateContext"), 1),
    **dict.fromkeys(("glfwWindowShouldClose", "window_should_close", "isCloseRequested"), 0),
    **dict.fromkeys(("SDL_Init", "SDL_PollEvent", "PeekMessage", "glGetError", "glewInit"), 0),
}


class MainLoop(Exception):
    """The program has handed control to GLUT, which calls it back."""


class FrameEnded(Exception):
    """The first frame is complete."""


class Window:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.context = frame, frame.context
        self.size: Size | None = None
        self.callbacks: dict[str, Value] = {}
        self.looping = False

    def size_in_use(self) -> Size:
        """Return the size that the program asked for, or else fix it at GLUT's default."""
        self.size = self.size or GLUT_SIZE
        return self.size

    def call(self, name: str, owner: str, arguments: list[Value]) -> Value:
        """Carry out a window toolkit's call. Return its result, or None if it is no such call."""
        if name in _SIZES:
            self._resize(arguments[_SIZES[name] :])
            return 1
        if name in _CALLBACKS and arguments:
            self.callbacks[_CALLBACKS[name]] = arguments[0]
            return 0
        if name == "glutMainLoop" and not self.looping:
            raise MainLoop
        if name in FRAME_ENDS and (name not in ("flip", "update") or owner.lower() == "display"):
            if self.frame.draws:
                raise FrameEnded
            return 0
        if (owner, name) == ("event", "get"):
            return Array()
        return self._answer(name, arguments)

    def _answer(self, name: str, arguments: list[Value]) -> Value:
        """Answer a question that the program asks its toolkit, or return None."""
        asked = arguments[0] if name == "glutGet" and arguments else None
        if name in _CLOCKS or asked == VALUES["GLUT_ELAPSED_TIME"]:
            self.context.warn("the clock is read as 0: this is the first frame")
            return 0
        if asked in (VALUES["GLUT_WINDOW_WIDTH"], VALUES["GLUT_WINDOW_HEIGHT"]):
            return self.size_in_use()[asked == VALUES["GLUT_WINDOW_HEIGHT"]]
        if name in _ASKS_SIZE and self.size and all(isinstance(x, Pointer) for x in arguments[1:]):
            for slot, side in zip(arguments[1:], self.size, strict=False):
                slot.set(side)
            return 0
        return 1 if _OPENS.fullmatch(name) else _ANSWERS.get(name)

    def _resize(self, arguments: list[Value]) -> None:
        sides = leaves(Array(arguments[:2]), 2)
        if len(sides) == 2 and all(is_number(x) and MIN_SIDE <= x <= MAX_SIDE for x in sides):
            self.size = int(sides[0]), int(sides[1])
        else:
            self.context.warn("the window's size is left out, since it is unknown or out of range")
