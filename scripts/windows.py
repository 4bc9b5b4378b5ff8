"""`scripts/test --windows`: Blender's Windows build under Wine, set up in .venvs/windows."""

from __future__ import annotations

import hashlib
import platform
import shutil
import sys
from pathlib import Path

import environments
import system
from environments import ROOT

BPY = "4.5"
FOLDER = ROOT / ".venvs" / "windows"
PYTHON = FOLDER / "python" / "python.exe"
NEEDS = {
    # Under Wine too, the tests ask Linux's gcc and Mesa what an OpenGL program draws.
    **{need: name for need, name in system.TO_TEST.items() if not name.startswith("chromium")},
    "libGLX_mesa.so.0": "libglx-mesa0",
    "wine": "wine",
}
# pytest and trio ask for colorama and cffi on Windows alone, which a pip on Linux overlooks.
PACKAGES = [f"bpy=={BPY}.*", *environments.LIBRARIES, "pip", "colorama", "cffi", "--group", "test"]
OVERRIDES = [
    # Wine would offer to download .NET and a browser, and add entries to the desktop's menu.
    "mscoree,mshtml,winemenubuilder.exe=",
    # After a crash, the debugger would wait for a click.
    "winedbg.exe=",
    # Prefer Microsoft's C library, which comes with Python. Wine 8's lacks numpy's complex maths.
    "ucrtbase=native,builtin",
    # Its C++ library must then be Microsoft's too. With Wine's, Blender crashes when it has printed
    # a number five times, as each import of a mesh does.
    "msvcp140,msvcp140_2,vcruntime140,vcruntime140_1,concrt140=native,builtin",
]
# The command, file and import tests.
TESTS = [
    "tests/commands",
    "tests/formats",
    "tests/grading/test_grade_command.py",
    "tests/blender/test_converting_imports.py",
    "tests/blender/test_mesh_files.py",
    "tests/blender/test_reading_blend_files.py",
    "tests/ui/test_ui_files.py",
]


def checks(results: Path, extra: list[str]) -> dict[str, list[str | Path]]:
    """Set up, and return each check's command. With arguments for pytest, only pytest is run."""
    _provide()
    python = [*_wine(), PYTHON]
    # Relative paths mean the same to Windows and to Linux.
    out = results.relative_to(ROOT) / "windows"
    files = f"--junit-xml={out}.xml", f"--override-ini=cache_dir={out}"
    chosen = f"--override-ini=testpaths={' '.join(TESTS)}"
    commands = {
        "windows": [
            *python,
            "-m",
            "pytest",
            "-q",
            "-rfEs",
            "--durations=5",
            chosen,
            *files,
            *extra,
        ]
    }
    if not extra:
        selftest = "-m", "classic_shading", "selftest", "--out", f"{out}-selftest"
        commands["windows-selftest"] = [*python, *selftest]
    return commands


def _wine() -> list[str]:
    """Return the start of a command that runs a Windows program, apart from the user's own Wine.

    Wine's one desktop cannot span two virtual screens, so such commands take turns, and each waits
    for Wine to shut down before its screen closes.
    """
    return [
        "env",
        f"WINEPREFIX={(FOLDER / 'wine').resolve()}",
        "WINEDEBUG=-all",
        f"WINEDLLOVERRIDES={';'.join(OVERRIDES)}",
        # Mesa then spends less time on shaders that draw one small picture.
        "GALLIVM_PERF=nopt",
        *("flock", "--close", str(FOLDER / "lock")),
        *("xvfb-run", "--auto-servernum"),
        *("sh", "-c", 'wine "$@"; status=$?; wineserver --wait; exit $status', "wine"),
    ]


def _provide() -> None:
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        system.fail("--windows runs Windows programs under Wine, so it needs Linux on x86-64.")
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    recipe = f"{ROOT}{project}{PACKAGES}"
    stamp = FOLDER / f"installed-{hashlib.sha256(recipe.encode()).hexdigest()[:16]}"
    if not stamp.exists() and not shutil.which("micromamba"):
        system.fail(
            "--windows needs micromamba, which fetches a Python for Windows from conda-forge, and "
            "it is not on PATH. Install it as its manual says, and run this again."
        )
    system.provide(NEEDS)
    if stamp.exists():
        return
    for earlier in FOLDER.glob("installed-*"):
        earlier.unlink()
    _install_python()
    _install_packages()
    print("Setting up .venvs/windows: Wine, and this checkout", flush=True)
    # Blender refuses the older Windows that Wine may report by default.
    system.run([*_wine(), "winecfg", "-v", "win10"])
    offline = "--no-deps", "--no-build-isolation", "--no-index"
    system.run([*_wine(), PYTHON, "-m", "pip", "install", *offline, "--editable", "."], cwd=ROOT)
    stamp.touch()


def _install_python() -> None:
    wanted = f"python={environments.PYTHONS[BPY]}"
    print(f"Setting up .venvs/windows: micromamba create {wanted}", flush=True)
    shutil.rmtree(PYTHON.parent, ignore_errors=True)
    source = "--platform=win-64", "--override-channels", "--channel=conda-forge"
    places = f"--root-prefix={FOLDER / 'micromamba'}", f"--prefix={PYTHON.parent}"
    system.run(["micromamba", "create", "--yes", *source, *places, wanted])


def _install_packages() -> None:
    """Have a pip on Linux, which has the user's settings, unpack the wheels for Windows."""
    pip = environments.with_pip("windows/pip", environments.PYTHONS[BPY]) / "python", "-m", "pip"
    print(f"Setting up .venvs/windows: pip install {' '.join(PACKAGES)}", flush=True)
    target = f"--target={PYTHON.parent / 'Lib' / 'site-packages'}"
    wheels = "--platform=win_amd64", "--only-binary=:all:"
    system.run([*pip, "install", "--upgrade", *wheels, target, *PACKAGES], cwd=ROOT)
