"""The system's part of the set-up: Pythons, libraries and programs."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

# What is needed, and the Debian or Ubuntu package that has it: a library, a program or a file.
TO_RENDER = {
    "libX11.so.6": "libx11-6",
    "libXfixes.so.3": "libxfixes3",
    "libXi.so.6": "libxi6",
    "libXrender.so.1": "libxrender1",
    "libXxf86vm.so.1": "libxxf86vm1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libSM.so.6": "libsm6",
    "libgomp.so.1": "libgomp1",
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libEGL_mesa.so.0": "libegl-mesa0",
    "/usr/**/dri/swrast_dri.so": "libgl1-mesa-dri",
}
TO_TEST = {
    **TO_RENDER,
    "gcc": "gcc",
    "/usr/include/stdio.h": "libc6-dev",
    "/usr/include/GL/osmesa.h": "libosmesa6-dev",
    "/usr/include/GL/glu.h": "libglu1-mesa-dev",
    "/usr/include/GL/freeglut.h": "freeglut3-dev",
    "xvfb-run": "xvfb",
    "xauth": "xauth",
    "xdotool": "xdotool",
    "chromium": "chromium",
    "chromedriver": "chromium-driver",
}


def find_python(version: str) -> str | None:
    """A Python of this version, such as "3.13", on PATH or in pyenv."""
    # Each is asked, because pyenv has a shim on PATH for each version, and most only fail.
    found = map(describe_python, _pythons(version))
    return next((program for its_version, program in found if its_version == version), None)


def describe_python(program: str) -> tuple[str, str]:
    """Its version and its real place; both are empty if it does not run."""
    ask = "import sys; print('%d.%d' % sys.version_info[:2], sys.executable)"
    answer = subprocess.run([program, "-c", ask], capture_output=True, text=True).stdout
    version, _, place = answer.strip().partition(" ")
    return version, place


def _pythons(version: str) -> Iterator[str]:
    yield from filter(None, map(shutil.which, (f"python{version}", "python3", "python")))
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    yield from map(str, sorted(pyenv.glob(f"versions/{version}.*/bin/python"), reverse=True))


def provide(needs: dict[str, str]) -> None:
    """Install what is missing. Where that is not allowed, exit with the command that would."""
    if sys.platform == "linux":
        install([package for need, package in needs.items() if not _present(need)])


def _present(need: str) -> bool:
    if "**" in need:
        name = need.split("**/")[1]
        return any(any(Path("/usr").glob(f"{each}/{name}")) for each in ("lib*", "lib/*"))
    if need.startswith("/"):
        return Path(need).exists()
    if ".so" not in need:
        return shutil.which(need) is not None
    try:
        ctypes.CDLL(need)
    except OSError:
        return False
    return True


def install(packages: list[str]) -> None:
    if not packages:
        return
    if not shutil.which("apt-get"):
        fail(f"Install what Debian calls {' '.join(packages)}, and run this again.")
    update, add = ["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends"]
    print(f"Installing {' '.join(packages)}", flush=True)
    run_as_root([update, [*add, *packages]], "System packages are missing")


def run_as_root(commands: list[list[str]], why: str) -> None:
    """Where that would need a password, exit with the commands instead."""
    if os.geteuid() == 0:
        sudo = []
    elif shutil.which("sudo") and not subprocess.call(
        ["sudo", "-n", "true"], stderr=subprocess.DEVNULL
    ):
        sudo = ["sudo"]
    else:
        line = " && ".join(f"sudo {shlex.join(each)}" for each in commands)
        fail(f"{why}. Run this, and then try again:\n\n  {line}")
    for each in commands:
        run([*sudo, "env", "DEBIAN_FRONTEND=noninteractive", *each])


def run(command: list[str | Path], cwd: Path | None = None) -> None:
    """Quietly; if it fails, exit with its output."""
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace")
    if done.returncode:
        fail(f"{done.stdout}{done.stderr}This failed: {shlex.join(map(str, command))}")


def fail(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)
