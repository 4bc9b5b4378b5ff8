"""Files of format 1 keep their picture and their users' edits, and gain what format 2 brought.

The first release saved `format_1_edited.blend` in Blender 4.2. Then, as a user might: the sun's
gain was halved by a node inside its group, the driver of the spot's Y got "+ 0.5", and a copy of a
group was kept as "My Reach". The bulb is keyed to cross over between frames 1 and 2.
"""

from pathlib import Path

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SPOT, SUN
from classic_shading.blender import sync
from classic_shading.blender.nodes import library
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene
from mathutils import Euler
from proof import assert_exact, on_shelves, opened, rendered_in_stock_blender, reopened

TURN = Euler((0.1, 0.2, 0.3))
PLAIN = Path(__file__).with_name("format_1_blender_4_2.blend")
EDITED = Path(__file__).with_name("format_1_edited.blend")


def versions():
    every = (*bpy.data.scenes, *bpy.data.lights, *bpy.data.materials, *bpy.data.node_groups)
    return {each["classic_version"] for each in every if "classic_version" in each}


def picture(frame=1):
    bpy.context.scene.frame_set(frame)
    return engines.render(bpy.context.scene, "cycles")


def test_opening_keeps_the_picture_and_the_users_edits(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(EDITED))
    before = [picture(frame) for frame in (1, 2)]
    assert versions() == {1} and np.abs(before[0] - before[1]).max() > 0.1
    bpy.ops.wm.open_mainfile(filepath=str(EDITED))
    assert not sync.everything()
    assert versions() == {2}
    assert "Half" in next(library.groups("slot:1")).nodes and "My Reach" in bpy.data.node_groups
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "migrated.blend"), copy=True)
    after = rendered_in_stock_blender(tmp_path / "migrated.blend", tmp_path, (1, 2))
    np.testing.assert_allclose(after, before, atol=1 / 255)


def test_an_opened_file_moves_its_lamps_without_refreshing_materials(handlers, refreshed):
    bpy.ops.wm.open_mainfile(filepath=str(PLAIN))
    assert versions() == {2}
    for name in ("Classic Directional", "Classic Point", "Classic Spot"):
        assert refreshed(lambda name=name: bpy.data.objects[name].location.rotate(TURN)) == 0
    assert refreshed(bpy.ops.mesh.primitive_cube_add) == 0


def test_a_migrated_file_is_exact_and_is_not_called_stale():
    source = OpenScene(PLAIN)
    assert versions() == {2} and not source.warnings
    bpy.data.objects["Classic Spot"].location.x += 1
    assert_exact(source, "cycles")


@pytest.mark.parametrize("link", [False, True], ids=["appended", "linked"])
def test_a_material_of_format_1_takes_this_files_lamps(link, handlers, tmp_path):
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SPOT, SUN, POINT)), (48, 48))
    with bpy.data.libraries.load(str(PLAIN), link=link) as (_, wanted):
        wanted.materials = ["pixel"]
    bpy.data.objects["Sphere"].data.materials[0] = wanted.materials[0]
    bpy.context.view_layer.update()
    assert versions() == ({1, 2} if link else {2})
    assert_exact(reopened(tmp_path), "cycles")
