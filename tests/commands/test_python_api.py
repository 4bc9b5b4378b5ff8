"""The package's own functions, and the handle that the interface polls."""

import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import classic_shading
import pytest
from classic_shading import api
from classic_shading.jobs import arguments
from classic_shading.scene import Camera, InputError, Light, Material, Object, Scene, Shape
from commands.running import report_of
from platforms import alive, crash, freeze

BALL = Scene(
    camera=Camera(eye=(0, 0, 4), target=(0, 0, 0)),
    lights=(Light(),),
    materials={"red": Material(diffuse=(1, 0, 0))},
    objects=(Object(Shape("sphere"), "red"),),
    size=(24, 24),
)


def python(program, *args):
    done = subprocess.run([sys.executable, "-c", program, *args], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def until_rendering(job, engine):
    while (progress := job.poll()).engine != engine:
        assert progress.result is None
        time.sleep(0.005)


@pytest.mark.once
def test_importing_the_package_loads_neither_numpy_nor_bpy():
    loaded = "print('numpy' in sys.modules, 'bpy' in sys.modules)"
    assert python(f"import sys, classic_shading; {loaded}") == "False False\n"
    assert python(f"import sys; from classic_shading import render; {loaded}") == "True False\n"


@pytest.mark.once
@pytest.mark.parametrize(
    "imports",
    [
        "from classic_shading import compare; import classic_shading.compare.verdict as verdict",
        "import classic_shading.compare.verdict as verdict; from classic_shading import compare",
        "from classic_shading import *; from classic_shading.compare import verdict",
    ],
)
def test_compare_is_the_function_and_the_subpackage_in_any_order(imports):
    program = f"""{imports}
import classic_shading
assert classic_shading.compare is compare and compare.verdict is verdict and verdict.judge
try:
    compare("gone.toml", "out")
except classic_shading.InputError as error:
    print(error)
"""
    assert python(program) == "gone.toml: there is no such file\n"


def test_scene_data_is_compared_with_no_thread_and_the_callers_file_untouched(tmp_path):
    import bpy

    marker = bpy.data.objects.new("the caller's", None)
    before = sorted(bpy.data.objects.keys()), bpy.context.scene.render.engine
    threads, seen = threading.active_count(), []

    def watch(progress):
        assert threading.active_count() == threads
        seen.append(progress.fraction)

    report = classic_shading.compare(BALL, tmp_path, engines=["cycles", "osl"], progress=watch)
    assert report.passed
    assert [(x.scene, x.engine) for x in report.results] == [("scene", "cycles"), ("scene", "osl")]
    assert report.results[0].materials["red"].pixels > 200
    assert (seen[0], seen[-1], sorted(seen)) == (0, 1, seen)
    assert (sorted(bpy.data.objects.keys()), bpy.context.scene.render.engine) == before
    bpy.data.objects.remove(marker)


@pytest.mark.once
def test_the_child_runs_this_package_whatever_it_is_called(tmp_path):
    package = Path(classic_shading.__file__).resolve().parent
    shutil.copytree(package, tmp_path / "bl_ext/user/classic_shading")
    program = """
import os, sys
os.chdir(sys.argv[1])
sys.modules["classic_shading"] = None
import bl_ext.user.classic_shading as package
from bl_ext.user.classic_shading.scene import *
ball = Object(Shape("sphere"), "plain", location=(0, 0, -4))
scene = Scene(Camera(), lights=[Light()], materials={"plain": Material()}, objects=[ball])
print(package.compare(scene, "out", engines="cycles", size=(16, 16)).passed)
"""
    assert python(program, tmp_path) == "True\n"


@pytest.mark.once
def test_a_crash_is_reported_by_name_and_the_other_engines_results_are_kept(tmp_path):
    job = api.start_compare(BALL, tmp_path)
    until_rendering(job, "eevee")
    first = job.pid
    ending = crash(first)
    report = job.wait()
    assert [each.status for each in report.results] == ["passed", "crashed", "passed"]
    assert report.results[1].message == f"Blender crashed ({ending}) while rendering with EEVEE"
    assert job.pid != first
    assert report_of(tmp_path)["passed"] is False
    (error,) = ElementTree.parse(tmp_path / "report.xml").findall(".//testcase[error]")
    assert error.get("name") == "eevee"


@pytest.mark.once
def test_a_hang_is_stopped_and_that_engine_is_not_tried_at_later_frames(tmp_path):
    job = api.start_compare(BALL, tmp_path, engines="eevee,cycles", frames=[1, 2], timeout=10)
    until_rendering(job, "eevee")
    frozen = job.pid
    freeze(frozen)
    report = job.wait()
    assert [each.status for each in report.results] == ["timed out", "passed"] * 2
    assert report.results[0].message == "Blender was stopped after 10 s while rendering with EEVEE"
    assert report.results[2].message == "it was not tried again after frame 1"
    assert not alive(frozen)


@pytest.mark.once
def test_cancelling_ends_the_child_and_leaves_no_report_of_an_earlier_run(tmp_path):
    (tmp_path / "report.json").write_text('{"passed": true}')
    job = api.start_compare(BALL, tmp_path)
    until_rendering(job, "eevee")
    job.cancel()
    assert not alive(job.pid)
    with pytest.raises(InputError, match="cancelled"):
        job.poll()
    names = {"scene.reference.png", "scene.cycles.png", "scene.cycles.error.png"}
    assert {each.name for each in tmp_path.iterdir()} == names


@pytest.mark.once
def test_a_job_that_is_forgotten_ends_its_child(tmp_path):
    pid = api.start_compare(BALL, tmp_path).pid
    assert not alive(pid)


@pytest.mark.once
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 512}, "two whole numbers"),
        ({"size": (64.5, 64)}, "two whole numbers"),
        ({"frames": 3}, "a range or a list"),
        ({"frames": []}, "frames is empty"),
        ({"scenes": []}, "no scene"),
        ({"scenes": None}, "must be a path"),
        ({"scenes": {"../up": BALL}}, "cannot be part of a file name"),
        ({"scenes": {"Ball": BALL, "ball": BALL}}, "would be named"),
    ],
)
def test_bad_arguments_raise_input_error(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        api.compare(**{"scenes": BALL, "out": tmp_path, **options})


@pytest.mark.once
def test_scenes_with_one_name_are_told_apart_by_their_paths(tmp_path):
    files = [tmp_path / x for x in ("a/shot.toml", "b/shot.toml", "b/shot.blend", "b/lone.toml")]
    for each in files:
        each.parent.mkdir(exist_ok=True)
        each.touch()
    names = ["a-shot", "b-shot-toml", "b-shot-blend", "lone"]
    assert arguments.sources([*files, files[0]]) == dict(zip(names, files, strict=True))
