"""Finding a Blender program, which unlike the bpy wheel has a window.

One on PATH will do. Otherwise Debian's is installed into a root folder of its own, in the user's
cache, so that the system stays as it is.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import system

OLDEST = (4, 2)
SUITE = "trixie"
PACKAGES = "blender", "python3-numpy", "libgl1-mesa-dri", "libegl1", "libegl-mesa0", "libglx-mesa0"
_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


class Blender(NamedTuple):
    """What starts it, and the folder that it sees as /."""

    command: list[str]
    root: Path


def provide() -> Blender:
    if (program := shutil.which("blender")) and _version(program) >= OLDEST:
        return Blender([program], Path("/"))
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    root = cache / "classic-shading" / f"debian-{SUITE}"
    if not (root / "installed").exists():
        _install(root)
    as_root = [] if os.geteuid() == 0 else ["unshare", "--map-root-user"]
    chroot = shutil.which("chroot") or "/usr/sbin/chroot"
    return Blender([*as_root, chroot, str(root), "/usr/bin/blender"], root)


def _version(program: str) -> tuple[int, ...]:
    said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    found = re.search(r"Blender (\d+)\.(\d+)", said)
    return tuple(map(int, found.groups())) if found else ()


def _mirror() -> list[str]:
    """The Debian mirror that apt uses. Where it uses none, debootstrap chooses."""
    ask = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"]
    return subprocess.run(ask, capture_output=True, text=True).stdout.split()[:1]


def _install(root: Path) -> None:
    if sys.platform != "linux" or not shutil.which("apt-get"):
        system.fail("Put Blender {}.{} or later on PATH, and run this again.".format(*OLDEST))
    system.provide({"/usr/sbin/debootstrap": "debootstrap", _KEYRING: "debian-archive-keyring"})
    if not _mirror():
        system.run_as_root([["apt-get", "update"]], "apt has not read its sources yet")
    root.parent.mkdir(parents=True, exist_ok=True)
    print(f"Installing Debian's Blender into {root}", flush=True)
    apt = ["chroot", str(root), "apt-get", "-o", "DPkg::Options::=--force-unsafe-io"]
    system.run_as_root(
        [
            # What an interrupted attempt left may still have /proc mounted.
            ["rm", "-rf", "--one-file-system", str(root)],
            ["debootstrap", "--variant=minbase", SUITE, str(root), *_mirror()],
            [*apt, "install", "-y", "--no-install-recommends", *PACKAGES],
            [*apt, "clean"],
            ["touch", str(root / "installed")],
        ],
        "No Blender {}.{} or later is on PATH, so Debian's is needed".format(*OLDEST),
    )
