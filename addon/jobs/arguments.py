"""Checking a command's arguments, before Blender is started."""

from __future__ import annotations

import math
import numbers
import operator
import os
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ..formats.opengl import in_folder
from ..grading.pictures import SUFFIXES as PICTURE_SUFFIXES
from ..scene import InputError, Scene, Size
from ..scene.camera import check_size
from ..scene.errors import located, shown, suggest
from ..scene.looks import MAX_SCALE
from .files import check_not_input, check_writable

DEFAULT_TIMEOUT = 600.0
MAX_SAMPLES = 4096
MAX_FRAME = 1_048_574  # Blender's own limit, either side of 0
DEVICES = ("cpu", "gpu", "auto", "cuda", "optix", "hip", "oneapi", "metal")
_WRITTEN_BY_GRADE = re.compile(r"grades\.(reference|\d+\.(picture|error|mistake))( \(\d+\))?\.png")

PathLike = str | os.PathLike[str]
SceneLike = PathLike | Scene
Scenes = SceneLike | Iterable[SceneLike] | Mapping[str, SceneLike]


def path(value: PathLike, what: str) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value) or "\0" in os.fspath(value):
        raise InputError(f"{what} is {shown(value)}; it must be a path")
    return Path(value).absolute()


def source(value: SceneLike) -> Path | Scene:
    if isinstance(value, Scene):
        return value
    file = path(value, "the scene")
    # Unlike pathlib, os.path raises no error for a name that is too long or a forbidden folder.
    if os.path.isdir(file):  # noqa: PTH112
        with located(f"{value}: "):
            if file.suffix.lower() == ".blend" or not in_folder(file):
                raise InputError("this is not a file, nor a folder that holds an OpenGL program")
    elif not os.path.isfile(file):  # noqa: PTH113
        there = os.path.exists(file)  # noqa: PTH110
        raise InputError(f"{value}: {'this is not a file' if there else 'there is no such file'}")
    return file


def sources(values: Scenes) -> dict[str, Path | Scene]:
    """Check the scenes, and return them by the names that their pictures and results will have."""
    if isinstance(values, Mapping):
        named = [(_name(name), source(each)) for name, each in values.items()]
    else:
        listed = (
            values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        )
        named = _named([source(each) for each in listed])
    if not named:
        raise InputError("there is no scene to compare")
    # Names become file names, and some file systems ignore case.
    for name, count in Counter(name.casefold() for name, _ in named).items():
        if count > 1:
            raise InputError(f"{count} scenes would be named {shown(name)}; rename one")
    return dict(named)


def _name(name: str) -> str:
    if not isinstance(name, str) or not name or any(each in name for each in "/\\\0"):
        raise InputError(f"the name {shown(name)} cannot be part of a file name")
    return name


def _named(scenes: list[Path | Scene]) -> list[tuple[str, Path | Scene]]:
    """Name each scene by its file's stem, and by its folders too where stems are the same."""
    files = list(dict.fromkeys(each for each in scenes if isinstance(each, Path)))
    named: dict[str | Path, tuple[str, Path | Scene]] = {}
    for index, each in enumerate(scenes):
        if isinstance(each, Scene):
            name = "scene" if len(scenes) == 1 else f"scene-{index + 1}"
            named[name] = name, each
            continue
        namesakes = [file for file in files if file.stem.casefold() == each.stem.casefold()]
        shared = (up for up in each.parents if all(up in file.parents for file in namesakes))
        parts = [*each.parent.relative_to(next(shared, each.anchor)).parts, each.stem]
        if sum(file.parent == each.parent for file in namesakes) > 1:
            parts.append(each.suffix[1:])
        named[each] = "-".join(parts), each
    return list(named.values())


