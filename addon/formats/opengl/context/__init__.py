"""OpenGL's fixed-function state machine, as far as it bears on a lit picture."""

# Importing these enters their calls in the context's table.
from . import attributes, lighting, matrices, primitives, solids  # noqa: F401
