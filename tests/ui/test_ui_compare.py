import os

import bpy
import classic_shading
import pytest
from classic_shading.blender.ui.comparison import current


def test_an_unsaved_file_is_compared_and_stays_unsaved(ops, brass):
    manager = bpy.context.window_manager
    manager.classic_shading_engines, manager.classic_shading_percentage = {"cycles"}, 5
    assert ops.compare() == {"FINISHED"}
    (result,) = current.report.results
    assert result.passed and result.size == [96, 54]
    assert ops.open_report.poll() and bpy.data.filepath == ""
    assert bpy.context.scene.view_settings.view_transform == "AgX"


@pytest.mark.once
def test_a_material_that_cannot_be_judged_fails_until_it_is_left_out(ops, brass):
    manager = bpy.context.window_manager
    manager.classic_shading_engines, manager.classic_shading_percentage = {"cycles"}, 5
    placed = bpy.context.object
    misty = placed.active_material.copy()
    placed.data.materials.append(misty)
    for face in placed.data.polygons:
        face.material_index = face.normal.z > 0.5
    tree = misty.node_tree
    volume = tree.nodes.new("ShaderNodeVolumeAbsorption")
    tree.links.new(volume.outputs[0], tree.get_output_node("ALL").inputs["Volume"])

    ops.compare()
    assert (current.report.passed, current.unjudged) == (False, {misty.name})
    ops.compare(leave_out=True)
    (result,) = current.report.results
    assert result.passed and 0.2 < result.judged_share < 0.9
    assert not current.unjudged


@pytest.mark.parametrize("how", ["button", "disabling"])
def test_stopping_ends_the_child_and_removes_the_copy(ops, brass, how):
    current.start(bpy.context.scene, ["cycles"], 5)
    pid, folder = current._job.pid, current._folder
    assert not ops.compare.poll()
    ops.cancel_compare() if how == "button" else classic_shading.unregister()
    assert not current.running and not folder.exists()
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_there_is_nothing_to_compare_without_a_camera(ops, brass):
    assert ops.compare.poll()
    bpy.context.scene.camera = None
    assert not ops.compare.poll()
