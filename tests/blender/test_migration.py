"""Files of earlier formats keep their picture and their users' edits, and gain what came since.

The first release saved `format_1_edited.blend` in Blender 4.2. Then, as a user might: the sun's
gain was halved by a node inside its group, the driver of the spot's Y got "+ 0.5", and a copy of a
group was kept as "My Reach". The bulb is keyed to cross over between frames 1 and 2.

`format_2_asleep.blend` was written in Blender 4.5 as an automatic save of format 2 was: its two
classic lamps have no drivers. It also holds an ordinary lamp, "Plain", which lit nothing.
"""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SPOT, SUN
from classic_shading.blender import materials, sync
from classic_shading.blender.lamps import rig
from classic_shading.blender.nodes import library
from classic_shading.blender.render import engines, notices
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.reference import render
from mathutils import Euler
from proof import assert_exact, on_shelves, opened, rendered_in_stock_blender, reopened

TURN = Euler((0.1, 0.2, 0.3))
PLAIN = Path(__file__).with_name("format_1_blender_4_2.blend")
ASLEEP = Path(__file__).with_name("format_2_asleep.blend")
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
    assert versions() == {3}
    assert "Half" in next(library.groups("slot:1")).nodes and "My Reach" in bpy.data.node_groups
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "migrated.blend"), copy=True)
    after = rendered_in_stock_blender(tmp_path / "migrated.blend", tmp_path, (1, 2))
    np.testing.assert_allclose(after, before, atol=1 / 255)


def test_an_opened_file_moves_its_lamps_without_refreshing_materials(handlers, refreshed):
    bpy.ops.wm.open_mainfile(filepath=str(PLAIN))
    assert versions() == {3}
    for name in ("Classic Directional", "Classic Point", "Classic Spot"):
        assert refreshed(lambda name=name: bpy.data.objects[name].location.rotate(TURN)) == 0


def test_a_migrated_file_is_exact_and_is_not_called_stale():
    source = OpenScene(PLAIN)
    assert versions() == {3} and not source.warnings
    bpy.data.objects["Classic Spot"].location.x += 1
    assert_exact(source, "cycles")


@pytest.mark.parametrize("link", [False, True], ids=["appended", "linked"])
def test_a_material_of_format_1_takes_this_files_lamps(link, handlers, tmp_path):
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SPOT, SUN, POINT)), (48, 48))
    with bpy.data.libraries.load(str(PLAIN), link=link) as (_, wanted):
        wanted.materials = ["pixel"]
    bpy.data.objects["Sphere"].data.materials[0] = wanted.materials[0]
    bpy.context.view_layer.update()
    assert versions() == ({1, 3} if link else {3})
    assert_exact(reopened(tmp_path), "cycles")


def cut_normal_readers():
    trees = (*bpy.data.node_groups, *(each.node_tree for each in bpy.data.materials))
    nodes = (node for tree in trees for node in tree.nodes)
    return [
        x.id_data.name for x in nodes if getattr(x, "attribute_name", "") == "classic_cut_normal"
    ]


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="its glass has Geometry Nodes of Blender 4.5")
def test_a_file_saved_without_drivers_gets_them_back(handlers, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(ASLEEP))
    assert versions() == {3} and not any("classic_held" in x for x in bpy.data.node_groups)
    assert cut_normal_readers() == ["Classic Cut Normal"]
    assert not materials.find(bpy.data.materials["m"], "cut_normal")
    assert materials.find(bpy.data.materials["glass"], "cut_normal")
    sync.unregister()
    moved = replace(POINT, position=(2, 3, 4, 1), diffuse=(1, 0, 0.5))
    bulb = bpy.data.objects["Bulb"]
    bulb.location, bulb.data.color = moved.position[:3], moved.diffuse
    shown = {"m": GLOSSY, "glass": replace(GLOSSY, alpha=0.5)}
    wanted = render(on_shelves(shown, columns=2, lights=(moved, SUN)), (64, 48)).color
    np.testing.assert_allclose(picture(), wanted, atol=1 / 255)


def test_a_linked_material_of_format_2_takes_this_files_lamps(handlers, tmp_path):
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SUN, replace(POINT, diffuse=(0, 1, 0)))))
    with bpy.data.libraries.load(str(ASLEEP), link=True) as (_, wanted):
        wanted.materials = ["m"]
    bpy.data.objects["Sphere"].data.materials[0] = wanted.materials[0]
    assert_exact(reopened(tmp_path), "cycles")


def test_a_lamp_that_lit_nothing_stays_dark_until_its_notice_is_followed(handlers):
    def shining():
        bpy.context.view_layer.update()
        return {each.name for each in rig.wired_lamps(bpy.context.scene)}

    bpy.ops.wm.open_mainfile(filepath=str(ASLEEP))
    bpy.ops.object.light_add(type="SUN")
    assert shining() == {"Bulb", "Classic Directional", "Sun"}
    (offer,) = [each for each in notices.of(bpy.context.scene) if each.key == "earlier_lamps"]
    assert '"Plain"' in offer.message
    offer.fix()
    assert shining() == {"Bulb", "Classic Directional", "Sun", "Plain"}
