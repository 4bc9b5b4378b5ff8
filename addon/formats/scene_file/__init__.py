"""The TOML scene file. Its keys are the parameters that the scene data declares."""

from .reader import read
from .writer import text

__all__ = ["read", "text"]
