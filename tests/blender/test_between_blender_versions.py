"""A file that is made in Blender 4.5, edited in Blender 5, and opened in 4.5 again."""

import json
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
from classic_shading.blender import lamps, materials
from classic_shading.blender.data import compat, settings

# scripts/test keeps its environments side by side.
OLDER = Path(sys.prefix).with_name("bpy-4.5") / Path(sys.executable).relative_to(sys.prefix)

MAKE = """
import classic_shading
from classic_shading.blender import lamps, materials
from classic_shading.scene import Light, Material
classic_shading.register()
bpy.data.objects["Cube"].data.materials[0] = materials.new("Skin", Material(outline=0.25))
lamps.add(bpy.context.scene, Light(name="Key"))
bpy.ops.wm.save_as_mainfile(filepath=path)
"""
READ = """
bpy.ops.wm.open_mainfile(filepath=path)
skin = bpy.data.materials["Skin"]
held = [
    list(bpy.context.scene["classic_ambient"]),
    list(bpy.data.lights["Key"]["classic_specular"]),
    skin["classic_choices"]["model"],
    skin["classic_outline"],
    "classic_modifiers" in bpy.data.objects["Cube"],
]
with open(path + ".json", "w") as file:
    json.dump(held, file)
"""


def in_older_blender(script, path):
    whole = f"import bpy, json, os, sys\npath = sys.argv[1]\n{script}\nos._exit(0)"
    subprocess.run([OLDER, "-c", whole, path], check=True, capture_output=True)


@pytest.mark.skipif(compat.VERSION < (5, 0) or not OLDER.exists(), reason="needs both Blenders")
def test_edits_made_in_blender_5_are_there_in_4_5(handlers, tmp_path):
    path = str(tmp_path / "shared.blend")
    in_older_blender(MAKE, path)
    bpy.ops.wm.open_mainfile(filepath=path)
    settings.put(bpy.context.scene, "ambient", (0.5, 0, 0))
    lamps.put(bpy.data.lights["Key"], "specular", (0, 1, 0))
    materials.change(bpy.data.materials["Skin"], model="toon")
    materials.set_outline(bpy.data.materials["Skin"], 0)
    bpy.ops.wm.save_as_mainfile(filepath=path)
    in_older_blender(READ, path)
    held = json.loads(Path(path + ".json").read_text())
    assert held == [[0.5, 0, 0], [0, 1, 0], "toon", 0, False]
