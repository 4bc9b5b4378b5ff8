"""Installing the extension, and its command and API under `blender -b`."""

from __future__ import annotations

import json
import re

from build_extension import ROOT, build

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


def install(program: Program) -> None:
    archive, extension = build(program.folder), ("--command", "extension")
    program.run("the zip is valid", *extension, "validate", archive)
    program.run("it installs", *extension, "install-file", "-r", "user_default", "-e", archive)


def compare(program: Program) -> None:
    folder, command = program.folder, ("-b", "--command", "classic_shading")
    scene, shot, script = folder / "scene.toml", folder / "shot.blend", folder / "check.py"
    scene.write_text(SCENE)
    program.run("the command compares", *command, "compare", scene, "--out", folder / "compared")
    results = json.loads((folder / "compared" / "report.json").read_text())["results"]
    passed = {each["engine"] for each in results if each["passed"]}
    check(passed >= {"cycles", "eevee"}, "Cycles and EEVEE match the reference")

    program.run("the command builds", *command, "build", scene, "--out", shot)
    manual = (ROOT / "docs" / "scripting.md").read_text("utf-8")
    blocks = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    script.write_text(next(each for each in blocks if "bl_ext" in each))
    options = ("--python-exit-code", "1", "--python", script)
    program.run("the manual's script runs", "-b", shot, *options)
    check((folder / "report" / "report.html").is_file(), "it writes its report")
