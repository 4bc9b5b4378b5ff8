"""Files to scene data and back."""

from __future__ import annotations

from pathlib import Path

from ..scene import Scene
from . import scene_file


def read(path: Path | str) -> Scene:
    return scene_file.read(Path(path))
