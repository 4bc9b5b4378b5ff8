"""The zip for Blender's extensions platform keeps to its guidelines, and still exports."""

import ast
import json
import os
import subprocess
import sys
import zipfile

import build_extension
import pytest

pytestmark = pytest.mark.once

# Importing these is, or leads to, what the guidelines forbid: changing other add-ons, installing
# packages, using the network, and threads.
FORBIDDEN_MODULES = (
    *("addon_utils", "pip", "ensurepip", "site", "runpy", "ctypes"),
    *("socket", "http", "urllib.request", "requests"),
    *("threading", "_thread", "concurrent", "multiprocessing"),
)
FORBIDDEN_NAMES = {"eval", "exec", "__import__", "bl_info"}
FORBIDDEN_ATTRIBUTES = (
    *("sys.path", "sys.meta_path", "sys.path_hooks", "ops.extensions", "ops.preferences"),
    *("addons.new", "addons.remove", "module_from_spec"),
)
# Runs in a Blender that has the zip installed, and prints what it finds.
IN_BLENDER = """
import json, os, sys, bpy, addon_utils
from pathlib import Path
archive, out = sys.argv[1:]
from io_scene_fbx import ExportFBX, export_fbx_bin
# Python adds this name to a module that causes a warning.
exporter = lambda: {**vars(export_fbx_bin), "execute": ExportFBX.execute, "__warningregistry__": 0}
before = exporter()
bpy.ops.extensions.package_install_files(
    filepath=archive, repo="user_default", enable_on_install=True
)
from bl_ext.user_default.classic_shading import scene
from bl_ext.user_default.classic_shading.blender import materials, sync

image = bpy.data.images.new("paint", 1, 1)
image.pixels = (0, 0, 1, 1)
image.save(filepath=f"{out}/paint.png")
paint = scene.Texture(Path(out, "paint.png"), scale=(2, 4))
red = scene.Material(diffuse=(1, 0.5, 0), shininess=25, outline=0.1, maps={"diffuse": paint})
cube = bpy.data.objects["Cube"]
cube.active_material = materials.new("Red", red)
cube.shape_key_add(), cube.shape_key_add(name="Smile")
sync.everything()
bpy.ops.classic_shading.export_model(filepath=f"{out}/a.fbx")
bpy.ops.export_scene.gltf(filepath=f"{out}/a.gltf", export_format="GLTF_SEPARATE")
found = {
    "changed in the exporter": [k for k, x in exporter().items() if x is not before.get(k)],
    "Blender's warnings": addon_utils._extensions_warnings_get(),
}

os.remove(f"{out}/paint.png")
bpy.ops.wm.read_homefile(use_empty=True)
bpy.ops.import_scene.fbx(filepath=f"{out}/a.fbx")
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper
mesh = bpy.data.objects["Cube"].data
read = PrincipledBSDFWrapper(mesh.materials[0])
found |= {
    "faces": len(mesh.polygons),
    "shape keys": mesh.shape_keys.key_blocks.keys(),
    "material": [mesh.materials[0].name, list(read.base_color), read.roughness],
    "texture": [list(read.base_color_texture.image.pixels), list(read.base_color_texture.scale)],
}

addon_utils.disable("io_scene_fbx", default_set=True)
try:
    bpy.ops.classic_shading.export_model(filepath=f"{out}/b.fbx")
except RuntimeError as error:
    found["refusal"] = str(error)
found["FBX is on"] = addon_utils.check("io_scene_fbx")[1]
print("FOUND", json.dumps(found), flush=True)
os._exit(0)
"""


@pytest.fixture(scope="module")
def store_zip(tmp_path_factory):
    return build_extension.build(tmp_path_factory.mktemp("store"), store=True)


def forbidden_practices(source):
    """The text of each piece of a module's code that the guidelines forbid."""
    tree = ast.parse(source)
    parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
    imports = [each for each in parents if isinstance(each, ast.Import | ast.ImportFrom)]
    imported = {
        alias: f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for node in imports
        if not getattr(node, "level", 0)
        for alias in node.names
    }
    forbidden = tuple(f"{each}." for each in (*FORBIDDEN_MODULES, "sys.modules", "sys.path"))
    yield from (name for name in imported.values() if f"{name}.".startswith(forbidden))
    of_other_addons = {
        alias.asname or alias.name for alias, name in imported.items() if name.startswith("io_")
    }
    for node, parent in parents.items():
        match node:
            case ast.Name(name) if name in FORBIDDEN_NAMES:
                yield name
            case ast.Attribute(ast.Name("sys"), "modules"):
                # Asking whether a module is loaded is the one use that can change nothing.
                if not isinstance(parent, ast.Compare):
                    yield ast.unparse(parent)
            case ast.Attribute(ast.Name(owner), ctx=ast.Store() | ast.Del()) | ast.Call(
                ast.Name("setattr" | "delattr"), [ast.Name(owner), *_]
            ) if owner in of_other_addons:
                yield ast.unparse(node)
            case ast.Attribute(value, name):
                owner = getattr(value, "id", None) or getattr(value, "attr", "")
                if {name, f"{owner}.{name}"} & set(FORBIDDEN_ATTRIBUTES):
                    yield ast.unparse(node)


def modules_that_break_the_guidelines(path):
    with zipfile.ZipFile(path) as archive:
        sources = {name: archive.read(name) for name in archive.namelist() if name.endswith(".py")}
    return {name: found for name, x in sources.items() if (found := list(forbidden_practices(x)))}


def test_no_module_of_the_store_zip_does_what_the_guidelines_forbid(store_zip):
    assert modules_that_break_the_guidelines(store_zip) == {}


def test_the_scan_objects_to_each_module_that_the_store_zip_leaves_out():
    for name in build_extension.NOT_FOR_THE_STORE:
        assert list(forbidden_practices((build_extension.ROOT / "addon" / name).read_bytes())), name


def test_the_installed_store_zip_exports_without_changing_another_addon(store_zip, tmp_path):
    user = tmp_path / "user"
    user.mkdir()
    done = subprocess.run(
        [sys.executable, "-c", IN_BLENDER, store_zip, tmp_path],
        env={**os.environ, "BLENDER_USER_RESOURCES": str(user)},
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
    )
    assert "FOUND" in done.stdout, done.stdout + done.stderr
    found = json.loads(done.stdout.partition("FOUND")[2].splitlines()[0])
    assert "FBX format is switched off; tick it" in found.pop("refusal")
    assert found == {
        "changed in the exporter": [],
        "Blender's warnings": {},
        "FBX is on": False,
        # The outline's hull would double them.
        "faces": 6,
        "shape keys": ["Basis", "Smile"],
        # Blender's importer takes 1 - sqrt(shininess) / 10 as the roughness.
        "material": ["Red", [1, 0.5, 0], 0.5],
        # It also takes the reciprocal of a texture's scale.
        "texture": [[0, 0, 1, 1], [0.5, 0.25, 1]],
    }
    (material,) = json.loads((tmp_path / "a.gltf").read_text("utf-8"))["materials"]
    assert material["name"] == "Red"
    assert "baseColorTexture" in material["pbrMetallicRoughness"]

    installed = user / "extensions/user_default/classic_shading"
    files = {x.relative_to(installed).as_posix() for x in installed.rglob("*") if x.is_file()}
    with zipfile.ZipFile(store_zip) as archive:
        written = files - set(archive.namelist())
    assert not [each for each in written if "__pycache__/" not in each]
