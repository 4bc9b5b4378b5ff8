"""Wavefront OBJ files. We read their materials and check their geometry; Blender imports it.

Read `materials.py` first. `lines.py` normalises the text that all modules here work on,
`geometry.py` checks its numbers, and `clean.py` writes the copy that Blender's importer is given.
"""

from .clean import clean_copy
from .materials import libraries, read

__all__ = ["clean_copy", "libraries", "read"]
