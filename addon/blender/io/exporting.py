"""The open scene's lights and materials, as the text of another format."""

from pathlib import Path

from bpy.types import Depsgraph

from ... import formats
from ...formats import mtl, scene_file
from ...scene import InputError, Scene
from ..data import axes
from . import extract


def describe(depsgraph: Depsgraph, y_up: bool) -> Scene:
    described = extract.description(depsgraph)
    if not (described.lights or described.materials):
        raise InputError("there is no classic light or material to export")
    return axes.to_y_up(described) if y_up else described


def text(described: Scene, suffix: str, folder: Path) -> tuple[str, list[str]]:
    """The text for the clipboard, with paths relative to `folder`, and what it cannot hold."""
    if suffix == ".c":
        return formats.opengl_text(described)
    return (mtl if suffix == ".mtl" else scene_file).text(described, folder)
