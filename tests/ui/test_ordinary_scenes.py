"""Exact materials among Blender's own defaults: fog, paint, Cycles' settings and the view."""

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import compat, settings, worlds
from classic_shading.blender.materials import scene_settings
from classic_shading.blender.render import engines, notices
from classic_shading.scene import Fog, Light, Material, Scene
from PIL import Image

BLACK = (0, 0, 0)
ORANGE = (0.8, 0.4, 0.2)
once = pytest.mark.once


def found():
    return {each.key: each for each in notices.of(bpy.context.scene)}


def update():
    bpy.context.scene.update_tag()
    bpy.context.view_layer.update()


def centre(folder):
    """The middle pixel of a saved Cycles render, in levels."""
    scene = bpy.context.scene
    scene.render.engine, scene.render.filepath = "CYCLES", str(folder / "a.png")
    scene.render.resolution_x = scene.render.resolution_y = 15
    scene.cycles.use_denoising = False
    engines.set_samples(scene, 1)
    bpy.ops.render.render(write_still=True)
    return np.asarray(Image.open(folder / "a.png"))[7, 7, :3].astype(int)


@pytest.fixture
def glowing(ops):
    """The default cube's material, which shows its orange emission and nothing else."""
    ops.apply_preset(preset="default", standard_view=True)
    material = bpy.context.object.active_material
    materials.write(material, Material(ambient=BLACK, diffuse=BLACK, emission=ORANGE))
    return material


def add_principled_floor():
    cube = bpy.context.object
    bpy.ops.mesh.primitive_plane_add(size=10, location=(0, 0, -1))
    bpy.context.object.data.materials.append(bpy.data.materials.new("Set"))
    bpy.context.view_layer.objects.active = cube


def as_an_earlier_release_stored(scene):
    del scene["classic_unfitted"]


@once
@pytest.mark.parametrize(("mode", "scale"), [("exp", 1), ("linear", 1), ("exp", 5)])
def test_ticking_fog_fades_the_model_halfway_to_the_world(glowing, tmp_path, mode, scale):
    scene = bpy.context.scene
    scene.camera.location *= scale
    bpy.context.object.scale *= scale
    scene.world.node_tree.nodes["Background"].inputs[0].default_value = (0, 0, 1, 1)
    scene.classic_shading_fog_mode = mode
    scene["classic_fog"] = True
    update()
    # The cube's near corner is a little closer than the cube as a whole.
    assert centre(tmp_path) == pytest.approx(255 * (0.55 * np.array(ORANGE) + (0, 0, 0.45)), abs=8)
    assert "fog" not in found()


@once
def test_fog_takes_the_average_of_a_panorama_and_keeps_what_the_user_set(glowing):
    scene, tree = bpy.context.scene, bpy.context.scene.world.node_tree
    node = tree.nodes.new("ShaderNodeTexEnvironment")
    node.image = bpy.data.images.new("Sky", 1, 2, float_buffer=True)
    node.image.pixels = (0, 0, 0, 1, 0.428, 0, 2, 1)
    tree.links.new(node.outputs[0], tree.nodes["Background"].inputs[0])
    scene["classic_fog_density"] = 0.3
    scene.keyframe_insert('["classic_fog"]')
    update()
    assert settings.get(scene, "fog_color") == pytest.approx((0.5, 0, 1), abs=1e-3)
    assert settings.get(scene, "fog_density") == 0.3

    scene["classic_fog_color"] = [0.0, 0.0, 0.0]
    update()
    assert settings.get(scene, "fog_color") == BLACK


@once
@pytest.mark.parametrize("source", ["scene file", "script", "earlier release"])
def test_default_fog_that_was_asked_for_stays_and_gets_a_notice(glowing, source):
    scene = bpy.context.scene
    if source == "scene file":
        settings.write(scene, Scene(fog=Fog()))
    elif source == "script":
        settings.put(scene, "fog", True)
    else:
        as_an_earlier_release_stored(scene)
        scene["classic_fog"] = True
    update()
    assert settings.read_fog(scene) == Fog()
    found()["fog"].fix()
    assert settings.get(scene, "fog_density") == pytest.approx(np.log(2) / 11.3, rel=0.02)
    assert "fog" not in found()


@once
def test_fog_that_is_first_ticked_in_an_older_file_is_fitted(glowing):
    scene = bpy.context.scene
    as_an_earlier_release_stored(scene)
    sync.everything()
    scene["classic_fog"] = True
    update()
    assert settings.get(scene, "fog_density") < 0.1


def paint(color, kind="BYTE_COLOR"):
    every = bpy.context.object.data.color_attributes
    for corner in every.new("Paint", kind, "CORNER").data:
        corner.color_srgb = (*color, 1)
    every.render_color_index = 0


@pytest.mark.parametrize("kind", ["BYTE_COLOR", "FLOAT_COLOR"])
def test_vertex_paint_shows_as_painted_in_either_colour_space(glowing, tmp_path, kind):
    paint((0.2, 0.6, 0.8), kind)
    glowing.classic_shading_color_material = "emission"
    assert centre(tmp_path) == pytest.approx((51, 153, 204), abs=1)
    bpy.context.scene.classic_shading_color_space = "linear"
    assert centre(tmp_path) == pytest.approx((51, 153, 204), abs=1)


@once
def test_baked_colours_show_as_the_material_did(ops, glowing, tmp_path):
    ops.bake_colors()
    materials.socket(glowing, "emission").default_value = (0, 0, 0, 1)
    glowing.classic_shading_color_material = "emission"
    assert centre(tmp_path) == pytest.approx((204, 102, 51), abs=1)
    ops.bake_colors()
    assert centre(tmp_path) == pytest.approx((204, 102, 51), abs=1)


