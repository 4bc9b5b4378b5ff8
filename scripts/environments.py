"""Virtual environments in .venvs/: one for each Blender version, and one for the linters."""

from __future__ import annotations

import hashlib
import os
import subprocess
from pathlib import Path

import system

ROOT = Path(__file__).resolve().parents[1]
# Each bpy wheel is built for one Python.
PYTHONS = {"4.2": "3.11", "4.5": "3.11", "5.0": "3.11", "5.2": "3.13", "5.3": "3.13"}


def for_blender(version: str, tests: bool = False) -> Path:
    """The folder of programs of an environment with this bpy, and this checkout installed."""
    requests = [[f"bpy=={version}.*"], ["--no-deps", "--editable", "."]]
    if tests:
        requests.append(["--group", "test"])
    return _environment(f"bpy-{version}", [PYTHONS[version]], requests)


def for_lint() -> Path:
    return _environment("lint", ["3.11", "3.13"], [["--group", "lint"]])


def _environment(name: str, pythons: list[str], requests: list[list[str]]) -> Path:
    folder = ROOT / ".venvs" / name
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    # Dependency groups came with pip 25.1.
    for request in (["pip>=25.1"], *requests):
        digest = hashlib.sha256(f"{ROOT}{project}{request}".encode()).hexdigest()
        stamp = folder / f"installed-{digest[:16]}"
        if stamp.exists():
            continue
        if not any(folder.glob("installed-*")):
            _create(folder, pythons)
        print(f"Setting up .venvs/{name}: pip install {' '.join(request)}", flush=True)
        system.run([programs / "python", "-m", "pip", "install", *request], cwd=ROOT)
        stamp.touch()
    return programs


def _create(folder: Path, versions: list[str]) -> None:
    for version in versions:
        if python := system.find_python(version):
            break
    else:
        system.fail(
            f"Python {' or '.join(versions)} is needed for {folder.name}. "
            f"Put it on PATH, or run:\n\n  pyenv install {versions[0]}"
        )
    # Debian keeps this part of Python in a package of its own.
    if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode:
        system.install([f"python{version}-venv"])
    system.run([python, "-m", "venv", "--clear", folder])
