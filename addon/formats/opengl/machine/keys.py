"""The keyboard and the mouse, in each toolkit's words. Nothing is pressed, and nothing moves."""

from __future__ import annotations

import re
import zlib

from ..values import Array, Value

_KEY = re.compile(r"(?:VK|K|KEY|XK|SDLK|SDL_SCANCODE|GLFW_KEY|GLUT_KEY|GLFW_MOUSE|KMOD)_\w+")
_STATES = {"GLFW_RELEASE": 0, "GLFW_PRESS": 1, "GLFW_REPEAT": 2, "RELEASE": 0, "PRESS": 1}
_ASKS_ONE = re.compile(
    r"Get(?:Async)?KeyState|PeekMessage[AW]|_?kbhit|XPending|glutGetModifiers|glfwGet(?:Key|MouseButton)"
    r"|get_(?:key|mouse_button|mods)|is(?:Key|Button)(?:Down|Pressed)|pollEvent|SDL_GetModState"
    r"|(?:Keyboard|Mouse)\.(?:next|getD[XY]|getDWheel)"
)
_ASKS_ALL = re.compile(r"SDL_GetKey(?:board)?State|get_pressed|KeyStateHandler")


class Released(Array):
    """A table of all the keys, which holds 0 at any index."""


def code_of(name: str) -> int | None:
    """A toolkit's constant. Any code serves for a key, if it fits a table of keys and is not 0."""
    return 1 + zlib.crc32(name.encode()) % 255 if _KEY.fullmatch(name) else _STATES.get(name)


def polled(name: str, owner: str) -> Value:
    """The result of a call that asks about input, or None if this is not one."""
    if _ASKS_ONE.fullmatch(name) or _ASKS_ONE.fullmatch(f"{owner}.{name}"):
        return 0
    if (owner, name) == ("mouse", "get_rel"):
        return Array([0, 0])
    return Released([0] * 3) if _ASKS_ALL.fullmatch(name) else None
