"""What `compare` leaves out of its verdict, and when."""

import classic_shading
import pytest
from commands.running import assert_refused, edit_blend, report_of, run, write_scene

pytestmark = pytest.mark.once


def test_it_fails_by_name_until_it_is_left_out(scene_file, tmp_path):
    blend, out = tmp_path / "balls.blend", tmp_path / "report"
    classic_shading.build(scene_file, blend)
    script = """
        tree = bpy.data.materials["clay"].node_tree
        volume = tree.nodes.new("ShaderNodeVolumeAbsorption")
        tree.links.new(volume.outputs[0], tree.get_output_node("ALL").inputs["Volume"])
    """
    edit_blend(blend, script)
    command = "compare", blend, "--engines", "cycles", "--out", out

    done = run(*command)
    assert done.returncode == 1
    assert 'material "clay" cannot be judged (it has a volume)' in done.stdout
    done = run(*command, "--leave-out", "clay")
    assert done.returncode == 0
    assert "Passed, with as few as " in done.stdout
    # The two balls mirror each other.
    assert report_of(out)["results"][0]["judged_share"] == pytest.approx(0.5, abs=0.01)
    assert_refused(run(*command, "--leave-out", "caly"), 'did you mean "clay"?')


def test_only_eevees_live_shadows_get_the_edge_allowance(scene_file, tmp_path):
    text = scene_file.read_text().replace("[3, 4, 5, 1]", "[6, 0.5, 2, 1]\nshadows = true")
    scene_file.write_text(text)
    report = classic_shading.compare(scene_file, tmp_path / "report", engines="cycles,eevee")
    cycles, eevee = report.results
    assert (report.passed, cycles.shadow_edge, eevee.shadow_edge.reach) == (True, None, 2)


CROSSING = """
version = 1
size = [48, 32]
camera = {eye = [0, 0, 5], target = [0, 0, 0]}
materials.red = {model = "lambert", emission = [1, 0, 0], diffuse = [0, 0, 0, 0.5]}
materials.blue = {model = "lambert", emission = [0, 0, 1], diffuse = [0, 0, 0, 0.5]}
objects = [
    {mesh = "plane", material = "red", rotation = [0, 40, 0], scale = [2, 2, 2]},
    {mesh = "plane", material = "blue", rotation = [0, -40, 0], scale = [2, 2, 2]},
]
"""


def test_glass_that_crosses_fails_in_eevee_alone_and_the_cause_is_named(tmp_path):
    scene_file = write_scene(tmp_path, CROSSING)
    report = classic_shading.compare(scene_file, tmp_path / "report", engines="cycles,eevee")
    cycles, eevee = report.results
    assert cycles.passed and not cycles.warnings
    assert not eevee.passed and "may be out of order" in eevee.warnings[0]
