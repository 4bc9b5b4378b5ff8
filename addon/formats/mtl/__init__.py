"""Wavefront MTL material libraries."""

from .reader import read
from .statements import material_name
from .writer import text

__all__ = ["material_name", "read", "text"]
