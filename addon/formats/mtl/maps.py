"""Reading and writing a texture statement such as map_Kd: its options and its image file."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ...scene import Texture
from ...scene.errors import located, shown
from ..paths import find_moved_file, relative
from ..text import number_text
from .statements import NUMBER, Statement, to_number

CHANNELS = {"r": "red", "g": "green", "b": "blue", "m": "alpha", "l": "luminance"}
# The most numbers that each option takes.
_NUMERIC = {"-o": 3, "-s": 3, "-t": 3, "-mm": 2, "-bm": 1, "-boost": 1, "-texres": 1}
# The options that take one word.
_WORDED = ("-clamp", "-blendu", "-blendv", "-cc", "-imfchan", "-type", "-colorspace")


class Map(NamedTuple):
    texture: Texture
    options: dict[str, Any]


def read_map(statement: Statement, folder: Path, warn: Callable[[str], None]) -> Map | None:
    """Read a texture statement. Return None if it names no image, or warn too if it is missing."""
    place = f"line {statement.line}: {statement.keyword}"
    # "#" may be part of the file name or may start a comment, so try both readings.
    for rest in dict.fromkeys([statement.rest, re.sub(r"\s#.*", "", statement.rest)]):
        name, options = _split(statement._replace(rest=rest))
        # 3ds Max and others write every keyword, with or without an image.
        if not name or (name.startswith("#") and not find_moved_file(name, folder)):
            return None
        if path := find_moved_file(name, folder):
            break
    else:
        warn(f"{place}: the image {shown(name)} is missing, so the map is left out")
        return None
    values: dict[str, Any] = {}
    if "-s" in options:
        values["scale"] = [*options["-s"], 1][:2]
    if "-o" in options:
        values["offset"] = [*options["-o"], 0][:2]
    if "-mm" in options:
        values["base"], values["gain"] = [*options["-mm"], 1][:2]
    if options.get("-clamp") in ("on", "1", "true"):
        values["wrap"] = "clamp"
    if options.get("-imfchan") in CHANNELS:
        values["channel"] = CHANNELS[options["-imfchan"]]
    elif "-imfchan" in options:
        warn(f"{place}: -imfchan {shown(options['-imfchan'])} is not read; use r, g, b, m or l")
    if any(options.get("-t", ())):
        warn(f"{place}: turbulence (-t) is not read")
    with located(f"{place}: "):
        return Map(Texture(path, **values), options)


def map_text(texture: Texture, folder: Path, scalar: bool) -> str:
    """Return a texture statement's options and path. `scalar` is for a map of one number."""
    words = []
    for option, values, default in (
        ("-s", (*texture.scale, 1), (1, 1, 1)),
        ("-o", (*texture.offset, 0), (0, 0, 0)),
        ("-mm", (texture.base, texture.gain), (0, 1)),
    ):
        if values != default:
            words += [option, *map(number_text, values)]
    if texture.wrap == "clamp":
        words += ["-clamp", "on"]
    if scalar or texture.channel != "luminance":
        words += ["-imfchan", next(key for key in CHANNELS if CHANNELS[key] == texture.channel)]
    return " ".join([*words, relative(texture.path, folder)])


def _split(statement: Statement) -> tuple[str, dict[str, Any]]:
    """Return the file name, which may hold spaces, and the options before and after it."""
    words = list(re.finditer(r"\S+", statement.rest))[::-1]
    name: list[re.Match[str]] = []
    options: dict[str, Any] = {}
    while words:
        word = words.pop()
        option = word[0].lower()
        if option in _WORDED and words:
            options[option] = words.pop()[0].lower()
        elif option in _NUMERIC:
            numbers = options[option] = []
            while words and len(numbers) < _NUMERIC[option] and NUMBER.fullmatch(words[-1][0]):
                numbers.append(to_number(words.pop()[0]))
            if not numbers:
                raise statement.error(f"{option} needs a number")
        else:
            name.append(word)
    return statement.rest[name[0].start() : name[-1].end()].strip('"') if name else "", options
