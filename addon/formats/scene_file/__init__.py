"""Reading and writing the TOML scene file. Read `reader.py` first.

The file's keys are the parameters that the classes in `scene` declare.
"""

from .reader import read
from .writer import text

__all__ = ["read", "text"]
