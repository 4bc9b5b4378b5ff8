"""OpenGL calls. They are read from source text without running it, and written as C.

`source` parses the text, `machine` follows it, `context` keeps OpenGL's state, and `result` turns
what was drawn into a Scene.
"""

from __future__ import annotations

from ...scene import Scene
from ...scene.errors import located
from ..text import check_length, plain, with_newlines
from .context.context import Context
from .limits import MAX_BYTES, LimitError
from .machine.first_frame import follow_program
from .result import to_scene
from .source.languages import parse
from .writer import text

__all__ = ["MAX_BYTES", "read", "text"]


def read(source: str, name: str) -> Scene:
    """`name` starts each message, and its ending, if it has one, gives the language."""
    context = Context()
    with located(f"{name}: "):
        check_length(len(source), MAX_BYTES)
        try:
            # Slides turn minus signs into dashes.
            program = parse(plain(with_newlines(source)).replace("\u2013", "-"), name)
            context.warnings.update(dict.fromkeys(program.warnings))
            follow_program(program, context)
        except RecursionError:
            raise LimitError(
                f"line {context.budget.line}: calls and expressions are nested too deeply"
            ) from None
        return to_scene(context, name)
