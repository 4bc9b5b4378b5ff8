"""Bad input: exit status 2, one line on stderr, and nothing written."""

from pathlib import Path

import pytest
from classic_shading import cli
from commands.running import SCENE, TEXTURED, assert_refused, run, tree, write_scene, write_skin
from platforms import symlink

pytestmark = pytest.mark.once

LIGHT = "position = [3, 4, 5, 1]"
NO_CAMERA = SCENE.replace("[camera]\neye = [0, 0.3, 5]\ntarget = [0, 0, 0]", "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SCENE.replace('"sphere"', '"lost.obj"'), ["lost.obj"]),
        (SCENE.replace("shininess", "shinyness"), ['did you mean "shininess"']),
        (SCENE.replace('"lambert"', '"lambort"'), ['did you mean "lambert"']),
        (SCENE.replace("= 28", "= nan"), ["shininess", "finite"]),
        (SCENE.replace(LIGHT, f"{LIGHT}\nspot_cutoff = 120"), ["lights[0].spot_cutoff is 120"]),
        (SCENE.replace(LIGHT, "position = [0, 0, 0, 0]"), ["a direction needs a length"]),
        (NO_CAMERA, ["balls.toml", "no camera"]),
        (SCENE + "[[lights]]\n" * 32, ["33", "the limit is 32"]),
    ],
    ids=["mesh", "key", "model", "nan", "cutoff", "direction", "camera", "33 lights"],
)
def test_a_bad_scene_is_refused(tmp_path, text, words):
    scene = write_scene(tmp_path, text)
    assert_refused(run("compare", scene, "--out", tmp_path / "out"), *words)
    assert list(tmp_path.iterdir()) == [scene]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: COMMAND"),
        ("compare balls.toml", "required: --out"),
        ("compare gone.toml --out out", "gone.toml: there is no such file"),
        ("compare . --out out", "this is not a file"),
        ("compare balls.toml --out balls.toml", "is not a folder"),
        ("compare balls.toml --out balls.toml/deeper", "is not a folder"),
        ("compare balls.toml --out out --engines cycels", 'did you mean "cycles"'),
        ("compare balls.toml --out out --engines ,", "no engine is named"),
        ("compare balls.toml --out out --engines reference", "needs --against"),
        ("compare balls.toml --out out --update", "needs --against"),
        ("compare balls.toml --out out --samples 4", "needs --against"),
        ("compare balls.toml --out out --against ./out/", "one folder"),
        ("compare balls.toml --out out --size 9000x64", "each side must be 4 to 8192"),
        ("compare balls.toml --out out --size 0x0", "each side must be 4 to 8192"),
        ("compare balls.toml --out out --size big", "not a size"),
        ("compare balls.toml --out out --frames 5-2", "ends before it starts"),
        ("compare balls.toml --out out --frames 2000000", "a frame is 2000000"),
        ("compare balls.toml --out out --timeout nan", "timeout is nan"),
        ("render balls.toml --out out/a.jpg", ".png or .exr"),
        ("render balls.toml --out out/a.png --samples 0", "samples is 0"),
        ("render balls.toml --out out/a.png --engine cycles,osl", "engine is"),
        (f"render balls.toml --out {'a' * 300}.png", "cannot be written"),
        ("build balls.toml --out out/a.txt", "must end in .blend"),
        ("convert balls.toml --out ./balls.toml", "this is an input"),
        ("convert balls.toml --out out/a.docx", ".docx"),
    ],
)
def test_bad_arguments_are_refused_without_blender(scene_file, monkeypatch, capsys, line, message):
    monkeypatch.chdir(scene_file.parent)
    # No child could start with this, so the message shows that none was needed.
    monkeypatch.setenv("PYTHONHOME", "nowhere")
    assert cli.main(line.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, len(printed.err.splitlines())) == ("", 1)
    assert message in printed.err
    assert tree(scene_file.parent) == {scene_file: SCENE.encode()}


def test_one_bad_scene_among_good_ones_stops_the_run_before_it_writes(scene_file, tmp_path):
    bad = write_scene(tmp_path, NO_CAMERA, "bad.toml")
    assert_refused(run("compare", scene_file, bad, "--out", tmp_path / "out"), "bad.toml")
    assert not (tmp_path / "out").exists()


def test_a_damaged_blend_is_refused_without_blenders_chatter(tmp_path):
    damaged = write_scene(tmp_path, "BLENDER and no more", "damaged.blend")
    assert_refused(run("render", damaged, "--out", tmp_path / "out/a.png"), "damaged.blend")
    assert not (tmp_path / "out").exists()


def test_a_scenes_texture_is_not_overwritten(tmp_path):
    skin, scene = write_skin(tmp_path), write_scene(tmp_path, TEXTURED)
    before = tree(tmp_path)
    assert_refused(run("render", scene, "--out", skin), "this is an input")
    assert tree(tmp_path) == before


def test_an_objs_material_library_is_not_overwritten(tmp_path):
    library = write_scene(tmp_path, "newmtl red\nKd 1 0 0\n", "a b.mtl")
    text = "mtllib a b.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl red\nf 1 2 3\n"
    mesh = write_scene(tmp_path, text, "mesh.obj")
    before = tree(tmp_path)
    assert_refused(run("convert", mesh, "--out", library), "this is an input")
    assert tree(tmp_path) == before


@pytest.mark.parametrize("link", [symlink, Path.hardlink_to], ids=["symbolic", "hard"])
def test_a_link_to_the_input_is_not_overwritten(tmp_path, link):
    original = write_scene(tmp_path, "unread", "original.blend")
    link(tmp_path / "link.blend", original)
    assert_refused(run("build", original, "--out", tmp_path / "link.blend"), "this is an input")
