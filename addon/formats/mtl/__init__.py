"""Reading and writing Wavefront MTL material libraries.

Read `reader.py` first. It splits the file into lines with `statements.py`, and reads texture
statements with `maps.py`. `writer.py` writes materials as MTL.
"""

from .reader import read
from .statements import material_name
from .writer import text

__all__ = ["material_name", "read", "text"]
