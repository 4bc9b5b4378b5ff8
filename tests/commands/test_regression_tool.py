"""`compare --against`, several scenes at once, and the assertion for test suites."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from classic_shading import api
from classic_shading.scene import InputError
from classic_shading.testing import UPDATE_VARIABLE, assert_renders_match
from commands.running import SCENE, assert_refused, report_of, run, tree, write_scene

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_examples_match_what_the_reference_stores(tmp_path):
    scenes, size = sorted(EXAMPLES.glob("*.toml")), (96, 72)
    assert EXAMPLES / "teapot.toml" in scenes
    stored = tmp_path / "stored"
    api.compare(scenes, tmp_path / "a", engines="reference", size=size, against=stored, update=True)
    assert {each.stem for each in stored.iterdir()} == {each.stem for each in scenes}
    assert_renders_match(scenes, stored, size=size, out=tmp_path / "report")


@pytest.mark.once
def test_stored_pictures_catch_the_one_scene_that_changed(tmp_path):
    # Both are brighter than white only in the linear scene, where a PNG would hide the change.
    bright = 'color_space = "linear"\n' + SCENE.replace("[0.1, 0.2, 0.4]", "[2, 2, 2]")
    scenes = [write_scene(tmp_path), write_scene(tmp_path, bright, "bright.toml")]
    stored, out = tmp_path / "stored", tmp_path / "out"
    command = ["compare", *scenes, "--engines", "cycles", "--against", stored, "--out", out]

    assert_refused(run(*command), "bright.cycles.png", "--update")
    assert not out.exists()
    assert run(*command, "--update").returncode == 0
    assert {each.name for each in stored.iterdir()} == {"balls.cycles.png", "bright.cycles.exr"}
    kept = tree(stored)
    assert_refused(run(*command, "--size", "16x16"), "is 48x32, and the render is 16x16")

    write_scene(tmp_path, bright.replace("[2, 2, 2]", "[2, 2, 2.2]"), "bright.toml")
    assert run(*command).returncode == 1
    same, changed = report_of(out)["results"]
    assert (same["status"], same["figures"]["worst"], changed["status"]) == ("passed", 0, "failed")
    suites = ElementTree.parse(out / "report.xml").getroot()
    failures = [(each.get("name"), each.get("failures")) for each in suites]
    assert failures == [("balls", "0"), ("bright", "1")]
    assert "differ from the stored picture" in suites.find(".//failure").get("message")
    assert tree(stored) == kept


@pytest.mark.once
def test_a_blank_picture_is_not_stored(tmp_path):
    scene = write_scene(tmp_path, SCENE.replace("target = [0, 0, 0]", "target = [0, 0, 9]"))
    stored = tmp_path / "stored"
    report = api.compare(scene, tmp_path / "out", engines="cycles", against=stored, update=True)
    assert [each.message for each in report.failures] == ["the picture is blank"]
    assert not stored.exists()


@pytest.mark.once
def test_the_assertion_stores_on_request_and_a_failure_points_to_its_pictures(
    scene_file, tmp_path, monkeypatch
):
    stored, scratch = tmp_path / "stored", tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    monkeypatch.delenv(UPDATE_VARIABLE, raising=False)
    with pytest.raises(InputError, match=f"store it with {UPDATE_VARIABLE}=1"):
        assert_renders_match(scene_file, stored)
    with monkeypatch.context() as updating:
        updating.setenv(UPDATE_VARIABLE, "1")
        assert_renders_match(scene_file, stored)
    assert not list(scratch.iterdir())

    write_scene(tmp_path, SCENE.replace("shininess = 28", "shininess = 34"))
    with pytest.raises(AssertionError, match="balls: Cycles failed") as failure:
        assert_renders_match(scene_file, stored)
    named = dict(re.findall(r"(expected|render|error|report): (.+)", str(failure.value)))
    assert len(named) == 4
    assert all(Path(each).is_file() for each in named.values())
