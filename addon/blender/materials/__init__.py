"""Making, editing and reading classic materials in Blender.

A material's numbers are the values of its nodes' sockets. Its `Choices`, which decide what nodes
there are, are a custom property.

Read `choices.py` first, and then `arrange.py`, which gives a material the nodes that its choices
need. `roles.py` finds those nodes again. `write.py` makes a material from a `Material` description,
and `read.py` does the reverse. `modifiers.py` gives objects the modifiers that their materials
need.
"""

from .arrange import change, refresh
from .choices import Choices, choices_of, is_ours
from .outline import set_outline
from .read import read
from .roles import find, socket
from .textures import set_palette, set_texture
from .write import new, new_many, write

__all__ = [
    "Choices",
    "change",
    "choices_of",
    "find",
    "is_ours",
    "new",
    "new_many",
    "read",
    "refresh",
    "set_outline",
    "set_palette",
    "set_texture",
    "socket",
    "write",
]