@once
def test_a_files_own_vertex_colours_and_the_users_choice_are_not_encoded(ops, glowing, tmp_path):
    paint(ORANGE)
    glowing.classic_shading_color_encode = False
    glowing.classic_shading_color_material = "emission"
    assert not materials.choices_of(glowing).color_encode
    assert "paint" not in found()

    corners = "".join(f"v {x} {y} 0 0.8 0.4 0.2\n" for x, y in ((0, 0), (1, 0), (0, 1)))
    (tmp_path / "painted.obj").write_text(corners + "f 1 2 3\n")
    ops.import_file(filepath=str(tmp_path / "painted.obj"))
    (placed,) = (each for each in bpy.data.collections["painted"].objects if each.type == "MESH")
    placed.active_material = fresh = materials.new("Fresh")
    fresh.classic_shading_color_material = "emission"
    assert not materials.choices_of(fresh).color_encode


@once
def test_dark_paint_in_an_older_file_stays_until_its_notice_is_followed(glowing, tmp_path):
    paint(ORANGE)
    materials.change(glowing, color_material="emission")
    assert centre(tmp_path) == pytest.approx((154, 34, 8), abs=1)
    found()["paint"].fix()
    assert centre(tmp_path) == pytest.approx((204, 102, 51), abs=1)
    assert "paint" not in found()


def sampling():
    cycles = bpy.context.scene.cycles
    return cycles.samples, cycles.use_denoising


@pytest.mark.parametrize("operator", ["new_material", "apply_preset", "make_toon", "convert"])
def test_the_first_exact_material_fits_cycles_sampling_once(ops, operator):
    getattr(ops, operator)()
    assert sampling() == (16, False)
    bpy.context.scene.cycles.use_denoising = True
    ops.apply_preset(preset="gold")
    assert sampling() == (16, True)


@once
def test_samples_that_the_user_chose_stay(ops):
    bpy.context.scene.cycles.samples = 50
    ops.new_material()
    assert sampling() == (50, False)


@once
def test_a_principled_set_keeps_its_sampling_and_gets_notices_that_cure(ops, tmp_path):
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    add_principled_floor()
    ops.new_material()
    assert sampling() == (4096, True)
    assert not found().keys() & {"samples", "denoiser", "noise"}

    Image.new("RGB", (2, 2)).save(tmp_path / "texture.png")
    ops.open_image(filepath=str(tmp_path / "texture.png"))
    found()["denoiser"].fix()
    assert sampling() == (4096, False)

    bpy.data.objects["Plane"].hide_render = True
    found()["samples"].fix()
    assert sampling() == (16, False)
    bpy.data.objects["Plane"].hide_render = False
    found()["noise"].fix()
    assert sampling() == (4096, False)
    assert not found().keys() & {"samples", "denoiser", "noise"}


@once
@pytest.mark.parametrize(("chosen", "expected"), [(8, 256), (12, 12)])
def test_the_first_outline_raises_bounces_that_are_blenders_default(glowing, chosen, expected):
    cycles = bpy.context.scene.cycles
    cycles.transparent_max_bounces = chosen
    glowing.classic_shading_outline = True
    assert cycles.transparent_max_bounces == expected
    cycles.transparent_max_bounces = 8
    sync.everything()
    assert cycles.transparent_max_bounces == 8


@once
def test_an_older_files_outlines_leave_its_bounces_alone(glowing):
    scene = bpy.context.scene
    glowing.classic_shading_outline = True
    scene.cycles.transparent_max_bounces = 8
    as_an_earlier_release_stored(scene)
    sync.everything()
    assert scene.cycles.transparent_max_bounces == 8


@once
def test_raw_is_advised_only_where_it_spoils_nothing(glowing):
    materials.socket(glowing, "alpha").default_value = 0.5
    sync.everything()
    found()["blend"].fix()
    assert bpy.context.scene.view_settings.view_transform == "Raw"
    add_principled_floor()
    assert scene_settings.lit_by_engine(bpy.context.scene) == [bpy.data.materials["Set"]]
    found()["raw"].fix()
    assert bpy.context.scene.view_settings.view_transform == "Standard"
    assert not found().keys() & {"raw", "blend"}


@pytest.mark.skipif(not compat.can_choose_working_space(), reason="needs Blender 5")
@pytest.mark.parametrize("converted", [False, True])
def test_another_working_space_gets_a_notice_that_restores_the_colours(ops, tmp_path, converted):
    scene = bpy.context.scene
    bpy.data.objects.remove(bpy.data.objects["Light"])
    lit = Material(model="toon", diffuse=ORANGE, ambient=BLACK)
    bpy.context.object.active_material = materials.new("Skin", lit)
    lamps.add(scene, Light(position=(0, 0, 1, 0), space="eye", diffuse=(1, 0.5, 1)))
    worlds.show_exactly(scene)
    before = centre(tmp_path)
    assert before == pytest.approx((204, 51, 51), abs=1)
    bpy.ops.wm.set_working_color_space(working_space="ACEScg", convert_colors=converted)
    assert abs(centre(tmp_path) - before).max() > 5
    ops.fix(notice="working_space")
    assert centre(tmp_path) == pytest.approx(before, abs=1)
    assert "working_space" not in found()


def test_a_toon_character_in_linear_light_is_warned_of_agx(ops):
    scene = bpy.context.scene
    ops.convert()
    scene.classic_shading_color_space = "linear"
    assert "view" not in [each.key for each in notices.of(scene)]
    ops.make_toon()
    ops.fix(notice="view")
    assert scene.view_settings.view_transform == "Standard"
