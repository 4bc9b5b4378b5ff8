"""Ready-made scenes, as plain data with Z up: three starter scenes and a course of lessons.

Read `sample.py` first, for the `Sample` class. The scenes are in `starters.py` and `lessons.py`,
and `blender/io/samples.py` builds them in Blender.
"""

from .lessons import LESSONS
from .sample import Sample
from .starters import STARTERS

SAMPLES = STARTERS | LESSONS

__all__ = ["LESSONS", "SAMPLES", "STARTERS", "Sample"]
