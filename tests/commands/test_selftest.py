"""`classic-shading selftest`, and `--device`."""

import getpass

import bpy
import pytest
from classic_shading import api
from classic_shading.api import SelfTestReport
from classic_shading.blender.render import devices
from classic_shading.compare.results import Result
from classic_shading.samples.selftest import SCENES
from commands.running import assert_refused, report_of, run


@pytest.mark.once
def test_every_built_in_scene_passes_in_cycles_with_all_its_materials_in_view(tmp_path):
    done = run("selftest", "--engines", "cycles", "--out", tmp_path, "--quiet")
    assert done.returncode == 0, done.stdout + done.stderr
    summary = (tmp_path / "selftest.txt").read_text(encoding="utf-8")
    assert done.stdout.startswith(summary)
    assert "self-test: passed" in summary and f"Blender {bpy.app.version_string}" in summary
    assert ": 12 of 12 passed" in summary
    assert str(tmp_path) not in summary and getpass.getuser() not in summary
    for result in report_of(tmp_path)["results"]:
        assert set(result["materials"]) == set(SCENES[result["scene"]]().materials)
        assert result["judged_share"] == 1 and result["device"] in summary


def test_eevee_names_its_gpu_and_driver(tmp_path):
    report = api.selftest(tmp_path, engines="eevee", scenes="transparency")
    assert report.passed, report.summary
    renderer, vendor, driver = report.results[0].device.split("; ")
    assert renderer and vendor and driver.split()[0] in ("OpenGL", "Vulkan", "Metal")
    assert f"EEVEE on {renderer}; {vendor}; {driver}: 1 of 1 passed" in report.summary


def test_the_summary_lists_what_failed_and_why(tmp_path):
    results = (
        Result("fog", None, "eevee", "crashed", "Blender crashed (SIGSEGV)", log="/home/ada/x"),
        Result("toon", None, "eevee", "passed", device="RX 580"),
    )
    first, _, *rest = SelfTestReport(tmp_path, results, "4.5").summary.splitlines()
    assert first.endswith("self-test: FAILED")
    assert rest == ["EEVEE on RX 580: 1 of 2 passed", "  fog crashed: Blender crashed (SIGSEGV)"]


@pytest.mark.once
def test_an_unknown_scene_or_device_is_refused(scene_file, tmp_path):
    out = tmp_path / "out"
    assert_refused(run("selftest", "--out", out, "--scenes", "shadow"), 'did you mean "shadows"')
    assert_refused(run("compare", scene_file, "--out", out, "--device", "optics"), '"optix"')
    assert not out.exists()


def test_a_gpu_that_is_not_there_is_refused_and_not_replaced_by_the_cpu(scene_file, tmp_path):
    # No machine has both.
    absent = "hip" if devices.resolve("auto") == "metal" else "metal"
    done = run("render", scene_file, "--out", tmp_path / "a.png", "--device", absent)
    assert_refused(done, f'device is "{absent}", but Cycles finds no', "--device cpu")
    assert not (tmp_path / "a.png").exists()
