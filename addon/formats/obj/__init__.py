"""Wavefront OBJ files. We read their materials and check their geometry; Blender imports it."""

from .clean import clean_copy
from .materials import libraries, read

__all__ = ["clean_copy", "libraries", "read"]
