import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps
from classic_shading.blender.data import rig_layout, settings
from classic_shading.blender.lamps import guides, rig
from classic_shading.blender.shadows.maps import store
from classic_shading.scene import Light

VIEW = np.array([0, -1, 0]), np.array([0, 0, 1])


@pytest.mark.parametrize("kind", ["sun", "point", "spot", "area", "ambient"])
def test_a_light_is_added_at_the_cursor_selected_and_rigged(ops, kind):
    bpy.context.scene.cursor.location = (1, 2, 3)
    ops.add_light(kind=kind)
    (lamp,) = bpy.context.selected_objects
    assert lamp == bpy.context.object and tuple(lamp.location) == (1, 2, 3)
    assert lamps.read(lamp).kind == kind.replace("sun", "directional")
    assert len(rig_layout.features(bpy.context.scene)) == lamps.read(lamp).points


def test_a_set_up_is_fixed_to_the_camera_and_needs_one(ops):
    scene = bpy.context.scene
    ops.add_setup(setup="three_point")
    assert [each.parent for each in bpy.context.selected_objects] == [scene.camera] * 3
    scene.camera = None
    assert not ops.add_setup.poll()


def test_a_33rd_light_is_refused(ops):
    ops.add_light(kind="area")
    lamps.put(bpy.context.object.data, "grid", (8, 4))
    count = len(bpy.data.objects)
    with pytest.raises(RuntimeError, match="33 lights; the limit is 32"):
        ops.add_light(kind="point")
    assert len(bpy.data.objects) == count


def test_fixing_a_light_to_the_camera_does_not_move_it(ops):
    bpy.context.scene.cursor.location = (1, 2, 3)
    ops.add_light(kind="spot")
    lamp = bpy.context.object
    for fixed, space in ((True, "eye"), (False, "world")):
        bpy.context.view_layer.update()
        lamp.classic_shading_on_camera = fixed
        bpy.context.view_layer.update()
        assert lamps.read(lamp, bpy.context.scene).space == space
        assert tuple(lamp.matrix_world.translation) == pytest.approx((1, 2, 3), abs=1e-5)


def test_barn_doors_and_a_grid_can_be_added_later(ops):
    ops.add_light(kind="point")
    data = bpy.context.object.data
    data.classic_shading_flaps = True
    assert rig_layout.features(bpy.context.scene) == [(True, False)]
    data.type = "AREA"
    ops.edit_grid()
    assert tuple(data["classic_grid"]) == (2, 2) and not ops.edit_grid.poll()


def test_fitting_a_lamp_changes_its_power_and_not_its_light(ops):
    ops.add_light(kind="point")
    lamp, power = bpy.context.object, bpy.context.object.data.energy
    bpy.context.scene.cursor.location = (0, 0, -6)
    bpy.context.view_layer.update()
    ops.fit_lamp()
    assert lamp.data.energy == pytest.approx(4 * power)
    assert lamps.read(lamp).diffuse == pytest.approx((1, 1, 1))


def test_the_sidebars_choices_are_the_scenes_settings(brass):
    scene = bpy.context.scene
    scene.classic_shading_term, scene.classic_shading_fog_mode = "specular", "exp2"
    assert (settings.get(scene, "term"), settings.get(scene, "fog_mode")) == ("specular", "exp2")


def test_shadows_are_baked_only_once_a_light_casts_them(ops, brass):
    scene = bpy.context.scene
    settings.put(scene, "baked_shadows", True)
    assert not ops.bake_shadows.poll()
    settings.put(scene, "shadow_map_size", 64)
    lamps.put(rig.plan(scene)[0].lamp.data, "shadows", True)
    bpy.context.view_layer.update()
    assert store.is_stale(scene)
    ops.bake_shadows()
    assert not store.is_stale(scene)


@pytest.mark.parametrize("attenuation", [(1, 0.5, 0), (0, 0, 0.1), (0.5, 0.2, 0.3)])
def test_the_rings_lie_where_the_light_has_their_brightness(attenuation):
    light = Light(position=(1, 2, 3, 1), attenuation=attenuation)
    rings = guides.guides(light, *VIEW)
    assert {"50%", "10%"} <= {each.label for each in rings}
    for ring in rings:
        distance = np.linalg.norm(ring.points - (1, 2, 3), axis=1)
        brightness = 100 / np.polyval(attenuation[::-1], distance)
        assert brightness == pytest.approx(float(ring.label[:-1]))


def test_a_light_that_never_fades_has_no_rings():
    assert guides.guides(Light(position=(0, 0, 0, 1)), *VIEW) == []


def test_the_cone_is_drawn_at_the_cutoff_and_at_half_brightness():
    light = Light(position=(0, 0, 0, 1), spot_direction=(1, 0, 0), spot_cutoff=40, spot_exponent=8)
    rim, *_, half = guides.guides(light, *VIEW)
    rim_cosine, half_cosine = (
        x.points[:, 0] / np.linalg.norm(x.points, axis=1) for x in (rim, half)
    )
    assert np.degrees(np.arccos(rim_cosine)) == pytest.approx(40)
    assert half_cosine**8 == pytest.approx(0.5)
