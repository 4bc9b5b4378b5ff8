"""The Grade Pictures and self-test buttons, and the probe's table."""

from dataclasses import replace

import bpy
import classic_shading
import numpy as np
import pytest
from classic_shading.blender.ui import grading, selftest
from classic_shading.blender.ui.probe_drawing import Shown
from classic_shading.reference.probe import probe
from classic_shading.samples import LESSONS
from classic_shading.scene import Light
from PIL import Image, ImageOps


@pytest.mark.once
def test_pictures_of_the_open_scene_are_graded_into_a_new_folder(ops, brass, tmp_path):
    scene, folder = bpy.context.scene, tmp_path / "class"
    scene.render.resolution_percentage = 5
    (folder / "grades").mkdir(parents=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"), copy=True)
    classic_shading.render(tmp_path / "shot.blend", folder / "right.png", samples=16)
    ImageOps.flip(Image.open(folder / "right.png")).save(folder / "flipped.bmp")

    assert ops.grade(directory=str(folder)) == {"FINISHED"}
    grades = grading.current.report
    found = [(each.picture, each.status, each.mistakes) for each in grades.results]
    assert found == [("flipped.bmp", "failed", ["flipped_rows"]), ("right.png", "passed", [])]
    assert grades.csv == folder / "grades (2)" / "grades.csv" and ops.open_grades.poll()
    classic_shading.unregister()
    assert grades.csv.is_file()


@pytest.mark.parametrize("how", ["button", "disabling"])
def test_the_self_test_can_be_stopped_and_leaves_nothing(ops, how):
    selftest.current.start()
    folder = selftest.current._folder
    assert not ops.selftest.poll() and not ops.copy_selftest.poll()
    ops.cancel_selftest() if how == "button" else classic_shading.unregister()
    assert not selftest.current.running and not folder.exists()


@pytest.mark.once
@pytest.mark.parametrize("more_lights", [0, 11])
def test_the_probes_table_adds_up_in_lesson_1(more_lights):
    lesson = LESSONS["terms"].scene()
    more = [
        Light((i, -9, 3, 1), ambient=(0.013,) * 3, diffuse=(0.04,) * 3) for i in range(more_lights)
    ]
    scene = replace(lesson, lights=(*lesson.lights, *more))
    for x in np.linspace(2.9, 4.2, 5):
        shown = Shown(probe(scene, (x, -10, 0.3), (0, 1, 0)))
        headings, *rows = [cells for _, cells in shown.rows() if len(cells) > 1]
        assert headings[2:] == ["Ambient", "Diffuse", "Specular", "Total"]
        table = np.array([[cell.split() for cell in row[2:]] for row in rows], float)
        assert table[:-1].sum(axis=0) == pytest.approx(table[-1])
        assert table[:, :-1].sum(axis=1) == pytest.approx(table[:, -1])
        assert table[-1, -1] == pytest.approx(shown.probe.total, abs=0.00501)
        # The clay's Ka is (0.75, 0.3, 0.2), and the scene's ambient light is 0.3.
        assert table[0, 0] == pytest.approx((0.225, 0.09, 0.06), abs=0.0051)
