"""Stand-ins for each toolkit's keyboard and mouse calls. No key is down, and nothing moves."""

from __future__ import annotations

import re
import zlib

from ..values import Array, Value

_KEY = re.compile(r"(?:VK|K|KEY|XK|SDLK|SDL_SCANCODE|GLFW_KEY|GLUT_KEY|GLFW_MOUSE|KMOD)_\w+")
_STATES = {"GLFW_RELEASE": 0, "GLFW_PRESS": 1, "GLFW_REPEAT": 2, "RELEASE": 0, "PRESS": 1}
_POLLS_ONE_VALUE = re.compile(
    r"Get(?:Async)?KeyState|PeekMessage[AW]|_?kbhit|XPending|glutGetModifiers|glfwGet(?:Key|MouseButton)"
    r"|get_(?:key|mouse_button|mods)|is(?:Key|Button)(?:Down|Pressed)|pollEvent|SDL_GetModState"
    r"|(?:Keyboard|Mouse)\.(?:next|getD[XY]|getDWheel)"
)
_POLLS_ALL_KEYS = re.compile(r"SDL_GetKey(?:board)?State|get_pressed|KeyStateHandler")


class Released(Array):
    """A table of all the keys, which holds 0 at any index."""


def code_of(name: str) -> int | None:
    """Return a value for a toolkit's key or button constant, or None if the name is not one.

    A key gets a made-up code from 1 to 255. Any code will do that fits a table of keys and is not
    0.
    """
    return 1 + zlib.crc32(name.encode()) % 255 if _KEY.fullmatch(name) else _STATES.get(name)


def polled(name: str, owner: str) -> Value:
    """Return the result of a call that polls input, or None for any other call."""
    if _POLLS_ONE_VALUE.fullmatch(name) or _POLLS_ONE_VALUE.fullmatch(f"{owner}.{name}"):
        return 0
    if (owner, name) == ("mouse", "get_rel"):
        return Array([0, 0])
    return Released([0] * 3) if _POLLS_ALL_KEYS.fullmatch(name) else None
