"""The folder of pictures that `compare --against` reads, and `--update` writes."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..compare.stored import Stored
from ..scene import InputError, Size
from ..scene.picture import to_display, to_linear
from .step import Step

if TYPE_CHECKING:
    from .bench import Bench

# A PNG would clip a linear scene's highlights, and so hide a change in them.
_SUFFIXES = {"display": ".png", "linear": ".exr"}


def stem(step: Step, engine: str) -> str:
    """Return a name such as `teapot.0012.cycles`. The frame or the engine may be absent."""
    frame = "" if step.frame is None else f"{step.frame:04d}"
    return ".".join(filter(None, (step.scene, frame, engine)))


@dataclass(frozen=True)
class Store:
    """An engine's own picture is `teapot.cycles.png`; `teapot.png` serves engines with none."""

    folder: Path

    def target(self, step: Step, color_space: str) -> Path:
        engine = "" if step.engine == "reference" else step.engine
        return self.folder / f"{stem(step, engine)}{_SUFFIXES[color_space]}"

    def candidates(self, step: Step, color_space: str = "display") -> list[Path]:
        """List the files that may hold the step's picture, in order of preference."""
        suffixes = dict.fromkeys([_SUFFIXES[color_space], *_SUFFIXES.values()])
        stems = stem(step, step.engine), stem(step, "")
        return [self.folder / f"{each}{suffix}" for each in stems for suffix in suffixes]

    def require(self, step: Step, color_space: str = "display") -> Path:
        for each in self.candidates(step, color_space):
            if each.is_file():
                return each
        raise InputError(
            f"{self.folder} has no {stem(step, step.engine)}.png or {stem(step, '')}.png; "
            "store it with --update"
        )

    def read(self, step: Step, bench: Bench, size: Size, color_space: str) -> Stored:
        file = self.require(step, color_space)
        color = bench.read_pixels(file)[..., :3]
        height, width, _ = color.shape
        if (width, height) != tuple(size):
            raise InputError(
                f"{file} is {width}x{height}, and the render is {size[0]}x{size[1]}; "
                "give that --size, or store it again with --update"
            )
        if file.suffix != _SUFFIXES[color_space]:
            color = to_linear(color) if color_space == "linear" else to_display(color).clip(0, 1)
        return Stored(color, in_bytes=file.suffix == ".png", own=file.stem != stem(step, ""))
