"""Animation: ranges of frames, resuming, and a farm of plain Blenders."""

import os
import shutil
import signal
import subprocess

import numpy as np
import pytest
from classic_shading import api
from commands.running import (
    COMMAND,
    TEXTURED,
    edit_blend,
    finished,
    pixels,
    plain_blender,
    run,
    write_scene,
    write_skin,
)
from platforms import WINDOWS, interrupt, interruptible


def test_two_plain_blenders_in_other_folders_render_half_of_the_frames_each(animation, tmp_path):
    script = """
        scene.frame_start, scene.frame_end = map(int, sys.argv[2:])
        scene.render.filepath = "//../frames/moving.####"
        scene.render.image_settings.file_format = "PNG"
        bpy.ops.render.render(animation=True)
    """
    workers = []
    for name, first, last in (("one", 1, 2), ("two", 3, 4)):
        (tmp_path / name).mkdir()
        copy = shutil.copy(animation, tmp_path / name)
        workers.append(plain_blender(script, copy, first, last, cwd=tmp_path / name))
    for each in workers:
        finished(each)

    frames = tmp_path / "frames"
    report = api.compare(
        animation, tmp_path / "out", engines="reference", frames=range(1, 5), against=frames
    )
    assert report.passed, [str(each) for each in report.results]
    first, last = pixels(frames / "moving.0001.png"), pixels(frames / "moving.0004.png")
    assert np.abs(first - last).max() > 100
    # The packed texture is green, and a lost one would be pink.
    assert last[16, 36].argmax() == 1


@pytest.mark.once
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_an_interrupted_render_leaves_whole_files_and_resumes(animation, tmp_path, stop):
    if WINDOWS and stop == signal.SIGTERM:
        pytest.skip("on Windows, one process cannot send SIGTERM to another")
    out, scratch = tmp_path / "out", tmp_path / "scratch"
    scratch.mkdir()
    args = ["render", animation, "--out", out / "f###.png", "--frames"]
    with subprocess.Popen(
        [*COMMAND, *args, "1-999"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "TMPDIR": str(scratch)},
        **interruptible(),
    ) as process:
        while not (out / "f003.png").exists():
            assert process.stdout.readline()
        interrupt(process, stop)
        _, said = process.communicate()
    assert (process.returncode, said) == (130, "interrupted; finished files are kept\n")
    assert not list(scratch.iterdir())
    made = sorted(each for each in out.iterdir() if each.is_file())
    assert [each.name for each in made] == [f"f{i + 1:03}.png" for i in range(len(made))]
    assert all(pixels(each).shape == (32, 48, 3) for each in made)

    inodes = [each.stat().st_ino for each in made[:2]]
    last = len(made) + 2
    assert "frames are from an earlier run" in run(*args, f"1-{last}").stdout
    assert [each.stat().st_ino for each in made[:2]] == inodes
    assert len(list(out.glob("*.png"))) == last


@pytest.mark.once
def test_a_frame_is_reused_only_if_nothing_has_changed(tmp_path):
    skin, scene = write_skin(tmp_path), write_scene(tmp_path, TEXTURED)

    def reused(**options):
        return api.render(scene, tmp_path / "out/f.png", frames=[1, 2, 3], **options).resumed

    assert reused() == 0
    (tmp_path / "out/f_0002.png").write_bytes(b"damaged")
    assert reused() == 2
    assert pixels(tmp_path / "out/f_0002.png").shape == (32, 48, 3)
    stamp = skin.stat()
    os.utime(write_skin(tmp_path, (200, 0, 0)), ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert reused() == 0
    write_scene(tmp_path, TEXTURED.replace("= 28", "= 29"))
    assert reused() == 0
    assert reused(samples=2) == 0
    assert reused(samples=2, size=(16, 16)) == 0
    assert reused(samples=2, size=(16, 16), engine="reference") == 0


def test_a_blends_frames_are_not_reused_after_a_file_that_it_links_changes(animation, tmp_path):
    blend, skin = shutil.copy(animation, tmp_path), write_skin(tmp_path)
    script = """
        (image,) = (each for each in bpy.data.images if each.packed_file)
        image.unpack(method="REMOVE")
        image.filepath = "//skin.png"
    """
    edit_blend(blend, script)

    def reused():
        return api.render(blend, tmp_path / "out/f.png", frames=[2]).resumed

    assert (reused(), reused()) == (0, 1)
    write_skin(skin.parent, (200, 0, 0))
    assert reused() == 0
    assert pixels(tmp_path / "out/f_0002.png")[16, 36].argmax() == 0


@pytest.mark.parametrize("node", ["ShaderNodeScript", "ShaderNodeTexIES"])
def test_a_folder_that_an_internal_node_names_is_no_input(node, animation, tmp_path):
    blend = shutil.copy(animation, tmp_path)
    script = f"""
        group = bpy.data.node_groups.new("Script", "ShaderNodeTree")
        group.use_fake_user, group.nodes.new("{node}").filepath = True, "//"
    """
    edit_blend(blend, script)
    assert [api.render(blend, tmp_path / "f.png", frames=[2]).resumed for _ in range(2)] == [0, 1]


def test_compare_judges_each_frame_and_resumes_with_the_earlier_results(animation, tmp_path):
    first = api.compare(animation, tmp_path, engines="cycles", frames=[1, 4])
    assert first.passed
    references = (pixels(tmp_path / each.images["expected"]) for each in first.results)
    assert np.abs(np.subtract(*references)).max() > 100

    second = api.compare(animation, tmp_path, engines="cycles", frames=range(1, 5))
    assert (second.passed, second.resumed) == (True, 2)
    assert [each.frame for each in second.results] == [1, 2, 3, 4]
    assert second.results[::3] == first.results


@pytest.mark.once
def test_a_result_is_not_reused_after_its_stored_picture_changes(animation, tmp_path):
    stored = tmp_path / "stored"
    options = {"engines": "cycles", "frames": [1, 4], "against": stored}
    assert api.compare(animation, tmp_path / "out", update=True, **options).passed
    checked = api.compare(animation, tmp_path / "out", **options)
    assert (checked.passed, checked.resumed) == (True, 0)
    shutil.copy(stored / "moving.0001.cycles.png", stored / "moving.0004.cycles.png")
    report = api.compare(animation, tmp_path / "out", **options)
    assert ([each.status for each in report.results], report.resumed) == (["passed", "failed"], 1)
