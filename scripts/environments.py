"""Virtual environments in .venvs/: one for each Blender version, and one for the linters."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import system

ROOT = Path(__file__).resolve().parents[1]
# Each bpy wheel is built for one Python.
PYTHONS = {"4.2": "3.11", "4.5": "3.11", "5.0": "3.11", "5.2": "3.13", "5.3": "3.13"}
LIBRARIES = "charset-normalizer", "pycollada"
GLTF_VALIDATOR = "gltf-validator@2.0.0-dev.3.10"


def for_blender(version: str, tests: bool = False) -> Path:
    """The folder of programs of an environment with this bpy, and this checkout installed."""
    # Without --no-deps, pip might replace this bpy with the one that the project prefers.
    requests = [[f"bpy=={version}.*", *LIBRARIES], ["--no-deps", "--editable", "."]]
    if tests:
        requests.append(["--group", "test"])
        _gltf_validator()
    return _environment(f"bpy-{version}", [PYTHONS[version]], requests)


def for_lint() -> Path:
    return _environment("lint", ["3.11", "3.13"], [["--group", "lint"]])


def with_pip(name: str, python: str) -> Path:
    """The folder of programs of an environment that holds nothing but a recent pip."""
    return _environment(name, [python], [])


def _gltf_validator() -> None:
    """Khronos' validator, which is a Node.js package, in .venvs/node."""
    folder = ROOT / ".venvs" / "node"
    stamp = folder / f"installed-{GLTF_VALIDATOR}"
    if not stamp.exists():
        system.provide({"node": "nodejs", "npm": "npm"})
        print(f"Setting up .venvs/node: npm install {GLTF_VALIDATOR}", flush=True)
        folder.mkdir(parents=True, exist_ok=True)
        npm = shutil.which("npm") or system.fail("Install Node.js, and run this again.")
        system.run([npm, "install", "--ignore-scripts", "--prefix", folder, GLTF_VALIDATOR])
        stamp.touch()


def _environment(name: str, pythons: list[str], requests: list[list[str]]) -> Path:
    folder = ROOT / ".venvs" / name
    programs = _programs(folder)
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
    found = (python for version in versions if (python := system.find_python(version)))
    _new_environment(next(found, None) or _fetch_python(versions[0]), folder)


def _new_environment(python: str, folder: Path) -> None:
    # Debian keeps this part of Python in a package of its own.
    if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode:
        system.install([f"python{system.describe_python(python)[0]}-venv"])
    system.run([python, "-m", "venv", "--clear", folder])


def _fetch_python(version: str) -> str:
    """Have uv download a Python into .venvs/pythons, or exit saying what to install."""
    folder = ROOT / ".venvs" / "pythons"

    def fetched() -> list[Path]:
        program = "python.exe" if os.name == "nt" else "bin/python3"
        return sorted(folder.glob(f"cpython-{version}.*/{program}"))

    said = ""
    if not fetched():
        print(f"Blender's module needs Python {version}; fetching one with uv", flush=True)
        command = [_uv(), "python", "install", "--no-bin", "--install-dir", folder, version]
        said = subprocess.run(command, capture_output=True, text=True, errors="replace").stderr
    if not fetched():
        system.fail(
            f"{said}\nPython {version} could not be fetched. Install it in one of these ways, "
            "and then try again:\n\n"
            "  Ubuntu:  sudo add-apt-repository ppa:deadsnakes/ppa && "
            f"sudo apt-get install python{version} python{version}-venv\n"
            f"  Fedora:  sudo dnf install python{version}\n"
            f"  macOS:   brew install python@{version}\n"
            f"  pyenv:   pyenv install {version}"
        )
    return str(fetched()[-1])


def _uv() -> str:
    folder = ROOT / ".venvs" / "uv"
    if not shutil.which("uv", path=_programs(folder)):
        _new_environment(sys.executable, folder)
        system.run([_programs(folder) / "python", "-m", "pip", "install", "uv>=0.8"])
    return str(_programs(folder) / "uv")


def _programs(folder: Path) -> Path:
    return folder / ("Scripts" if os.name == "nt" else "bin")
