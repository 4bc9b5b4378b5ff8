"""OpenGL's fixed-function state machine, as far as it affects a lit picture.

Read `context.py` first: it hands each call to a handler in one of the other modules.
"""

# Importing these modules registers their handlers in `context.HANDLERS`.
from . import attributes, lighting, matrices, primitives, solids  # noqa: F401
