"""What a task works on, and the steps that its work is cut into."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..formats.text import checked_encoding
from ..scene import Scene, Size

# A step's result. It is sent to the caller, and stored for resuming, as JSON.
Finding = dict[str, Any]


@dataclass(frozen=True)
class Step:
    """The unit of work that is kept or lost as a whole."""

    scene: str
    frame: int | None = None
    engine: str = ""
    # The name of the picture, if the step grades one.
    picture: str = ""

    @property
    def title(self) -> str:
        if self.picture:
            return self.picture
        return self.scene if self.frame is None else f"{self.scene}, frame {self.frame}"


@dataclass(frozen=True)
class Subject:
    """The arguments that all tasks have: the scenes by name, the output, and how to open them."""

    sources: Mapping[str, Path | Scene]
    out: Path
    size: Size | None = None
    need_camera: bool = True
    encoding: str | None = None
    # What Cycles renders on: one of `arguments.DEVICES`.
    device: str = "cpu"

    def __post_init__(self) -> None:
        checked_encoding(self.encoding)
