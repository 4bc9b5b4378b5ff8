"""The wheel and the extension, each run away from the checkout."""

import ast
import email
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import classic_shading
import pytest
from commands.running import report_of

pytestmark = pytest.mark.once

ROOT = Path(__file__).parents[2]
SHADERS = {f"shaders_osl/{each.name}" for each in (ROOT / "shaders_osl").glob("*.[oh]*")}


def call(*command, **options):
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def extension(tmp_path_factory):
    # -S leaves only the standard library.
    script, folder = ROOT / "scripts/build_extension.py", tmp_path_factory.mktemp("dist")
    with zipfile.ZipFile(call("-S", script, "--out", folder).strip()) as archive:
        yield archive


def compare_with_osl(installed, scene_file):
    """Run the package that is in the folder `installed`, and no other."""
    options = {"cwd": scene_file.parent, "env": {**os.environ, "PYTHONPATH": str(installed)}}
    where = call("-c", "import classic_shading; print(classic_shading.__file__)", **options)
    assert Path(where.strip()).is_relative_to(installed)
    call("-m", "classic_shading", "compare", scene_file, "--engines=osl", "--out=out", **options)
    return report_of(scene_file.parent / "out")


def test_the_installed_wheel_compares_with_osl(scene_file, tmp_path):
    copy, installed = tmp_path / "checkout", tmp_path / "installed"
    for name in ("addon", "shaders_osl"):
        shutil.copytree(ROOT / name, copy / name)
    for name in ("pyproject.toml", "LICENSE", "README.md"):
        shutil.copy(ROOT / name, copy)
    offline = "--no-deps", "--no-build-isolation", "--no-index", "--no-compile"
    call("-m", "pip", "install", *offline, "--target", installed, copy)
    shutil.rmtree(copy)
    assert shutil.which("classic-shading", path=installed / "bin")
    assert all((installed / "classic_shading" / each).is_file() for each in SHADERS)
    assert not list(installed.rglob("*.pyc"))
    assert compare_with_osl(installed, scene_file)["passed"]


def test_the_unpacked_extension_compares_with_osl(extension, scene_file, tmp_path):
    extension.extractall(tmp_path / "installed/classic_shading")
    assert compare_with_osl(tmp_path / "installed", scene_file)["passed"]


def test_the_extension_holds_the_package_and_no_litter(extension):
    names = set(extension.namelist())
    assert {"__init__.py", "blender_manifest.toml", "LICENSE", *SHADERS} <= names
    assert not [each for each in names if each.endswith(".pyc") or "/." in f"/{each}"]


def test_the_extension_bundles_pure_wheels_with_all_that_they_need(extension):
    listed = tomllib.loads(extension.read("blender_manifest.toml").decode())["wheels"]
    wheels = [each for each in extension.namelist() if each.endswith(".whl")]
    assert sorted(listed) == [f"./{each}" for each in wheels]
    held, needed = {"numpy"}, {"pycollada"}
    for each in wheels:
        assert each.endswith("py3-none-any.whl")
        with zipfile.ZipFile(extension.open(each)) as wheel:
            name = next(x for x in wheel.namelist() if x.endswith("/METADATA"))
            about = email.message_from_bytes(wheel.read(name))
        held.add(about["Name"])
        needed |= {x for x in about.get_all("Requires-Dist", ()) if "extra ==" not in x}
    assert held == needed


def test_the_manifest_the_project_and_the_package_agree(extension):
    manifest = tomllib.loads(extension.read("blender_manifest.toml").decode())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert manifest["version"] == project["version"] == classic_shading.__version__
    assert manifest["id"] == "classic_shading"
    assert "blender" not in manifest["name"].lower()
    assert manifest["permissions"].keys() == {"files", "clipboard"}


def test_the_extension_keeps_the_platforms_rules(extension):
    allowed = {"bpy", "bpy_extras", "bmesh", "mathutils", "gpu", "gpu_extras", "blf", "bl_ui"}
    allowed |= {"numpy", "idprop", "rna_prop_ui", "cycles", "_cycles", *sys.stdlib_module_names}
    # What Blender ships, and what the extension bundles.
    allowed |= {"charset_normalizer", "addon_utils", "io_scene_fbx", "io_scene_gltf2", "collada"}
    allowed -= {"threading", "_thread", "concurrent", "multiprocessing", "ensurepip", "site"}
    broken = []
    for name in (each for each in extension.namelist() if each.endswith(".py")):
        for node in ast.walk(ast.parse(extension.read(name))):
            match node:
                case ast.Import(names=names):
                    bad = any(each.name.split(".")[0] not in allowed for each in names)
                case ast.ImportFrom(level=0, module=module):
                    bad = module.split(".")[0] not in allowed
                case ast.Name(id="eval" | "exec") | ast.Attribute(ast.Name("sys"), "path"):
                    bad = True
                case _:
                    bad = False
            if bad:
                broken.append(f"{name}:{node.lineno}")
    assert not broken
