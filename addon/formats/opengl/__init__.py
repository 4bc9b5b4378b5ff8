"""OpenGL calls. They are read from source text without running it, and written as C.

`source` parses the text, `machine` follows it, `context` keeps OpenGL's state, and `result` turns
what was drawn into a Scene.
"""

from __future__ import annotations

import re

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
            program = parse(_as_typed(source), name)
            context.warnings.update(dict.fromkeys(program.warnings))
            follow_program(program, context)
        except RecursionError:
            raise LimitError(
                f"line {context.budget.line}: calls and expressions are nested too deeply"
            ) from None
        return to_scene(context, name)


def _as_typed(source: str) -> str:
    """Undo what comes of copying code: a slide's dashes for minus signs, and Markdown's fences."""
    return re.sub(r"(?m)^```[\w+]*$", "", plain(with_newlines(source)).replace("\u2013", "-"))
