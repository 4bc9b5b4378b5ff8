"""The manual: its scripts run as printed, its commands parse, and its links lead somewhere."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from classic_shading import cli
from real_blender import fetch, headless

pytestmark = pytest.mark.once

ROOT = Path(__file__).parents[1]
PAGES = {
    str(each.relative_to(ROOT)): each.read_text("utf-8")
    for each in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
FOR_BLENDER = re.compile(r"\bbpy\b|bl_ext|\.blender\b")
COMMAND = re.compile(r"^(?:\$ |python -m |blender -b --command )?classic.shading ([^[\n]*)$", re.M)
# Run after a script, in place of the event loop that `blender -b` lacks.
TIMERS = """
import bpy, time
for function in filter(callable, list(vars().values())):
    while bpy.app.timers.is_registered(function) and (wait := function()) is not None:
        time.sleep(wait)
"""
# Run after a script, to print what it left in the scene.
SCENE_STATE = """
import json
from bl_ext.user_default.classic_shading.blender import lamps, materials
bpy.context.view_layer.update()
made = materials.read(bpy.context.object.active_material)
lights = [lamps.read(each).position for each in bpy.context.scene.objects if lamps.is_ours(each)]
print("STATE", json.dumps([made.model, made.shading, made.shininess, made.diffuse, lights]))
"""


def scripts(in_blender):
    return [
        pytest.param(code, id=f"{page}:{text.count(chr(10), 0, found.start()) + 1}")
        for page, text in PAGES.items()
        for found in FENCED.finditer(text)
        for language, code in [found.groups()]
        if language == "python" and bool(FOR_BLENDER.search(code)) == in_blender
    ]


@pytest.mark.parametrize("code", scripts(in_blender=False))
def test_a_script_runs_as_printed(code, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "examples", tmp_path / "scenes")
    (tmp_path / "test_printed.py").write_text(code, "utf-8")
    runner = ["-m", "pytest"] if "def test_" in code else []
    # As the page says to do first.
    monkeypatch.setenv("CLASSIC_SHADING_UPDATE", "1")
    command = [sys.executable, *runner, "test_printed.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def blender():
    with headless.installed(fetch.provide()) as program:
        yield program


@pytest.fixture(scope="module")
def shot(blender):
    """The default scene, small, with a brass cube."""
    path = blender.folder / "shot.blend"
    steps = (
        "import bpy",
        "bpy.ops.classic_shading.apply_preset(preset='brass', standard_view=True)",
        "bpy.context.scene.render.resolution_percentage = 4",
        f"bpy.ops.wm.save_as_mainfile(filepath={blender.sees(path)!r})",
    )
    blender.run("saved", "-b", "--python-expr", "\n".join(steps))
    return path


@pytest.mark.parametrize("code", scripts(in_blender=True))
def test_a_script_for_blender_runs_as_printed_in_a_real_one(code, blender, shot):
    script, report = blender.folder / "printed.py", shot.parent / "report"
    shutil.rmtree(report, ignore_errors=True)
    script.write_text(code + TIMERS + SCENE_STATE, "utf-8")
    printed = blender.run("it runs", "-b", shot, "--python-exit-code", "1", "--python", script)
    model, shading, shininess, diffuse, lights = json.loads(re.search("STATE (.*)", printed)[1])

    if "compare(" in code:
        results = json.loads((report / "report.json").read_text("utf-8"))["results"]
        passed = {each["engine"] for each in results if each["passed"]}
        assert (report / "report.html").is_file()
        if "start_compare(" in code:
            assert passed >= {"cycles", "eevee"}
            assert re.search("^100% ", printed, re.MULTILINE)
        else:
            assert passed == {"cycles"}
    else:
        assert (model, shading, shininess) == ("phong", "gouraud", 60)
        # Brass, in the classic table of OpenGL materials.
        assert diffuse == pytest.approx([0.780392, 0.568627, 0.113725])
        assert pytest.approx([4, -3, 5, 1]) in lights


def test_every_command_is_one_that_the_program_takes():
    blocks = [code for text in PAGES.values() for _, code in FENCED.findall(text)]
    lines = [line for code in blocks for line in COMMAND.findall(code)]
    assert len(lines) > 8
    for line in lines:
        assert cli._parser().parse_args(shlex.split(line, comments=True)).run


def anchors(text):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere_and_every_page_and_picture_is_linked():
    broken, linked = [], set()
    for page, text in PAGES.items():
        for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', FENCED.sub("", text)):
            file, _, anchor = link.partition("#")
            target = ((ROOT / page).parent / file if file else ROOT / page).resolve()
            linked.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target.read_text("utf-8"))):
                broken.append(f"{page}: {link}")
    assert not broken
    assert not {each.resolve() for each in (ROOT / "docs").rglob("*.*")} - linked
