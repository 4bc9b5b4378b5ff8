"""The four commands, as a user runs them."""

import os
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from classic_shading import __version__, api, cli, formats
from classic_shading.scene.picture import to_linear
from commands.running import COMMAND, SCENE, edit_blend, pixels, report_of, run, write_scene
from platforms import pseudo_terminal

BRIGHT = 'color_space = "linear"\n' + SCENE.replace("[0.1, 0.2, 0.4]", "[0.1, 0.2, 3.0]")


def test_compare_passes_in_every_engine_and_says_where_the_report_is(scene_file, tmp_path):
    out, scratch = tmp_path / "out", tmp_path / "scratch"
    scratch.mkdir()
    done = run("compare", scene_file, "--out", out, env={**os.environ, "TMPDIR": str(scratch)})
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert "[2/3] balls: rendering with EEVEE" in done.stdout
    assert done.stdout.splitlines()[-1] == f"Passed. The report is {out / 'report.html'}"

    report = report_of(out)
    assert report["passed"] is True
    assert [each["engine"] for each in report["results"]] == ["cycles", "eevee", "osl"]
    for result in report["results"]:
        assert result["status"] == "passed"
        assert result["figures"]["pixels"] == 48 * 32
        assert result["materials"].keys() == {"brass", "clay"}
        assert result["worst_pixels"][0]["error"] == result["figures"]["worst"] <= 1
        expected, seen = (pixels(out / result["images"][each]) for each in ("expected", "render"))
        assert (np.abs(seen - expected).max(axis=2) > 1).sum() <= result["figures"]["jumps"]
    suites = ElementTree.parse(out / "report.xml").getroot()
    assert (suites.get("tests"), suites.get("failures"), suites.get("errors")) == ("3", "0", "0")
    assert not list(scratch.iterdir())


def test_a_blend_is_compared_and_left_as_it_was_and_foreign_things_are_named(scene_file, tmp_path):
    blend = tmp_path / "mixed.blend"
    assert run("build", scene_file, "--out", blend).returncode == 0
    script = """
        clay = next(each for each in scene.objects if each.matrix_world.translation.x > 1
                    and each.type == "MESH")
        clay.material_slots[0].material = bpy.data.materials.new("stock")
    """
    edit_blend(blend, script)
    before = blend.read_bytes()
    done = run("compare", blend, "--out", tmp_path / "out", "--engines", "cycles")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "1 left out" in done.stdout
    (result,) = report_of(tmp_path / "out")["results"]
    (left_out,) = result["left_out"]
    assert left_out["material"] == "stock"
    assert left_out["pixels"] == 48 * 32 - result["figures"]["pixels"] > 100
    assert blend.read_bytes() == before


@pytest.mark.once
def test_a_picture_of_nothing_exits_1_with_a_report(tmp_path):
    scene = write_scene(tmp_path, SCENE.replace("target = [0, 0, 0]", "target = [0, 0, 9]"))
    done = run("compare", scene, "--out", tmp_path / "out", "--engines", "cycles")
    assert done.returncode == 1
    assert "Cycles failed: no classic material is in view" in done.stdout
    assert report_of(tmp_path / "out")["passed"] is False


@pytest.mark.once
def test_a_png_holds_screen_bytes_rounded_to_nearest(tmp_path):
    levels = f"[{25.6 / 255}, {51.4 / 255}, 1]"
    scene = write_scene(tmp_path, SCENE.replace("[0.1, 0.2, 0.4]", levels))
    for engine in ("reference", "cycles"):
        done = run("render", scene, "--engine", engine, "--out", tmp_path / "a.png", "--size=20x12")
        assert done.returncode == 0, done.stderr
        picture = pixels(tmp_path / "a.png")
        assert picture.shape == (12, 20, 3)
        assert picture[0, 0].tolist() == [26, 51, 255]


@pytest.mark.once
def test_a_linear_scenes_png_is_srgb_encoded(tmp_path):
    api.render(write_scene(tmp_path, BRIGHT), tmp_path / "a.png")
    assert pixels(tmp_path / "a.png")[0, 0].tolist() == [89, 124, 255]


@pytest.mark.parametrize(
    ("text", "light"),
    [(SCENE, to_linear([0.1, 0.2, 0.4])), (BRIGHT, [0.1, 0.2, 3.0])],
    ids=["display", "linear"],
)
def test_an_exr_holds_scene_linear_light(tmp_path, text, light):
    from classic_shading.blender.data.images import read_pixels

    api.render(write_scene(tmp_path, text), tmp_path / "a.exr")
    np.testing.assert_allclose(read_pixels(tmp_path / "a.exr")[0, 0, :3], light, atol=1e-5)


@pytest.mark.once
@pytest.mark.parametrize("engine", ["reference", "cycles"])
def test_samples_blend_the_silhouette(tmp_path, engine):
    scene = write_scene(tmp_path, SCENE.replace("position = [3, 4, 5, 1]", "diffuse = [0, 0, 0]"))

    def shades(samples):
        out = tmp_path / "a.png"
        assert run("render", scene, "--engine", engine, "--out", out, "--samples", samples).stdout
        return len(np.unique(pixels(out)[:, 24:].reshape(-1, 3), axis=0))

    # Unlit, the right half is only clay and background.
    assert shades(1) == 2
    assert shades(16) > 8


def test_convert_carries_materials_and_lights_through_a_blend(scene_file, tmp_path):
    assert run("convert", scene_file, "--out", tmp_path / "a.blend").returncode == 0
    assert run("convert", tmp_path / "a.blend", "--out", tmp_path / "back.toml").returncode == 0
    back = formats.read(tmp_path / "back.toml")
    assert back.materials["brass"].diffuse == pytest.approx((0.78, 0.57, 0.11))
    assert back.materials["clay"].model == "lambert"
    assert back.lights[0].position == pytest.approx((3, 4, 5, 1))


@pytest.mark.once
def test_convert_says_what_a_format_cannot_hold(scene_file, tmp_path):
    done = run("convert", scene_file, "--out", tmp_path / "a.mtl")
    assert done.returncode == 0
    assert done.stderr.startswith("warning: ")
    assert "light" in done.stderr
    assert formats.read(tmp_path / "a.mtl").materials["brass"].shininess == 28


@pytest.mark.once
def test_progress_on_a_terminal_is_one_line_that_is_erased(scene_file, tmp_path):
    screen, terminal = pseudo_terminal()
    command = [*COMMAND, "render", scene_file, "--out", tmp_path / "a.png"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, text=True)
    os.close(terminal)
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    assert done.stdout == f"Wrote {tmp_path / 'a.png'}\n"
    assert "[1/1] starting Blender" in shown
    assert "\n" not in shown
    assert shown.endswith("\r\x1b[K")


@pytest.mark.once
def test_help_and_version_return_instead_of_exiting(capsys):
    assert cli.main(["--version"]) == 0
    assert capsys.readouterr().out == f"classic-shading {__version__}\n"
    assert cli.main(["compare", "--help"]) == 0
    assert "--against" in capsys.readouterr().out
