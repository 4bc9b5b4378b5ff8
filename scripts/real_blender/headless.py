"""Installing the extension, and its command under `blender -b`."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from build_extension import build

from . import fetch
from .program import Program, check

SCENE = """
version = 1
size = [160, 120]
[camera]
eye = [0, 2, 5]
target = [0, 0, 0]
[[lights]]
position = [4, 6, 5, 1]
[materials.red]
diffuse = [0.8, 0.1, 0.1]
specular = [1, 1, 1]
shininess = 40
[[objects]]
mesh = "torus"
material = "red"
"""


def install(program: Program, store: bool = False) -> None:
    archive, extension = build(program.folder, store), ("--command", "extension")
    program.run("the zip is valid", *extension, "validate", archive)
    program.run("it installs", *extension, "install-file", "-r", "user_default", "-e", archive)


@contextmanager
def installed(blender: fetch.Blender, store: bool = False) -> Iterator[Program]:
    """With the extension, in a user folder that lasts as long as the block."""
    with tempfile.TemporaryDirectory(dir=blender.root / "tmp") as folder:
        program = Program(blender.command, blender.root, Path(folder))
        install(program, store)
        yield program


def compare(program: Program) -> None:
    folder, command = program.folder, ("-b", "--command", "classic_shading")
    scene, shot = folder / "scene.toml", folder / "shot.blend"
    scene.write_text(SCENE)
    program.run("the command compares", *command, "compare", scene, "--out", folder / "compared")
    results = json.loads((folder / "compared" / "report.json").read_text())["results"]
    passed = {each["engine"] for each in results if each["passed"]}
    check(passed >= {"cycles", "eevee"}, "Cycles and EEVEE match the reference")

    program.run("the command builds", *command, "build", scene, "--out", shot)
