"""Whatever an artist does to a lamp, the picture is that of the lights they now see."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from cases import GLOSSY, POINT, SPOT, SUN
from classic_shading.blender import lamps, sync
from classic_shading.blender.nodes import library
from classic_shading.blender.render import engines, notices
from classic_shading.reference import render
from classic_shading.scene import Light
from proof import on_shelves, opened

SIZE = (48, 48)
BULB = replace(POINT, name="Bulb")
SCENE = on_shelves({"m": GLOSSY}, columns=1, lights=(BULB, SUN))


@pytest.fixture
def bulb():
    opened(SCENE, SIZE)
    return bpy.data.objects["Bulb"]


def assert_lit_by(*lights):
    """A render with no help from `sync` but what the handlers give, if they are on."""
    seen = engines.render(bpy.context.scene, "cycles")
    np.testing.assert_allclose(
        seen, render(replace(SCENE, lights=lights), SIZE).color, atol=0.5 / 255
    )


def node_trees():
    return {(tree.name, node.as_pointer()) for tree in bpy.data.node_groups for node in tree.nodes}


def test_moving_recolouring_and_renaming_need_no_add_on_and_rebuild_nothing(bulb):
    before = node_trees()
    bulb.location, bulb.data.color, bulb.name = (2, 3, 4), (1, 0, 0.5), "Renamed"
    lamps.put(bulb.data, "attenuation", (1, 0.1, 0))
    assert not sync.everything()
    assert_lit_by(
        replace(BULB, position=(2, 3, 4, 1), diffuse=(1, 0, 0.5), attenuation=(1, 0.1, 0)), SUN
    )
    assert node_trees() == before


def test_power_scales_all_three_colours(bulb):
    bulb.data.energy *= 0.5
    halved = {
        key: np.multiply(getattr(BULB, key), 0.5) for key in ("ambient", "diffuse", "specular")
    }
    assert_lit_by(replace(BULB, **halved), SUN)


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="lamps have no Temperature before 4.5")
def test_temperature_tints_all_three_colours(bulb):
    bulb.data.temperature = 3000
    assert_lit_by(BULB, SUN)
    bulb.data.use_temperature = True
    tint = np.array(bulb.data.temperature_color)
    assert tint[0] > 1.5 * tint[1] > 3 * tint[2]
    warm = {key: tint * getattr(BULB, key) for key in ("ambient", "diffuse", "specular")}
    assert_lit_by(replace(BULB, **warm), SUN)
    assert lamps.read(bulb).specular == pytest.approx(warm["specular"])


def test_a_lamp_follows_its_parent(bulb):
    bulb.parent = parent = bpy.data.objects.new("Arm", None)
    bpy.context.scene.collection.objects.link(parent)
    parent.rotation_euler.z, parent.scale = np.pi, (2, 2, 2)
    assert_lit_by(replace(BULB, position=(10, -2, 10, 1)), SUN)


def test_keyframes_move_and_hide_a_lamp(bulb):
    for frame, x, hidden in ((1, -5, False), (2, 4, False), (3, 4, True)):
        bulb.location.x, bulb.hide_render = x, hidden
        bulb.keyframe_insert("location", frame=frame)
        bulb.keyframe_insert("hide_render", frame=frame)
    for frame, lights in ((1, [BULB]), (2, [replace(BULB, position=(4, 1, 5, 1))]), (3, [])):
        bpy.context.scene.frame_set(frame)
        assert_lit_by(*lights, SUN)


def test_a_lamp_hidden_only_in_the_viewport_still_lights_the_render(bulb, handlers):
    bulb.hide_set(True)
    bulb.hide_viewport = True
    bulb.location.x = 4
    bpy.context.view_layer.update()
    assert_lit_by(replace(BULB, position=(4, 1, 5, 1)), SUN)


def test_a_lamp_that_becomes_a_spot_gets_its_cone(bulb):
    bulb.data.type = "SPOT"
    bulb.data.spot_size, bulb.data.spot_blend = np.radians(100), 0.5
    assert_lit_by(replace(BULB, spot_cutoff=50, spot_softness=0.5), SUN)


@pytest.mark.parametrize("index", [0, 1])
def test_a_deleted_lamp_goes_dark_without_the_add_on(bulb, index):
    assert_lit_by(BULB, SUN)
    bpy.data.objects.remove([bulb, bpy.data.objects["Classic Directional"]][index])
    bpy.context.view_layer.update()
    assert_lit_by([SUN, BULB][index])


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_shines_too(bulb, handlers, linked):
    bulb.select_set(True)
    bpy.ops.object.duplicate(linked=linked)
    bpy.context.selected_objects[0].location.x = 5
    assert_lit_by(BULB, replace(BULB, position=(5, 1, 5, 1)), SUN)


def test_a_collection_hides_and_excludes_its_lamps(bulb, handlers):
    scene, group = bpy.context.scene, bpy.data.collections.new("Lamps")
    scene.collection.children.link(group)
    group.objects.link(bulb)
    scene.collection.objects.unlink(bulb)
    assert_lit_by(BULB, SUN)
    group.hide_render = True
    assert_lit_by(SUN)
    group.hide_render = False
    bpy.context.view_layer.layer_collection.children["Lamps"].exclude = True
    assert_lit_by(SUN)


def test_with_the_last_lamp_gone_only_ambient_light_is_left(bulb, handlers):
    bpy.data.batch_remove([each for each in bpy.data.objects if each.type == "LIGHT"])
    assert_lit_by()
    assert [each.key for each in notices.of(bpy.context.scene)] == ["no_lights"]


def test_the_shader_has_a_link_for_each_light_in_use_and_no_more(bulb, handlers):
    def links():
        bpy.context.view_layer.update()
        (chain,) = library.groups("sum")
        return sum(node.type == "FRAME" for node in chain.nodes)

    assert links() == 2
    lamps.add(bpy.context.scene, SPOT)
    assert links() == 3
    assert_lit_by(BULB, SUN, SPOT)
    bpy.data.objects.remove(bulb)
    assert links() == 2
    assert_lit_by(SUN, SPOT)


def test_a_33rd_lamp_is_noticed(bulb):
    for _ in range(31):
        lamps.add(bpy.context.scene, Light())
    assert "too_many" in [each.key for each in notices.of(bpy.context.scene)]


def test_every_driver_runs_without_python(bulb):
    lamps.add(bpy.context.scene, Light(position=(0, 0, 3, 1), area=(1, 1), flaps=(9, 9, 9, 9)))
    sync.everything()
    owners = [*bpy.data.scenes, *bpy.data.node_groups, *bpy.data.lights]
    drivers = [
        c.driver for each in owners if each.animation_data for c in each.animation_data.drivers
    ]
    assert drivers and all(each.type == "SUM" or each.is_simple_expression for each in drivers)
