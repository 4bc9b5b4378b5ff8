"""In a scene that shows an exact material, Blender's own lamps and world light it."""

import math

import bpy
import classic_shading
import numpy as np
import pytest
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.convert import adopt
from classic_shading.blender.data import compat, settings
from classic_shading.blender.lamps import rig
from classic_shading.blender.render import engines, notices
from classic_shading.scene import Light, Material
from classic_shading.scene.picture import to_display
from proof import assert_exact, rendered_in_stock_blender, reopened

# A point lamp of this power, one unit from a white wall, makes it white.
WHITE_AT_ONE = 4 * math.pi**2


@pytest.fixture
def floor():
    """A white exact floor in linear light, seen from above, with the add-on enabled."""
    classic_shading.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
    scene.render.resolution_x = scene.render.resolution_y = 9
    scene.cycles.use_denoising, scene.render.dither_intensity = False, 0
    bpy.ops.object.camera_add(location=(0, 0, 5))
    scene.camera = bpy.context.object
    bpy.ops.mesh.primitive_plane_add(size=20)
    white = Material(model="lambert", diffuse=(1, 1, 1), ambient=(1, 1, 1))
    bpy.context.object.data.materials.append(materials.new("Floor", white))
    settings.ensure(scene)
    settings.put(scene, "color_space", "linear")
    settings.put(scene, "ambient", (0, 0, 0))
    update()
    yield scene
    classic_shading.unregister()


def update():
    bpy.context.view_layer.update()


def middle():
    return engines.render(bpy.context.scene, "cycles")[4, 4]


def plain(name, power=WHITE_AT_ONE, color=(1, 1, 1), height=2, into=None):
    lamp = bpy.data.objects.new(name, bpy.data.lights.new(name, "POINT"))
    lamp.location.z, lamp.data.energy, lamp.data.color = height, power, color
    (into or bpy.context.scene.collection).objects.link(lamp)
    return lamp


def notice(key):
    return next((each for each in notices.of(bpy.context.scene) if each.key == key), None)


def test_a_lamp_from_the_add_menu_lights_at_once_and_plays_without_the_add_on(floor, tmp_path):
    bpy.ops.object.light_add(type="POINT", location=(0, 0, 2))
    data = bpy.context.object.data
    assert lamps.is_ours(bpy.context.object) and not lamps.get(data, "shadows")
    for frame, color in ((1, (1, 0, 0)), (2, (0, 0.5, 0))):
        data.color, data.energy = color, frame * WHITE_AT_ONE
        data.keyframe_insert("color", frame=frame)
        data.keyframe_insert("energy", frame=frame)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    first, second = rendered_in_stock_blender(tmp_path / "a.blend", tmp_path, (1, 2))
    wanted = to_display(np.array([(0.25, 0, 0), (0, 0.25, 0)]))
    np.testing.assert_allclose([first[4, 4], second[4, 4]], wanted, atol=1 / 255)


def test_an_appended_lamp_lights_and_a_released_one_stays_out(floor, tmp_path):
    lamp = plain("Bulb", color=(0, 0, 1))
    bpy.data.libraries.write(str(tmp_path / "lamp.blend"), {lamp})
    bpy.data.objects.remove(lamp)
    bpy.ops.wm.append(directory=f"{tmp_path}/lamp.blend/Object/", filename="Bulb")
    update()
    assert middle() == pytest.approx((0, 0, 0.25), abs=1e-3)
    adopt.release_lamp(bpy.data.objects["Bulb"])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert not middle().any()
    bpy.data.objects["Bulb"].data.classic_shading_shines = True
    assert middle() == pytest.approx((0, 0, 0.25), abs=1e-3)


def test_a_scene_with_no_exact_material_keeps_its_lamps_as_they_are(floor):
    bpy.data.objects["Plane"].data.materials.clear()
    lamp = plain("Bulb")
    update()
    sync.everything()
    assert not [key for key in lamp.data.keys() if "classic" in key]  # noqa: SIM118


def test_adopt_lamp_still_gives_an_automatic_lamp_its_shadows(floor):
    bpy.ops.object.light_add(type="SUN")
    bpy.ops.classic_shading.adopt_lamp()
    assert lamps.get(bpy.context.object.data, "shadows")


@pytest.mark.once
def test_on_the_screen_a_lamp_turned_up_stays_near_the_brightness_of_real_light(floor):
    """Ten times the power is 2.8 times the screen value, and must not become 10 times."""
    settings.put(floor, "color_space", "display")
    bpy.ops.object.light_add(type="POINT")
    lamp = bpy.context.object
    lamp.location.z = 6
    for power in (100, 1000):
        lamp.data.energy = power
        real = to_display(power / WHITE_AT_ONE / 36)
        assert 0.75 * real < middle()[0] < 1.35 * real


def test_past_the_limit_the_brightest_shine_and_the_rest_are_named(floor, tmp_path):
    made = [plain(f"L{n}", 0.01 if n in (3, 9) else 1) for n in range(34)]
    update()
    assert set(made) - set(rig.wired_lamps(floor)) == {made[3], made[9]}
    assert '"L3", "L9"' in notice("too_many").message
    made[3].data.energy, made[20].location.z = 5, 50
    update()
    assert set(made) - set(rig.wired_lamps(floor)) == {made[9], made[20]}
    assert middle()[0] == pytest.approx((31 + 5) / WHITE_AT_ONE / 4, rel=1e-3)
    assert_exact(reopened(tmp_path), "cycles")


