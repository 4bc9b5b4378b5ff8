"""A small scene, and ways to run the command and a plain Blender on it."""

import json
import subprocess
import sys
import textwrap

import numpy as np
from PIL import Image

COMMAND = [sys.executable, "-m", "classic_shading"]

SCENE = """
version = 1
size = [48, 32]
background = [0.1, 0.2, 0.4]

[camera]
eye = [0, 0.3, 5]
target = [0, 0, 0]

[[lights]]
position = [3, 4, 5, 1]

[materials.brass]
ambient = [0.33, 0.22, 0.03]
diffuse = [0.78, 0.57, 0.11]
specular = [0.99, 0.94, 0.81]
shininess = 28

[materials.clay]
model = "lambert"
diffuse = [0.7, 0.2, 0.2]

[[objects]]
mesh = "sphere"
material = "brass"
location = [-1.1, 0, 0]

[[objects]]
mesh = "sphere"
material = "clay"
location = [1.1, 0, 0]
"""

# The clay's colour comes from skin.png.
TEXTURED = SCENE.replace("diffuse = [0.7, 0.2, 0.2]", 'texture = "skin.png"')


def write_scene(folder, text=SCENE, name="balls.toml"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8", newline="")
    return folder / name


def write_skin(folder, color=(40, 200, 90)):
    Image.new("RGB", (4, 4), color).save(folder / "skin.png")
    return folder / "skin.png"


def run(*args, **options):
    return subprocess.run([*COMMAND, *map(str, args)], capture_output=True, text=True, **options)


def plain_blender(script, *args, cwd=None):
    """Start a Blender that cannot import the add-on and runs no script from a file."""
    prelude = """
        import sys
        sys.modules["classic_shading"] = None
        import bpy
        bpy.context.preferences.filepaths.use_scripts_auto_execute = False
        bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
        scene = bpy.context.scene
    """
    program = textwrap.dedent(prelude) + textwrap.dedent(script)
    command = [sys.executable, "-c", program, *map(str, args)]
    return subprocess.Popen(
        command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def finished(process):
    output, _ = process.communicate()
    assert process.returncode == 0, output
    return output


def edit_blend(path, script):
    finished(plain_blender(textwrap.dedent(script) + "\nbpy.ops.wm.save_mainfile()", path))


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB")).astype(int)


def report_of(folder):
    return json.loads((folder / "report.json").read_text(encoding="utf-8"))


def tree(folder):
    """All that is in a folder: each file's bytes, and None for each folder."""
    return {each: each.read_bytes() if each.is_file() else None for each in folder.rglob("*")}


def assert_refused(done, *words):
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert word in done.stderr