def pictures(values: PathLike | Iterable[PathLike]) -> dict[str, Path]:
    """Return the pictures to grade, each by its path below the folder that they all share.

    A folder stands for the pictures in it and in its subfolders, less hidden files and the images
    that an earlier run wrote. A file that is missing is kept, so that it fails alone.
    """
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    files: list[Path] = []
    for given in (Path(os.path.normpath(path(each, "a picture"))) for each in listed):
        if not os.path.isdir(given):  # noqa: PTH112
            files.append(given)
            continue
        inside = [
            each
            for each in sorted(given.rglob("*"))
            if each.suffix.lower() in PICTURE_SUFFIXES
            and not any(part.startswith(".") for part in each.relative_to(given).parts)
            and not _WRITTEN_BY_GRADE.fullmatch(each.name)
        ]
        if not inside:
            raise InputError(f"{given}: this folder holds no PNG, PPM, BMP or TGA file")
        files += inside
    if not files:
        raise InputError("there is no picture to grade")
    shared = next((up for up in files[0].parents if all(up in x.parents for x in files)), None)
    return {(each.relative_to(shared) if shared else each).as_posix(): each for each in files}


def tolerance(value: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 <= value < 255:
        raise InputError(f"tolerance is {shown(value)}; it must be from 0 to less than 255 levels")
    return float(value)


def output_file(value: PathLike, suffixes: Collection[str], given: SceneLike) -> Path:
    """Check a file to be written, which must not be the `given` input.

    Its name must end in one of the `suffixes`, if there are any.
    """
    file = path(value, "out")
    if suffixes and file.suffix.lower() not in suffixes:
        raise InputError(f"{value}: the output's name must end in {' or '.join(suffixes)}")
    check_writable(file)
    if not isinstance(given, Scene):
        check_not_input(file, in_folder(Path(given)) if Path(given).is_dir() else [Path(given)])
    return file


def choices(values: str | Iterable[str], valid: Collection[str], what: str) -> tuple[str, ...]:
    """Check a list of names, or a string of them with commas between. `what` is their kind."""
    listed = values.split(",") if isinstance(values, str) else values
    names = tuple(dict.fromkeys(filter(None, (str(each).strip().lower() for each in listed))))
    if not names:
        raise InputError(f"no {what} is named; choose from {', '.join(valid)}")
    for name in names:
        if name not in valid:
            raise InputError(f"{what} is {shown(name)}; {suggest(name, valid)}")
    return names


def device(value: str) -> str:
    """Check the name of Cycles' device. Inside Blender, "auto" is the one in its preferences."""
    (name,) = choices([value], DEVICES, "device")
    if name == "auto" and "bpy" in sys.modules:
        from ..blender.render import devices

        return devices.preferred() if devices.has_preferences() else name
    return name


def materials(values: str | Iterable[str]) -> tuple[str, ...]:
    """Check a list of materials' names. A string is one name, since a name may hold a comma."""
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    names = list(listed)
    if not all(isinstance(each, str) for each in names):
        raise InputError(f"leave_out is {shown(values)}; it must be a material's name, or a list")
    return tuple(sorted(set(names)))


def size(value: Size | None) -> Size | None:
    if value is None:
        return None
    try:
        width, height = map(operator.index, value)
    except (TypeError, ValueError):
        raise InputError(f"size is {shown(value)}; it must be two whole numbers") from None
    return check_size((width, height))


def samples(value: int) -> int:
    return _whole_number(value, "samples", 1, MAX_SAMPLES)


def scale(value: int) -> int:
    return _whole_number(value, "scale", 1, MAX_SCALE)


def frames(values: Iterable[int] | None) -> tuple[int | None, ...]:
    """Check the frame numbers. With none given, return (None,), for the scene's current frame."""
    if values is None:
        return (None,)
    if not isinstance(values, Iterable):
        raise InputError(f"frames is {shown(values)}; it must be a range or a list of frames")
    checked = tuple(
        dict.fromkeys(_whole_number(x, "a frame", -MAX_FRAME, MAX_FRAME) for x in values)
    )
    if not checked:
        raise InputError("frames is empty; there is nothing to render")
    return checked


def timeout(value: float) -> float:
    if not isinstance(value, int | float) or not 0 < value <= math.inf:
        raise InputError(f"timeout is {shown(value)}; it must be a number of seconds above 0")
    return value


def _whole_number(value: int, what: str, low: int, high: int) -> int:
    if not hasattr(value, "__index__") or not low <= value <= high:
        raise InputError(f"{what} is {shown(value)}; it must be a whole number, {low} to {high}")
    return int(value)