@pytest.mark.parametrize("how", ["instanced", "linked", "background scene"])
def test_indirect_lamps_are_named_and_their_copies_light_exact_materials_alone(
    floor, tmp_path, how
):
    lamps_only = bpy.data.collections.new("Lamps")
    plain("Far", color=(1, 0, 0), height=1 if how == "instanced" else 2, into=lamps_only)
    if how == "instanced":
        holder = bpy.data.objects.new("Holder", None)
        holder.instance_type, holder.instance_collection = "COLLECTION", lamps_only
        holder.location.z = 1
        floor.collection.objects.link(holder)
    elif how == "linked":
        bpy.data.libraries.write(str(tmp_path / "set.blend"), {lamps_only})
        bpy.data.batch_remove([*lamps_only.objects, lamps_only])
        with bpy.data.libraries.load(str(tmp_path / "set.blend"), link=True) as (_, wanted):
            wanted.collections = ["Lamps"]
        floor.collection.children.link(wanted.collections[0])
    else:
        floor.background_set = bpy.data.scenes.new("Set")
        floor.background_set.collection.children.link(lamps_only)
    bpy.ops.mesh.primitive_plane_add(size=0.5, location=(1.2, 0, 0.1))

    def ordinary_surface():
        floor.cycles.samples, floor.render.filepath = 64, str(tmp_path / "a.png")
        bpy.ops.render.render(write_still=True)
        return np.reshape(bpy.data.images.load(floor.render.filepath).pixels[:], (9, 9, 4))[4, 7, 0]

    floor.cycles.max_bounces, floor.cycles.filter_width = 0, 0.01
    bpy.data.objects["Plane"].visible_diffuse = bpy.data.objects["Plane"].visible_glossy = False
    before = ordinary_surface()
    assert '"Far"' in notice("instanced_lamps").message
    bpy.ops.classic_shading.fix(notice="instanced_lamps")
    assert not notice("instanced_lamps")
    assert before > 0.2 and ordinary_surface() == pytest.approx(before, abs=2 / 255)
    assert middle() == pytest.approx((0.25, 0, 0), abs=1e-3)


def highlight(lamp):
    update()
    held = bpy.context.evaluated_depsgraph_get().scene_eval["classic_rig"]
    return held[f"specular{rig.wired_lamps(bpy.context.scene).index(lamp)}"][:3]


@pytest.mark.parametrize("set_apart_by", ["put", "the switch", "a script with no add-on"])
def test_the_highlight_follows_the_lamps_color_until_it_is_set_apart(floor, set_apart_by):
    bpy.ops.classic_shading.add_light(kind="point")
    for lamp in (bpy.context.object, plain("Plain")):
        update()
        lamp.data.color = (0, 1, 0)
        assert highlight(lamp) == lamps.get(lamp.data, "specular") == (0, 1, 0)
    if set_apart_by == "put":
        lamps.put(lamp.data, "specular", (0, 1, 0))
    elif set_apart_by == "the switch":
        lamp.data.classic_shading_highlight_follows = False
    else:
        sync.unregister()
        lamp.data["classic_specular"][:] = (0, 1, 0)
    lamp.data.color = (1, 0, 0)
    assert highlight(lamp) == lamps.get(lamp.data, "specular") == (0, 1, 0)


def test_a_highlight_of_another_hue_than_its_light_stays(floor):
    lamp = lamps.add(floor, Light(diffuse=(1, 0.5, 0), specular=(1, 1, 1)))
    lamp.data.color = (0, 0, 1)
    assert highlight(lamp) == (1, 1, 1)


def test_the_ambient_light_follows_the_world_without_the_add_on(floor, tmp_path, refreshed):
    floor.world = bpy.data.worlds.new("Sky")
    background = compat.node_tree(floor.world).nodes["Background"]
    background.inputs["Color"].default_value = (0.1, 0.2, 0.4, 1)
    dark = plain("Dark", power=0)
    floor.classic_shading_ambient_from_world = True
    for frame in (1, 2):
        background.inputs["Strength"].default_value = frame
        background.inputs["Strength"].keyframe_insert("default_value", frame=frame)
    settings.put(floor, "color_space", "display")
    assert refreshed(lambda: setattr(dark, "location", (1, 1, 1))) == 0
    assert refreshed(lambda: dark.select_set(True)) == 0
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    first, second = rendered_in_stock_blender(tmp_path / "a.blend", tmp_path, (1, 2))
    wanted = to_display(np.array([(0.1, 0.2, 0.4), (0.2, 0.4, 0.8)]))
    np.testing.assert_allclose([first[4, 4], second[4, 4]], wanted, atol=1 / 255)


def test_the_ambient_light_follows_a_new_image_and_stops_when_it_is_set(floor):
    def ambient():
        update()
        return settings.get(bpy.context.evaluated_depsgraph_get().scene_eval, "ambient")

    floor.world = bpy.data.worlds.new("Sky")
    floor.classic_shading_ambient_from_world = True
    tree = compat.node_tree(floor.world)
    panorama = tree.nodes.new("ShaderNodeTexEnvironment")
    panorama.image = bpy.data.images.new("Half", 2, 2, float_buffer=True)
    panorama.image.pixels = (0, 0, 0, 1) * 2 + (3, 1, 0, 1) * 2
    tree.links.new(panorama.outputs["Color"], tree.nodes["Background"].inputs["Color"])
    assert ambient() == pytest.approx((1.5, 0.5, 0))
    noise = tree.nodes.new("ShaderNodeTexNoise")
    tree.links.new(noise.outputs["Color"], tree.nodes["Background"].inputs["Color"])
    assert ambient() == pytest.approx((1.5, 0.5, 0)) and notice("world")
    floor.world = None
    assert ambient() == (0, 0, 0) and not notice("world")
    floor.world = bpy.data.worlds["Sky"]
    tree.nodes.remove(noise)
    settings.put(floor, "ambient", (0.5, 0.5, 0.5))
    assert ambient() == (0.5, 0.5, 0.5) and not floor.classic_shading_ambient_from_world
