"""Reading a scene from OpenGL source text without running it, and writing a scene as C.

Read `_read` below first. `source` parses the text, `machine` interprets it, `context` keeps
OpenGL's state, and `result` turns what was drawn into a Scene. `writer` goes the other way.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...scene import Scene
from ...scene.errors import InputError, located
from ..notes import brief
from ..paths import absolute
from ..text import read_text
from .context.context import Context
from .limits import MAX_BYTES, LimitError
from .machine.first_frame import follow_program
from .result import NOTHING_DRAWN, to_scene
from .source.files import Files, Source, in_folder
from .source.languages import parse
from .writer import text

__all__ = ["MAX_BYTES", "NOTHING_DRAWN", "in_folder", "read", "read_path", "text"]


def read(source: str, name: str) -> Scene:
    """Read source text. `name` starts each message; its suffix, if any, gives the language."""
    return _read(name, Files(), lambda files: [files.add(source, name)])


def read_path(path: Path) -> Scene:
    """Read a source file with the files that it includes, or a whole folder as one program."""
    name = absolute(path).name
    if path.is_dir():
        return _read(name, Files(path), Files.program)
    return _read(
        name, Files(path.parent), lambda files: [files.add(read_text(path, MAX_BYTES), name, path)]
    )


def _read(name: str, files: Files, opened: Callable[[Files], list[Source]]) -> Scene:
    context = Context()
    with located(f"{name}: "):
        try:
            sources = opened(files)
            program = parse(sources, files)
            program.in_folder = len(sources) > 1
            context.warnings.update(dict.fromkeys([*files.warnings, *program.warnings]))
            follow_program(program, context)
            scene = to_scene(context)
        except RecursionError:
            cause = f"line {context.budget.line}: calls and expressions are nested too deeply"
            raise LimitError(files.placed(cause)) from None
        except InputError as error:
            raise type(error)(files.placed(str(error))) from None
    return replace(
        scene, warnings=tuple(f"{name}: {files.placed(x)}" for x in brief(scene.warnings))
    )
