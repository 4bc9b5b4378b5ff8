"""Ready-made scenes, as plain data with Z up: three to start from, and a course of lessons."""

from .lessons import LESSONS
from .sample import Sample
from .starters import STARTERS

SAMPLES = STARTERS | LESSONS

__all__ = ["LESSONS", "SAMPLES", "STARTERS", "Sample"]
