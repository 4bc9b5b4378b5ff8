"""The first preset, the ready-made scenes, the probe in a Blender scene, and the asset library."""

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps, materials
from classic_shading.blender.io import asset_library, probing
from classic_shading.blender.materials import user_presets
from classic_shading.blender.render import notices
from classic_shading.blender.ui.probe_drawing import Shown
from classic_shading.reference import render
from classic_shading.samples import LESSONS, SAMPLES
from proof import assert_exact, reopened
from published import published_materials

BRASS = {key: np.array(value) for key, value in published_materials()["brass"].items()}


def test_the_first_preset_can_bring_its_thumbnails_view_and_light(ops):
    scene, camera = bpy.context.scene, bpy.context.scene.camera
    ops.apply_preset(preset="brass", standard_view=True, studio_lights=True)
    assert scene.view_settings.view_transform == "Standard"
    assert not notices.of(scene)
    every = [each for each in scene.objects if each.type == "LIGHT"]
    assert len(every) == 3 and all(lamps.is_ours(each) and not each.parent for each in every)
    bpy.data.objects.remove(bpy.data.objects["Light"])

    # The cube's top, probed from straight above: the lamps were turned as the camera is.
    sight = probing.Sight(np.array([0.2, 0.1, 5]), np.array([0, 0, -1]), np.eye(4), True)
    found = probing.along(bpy.context.evaluated_depsgraph_get(), sight)
    key = np.array(camera.matrix_world)[:3, :3] @ (-0.5, 0.6, 0.75)
    shown = Shown(found)
    assert shown.light.name == "Key"
    assert shown.light.diffuse == pytest.approx(BRASS["diffuse"] * key[2] / 1.0828, abs=1e-3)
    assert ["Scene", "", "0.16  0.11  0.01"] in [cells[:3] for _, cells in shown.rows()]
    shown.next_light()
    assert shown.light.name == "Fill"


def test_studio_lights_are_not_added_to_a_scene_that_is_classic_already(ops, brass):
    before = set(bpy.data.objects)
    ops.apply_preset(preset="gold", studio_lights=True)
    assert set(bpy.data.objects) == before


@pytest.mark.parametrize("key", SAMPLES)
def test_a_sample_opens_beside_the_users_scene_and_renders_exactly(ops, key, tmp_path):
    own = bpy.context.scene
    ops.new_scene(sample=key)
    scene = bpy.context.scene
    assert scene != own
    assert sorted(own.objects.keys()) == ["Camera", "Cube", "Light"]
    assert own.view_settings.view_transform == "AgX"
    assert bpy.context.object.name == SAMPLES[key].active
    assert not notices.of(scene)
    assert all(each.packed_file for each in bpy.data.images if each.source == "FILE")
    # Before 5.2, Cycles traces shadows only under OSL.
    engine = "osl" if key == "teapot" else "cycles"
    assert_exact(reopened(tmp_path, (160, 100)), engine, every_material=False)


def test_going_back_to_a_lesson_keeps_what_was_done_there(ops):
    ops.new_scene(sample="shading")
    first = bpy.context.scene
    ops.new_scene(sample="spots", resume=True)
    ops.new_scene(sample="shading", resume=True)
    assert bpy.context.scene == first
    ops.new_scene(sample="shading")
    assert bpy.context.object.name == "Gouraud.001"
    bpy.context.scene.frame_set(25)
    assert bpy.context.object.rotation_euler.z == pytest.approx(np.radians(30))


@pytest.mark.once
def test_the_lesson_on_shading_shows_gouraud_missing_the_highlight():
    picture = render(LESSONS["shading"].scene(), (288, 104))
    blue = {
        name: picture.color[picture.material == index][:, 2].max()
        for index, name in enumerate(picture.materials)
    }
    assert blue["Gouraud"] < 0.3 and blue["Phong"] > 0.9


def test_presets_and_rigs_become_assets_that_work_in_another_file(ops, brass, tmp_path):
    ops.save_preset(title="Mine")
    (user_presets.folder() / "Broken.toml").write_text("version = ")
    before = set(bpy.data.user_map())
    ops.make_assets()
    try:
        assert set(bpy.data.user_map()) == before
        assert asset_library.listed().name == "Classic Shading"
        assert not ops.make_assets.poll()
        ops.save_preset(title="Later")
        assert ops.make_assets.poll()
    finally:
        bpy.context.preferences.filepaths.asset_libraries.remove(asset_library.listed())

    folder = asset_library.folder()
    lines = (folder / "blender_assets.cats.txt").read_text().splitlines()
    catalogs = dict(line.split(":")[:2] for line in lines if ":" in line)
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    with bpy.data.libraries.load(str(folder / "presets.blend"), assets_only=True) as (held, taken):
        # The classic materials, toon, manga and engraving, mirror and glass, and the user's own.
        assert (len(held.materials), len(held.collections)) == (24 + 3 + 2 + 2 + 1, 4)
        taken.materials, taken.collections = ["Brass", "Mine", "Two Tone"], ["Sunset Lights"]
    assets = [*taken.materials, *taken.collections]
    assert [catalogs[each.asset_data.catalog_id] for each in assets] == [
        "Classic Materials/Metal",
        "Classic Materials/My Presets",
        "Classic Materials/Toon",
        "Classic Lights",
    ]
    preview = np.reshape(assets[0].preview.image_pixels_float, (128, 128, 4))
    assert all(tuple(each.preview.image_size) == (128, 128) for each in assets)
    # Rows run upward, and the lower right of the ball has only ambient light.
    assert preview[30, 95, :3] == pytest.approx(BRASS["ambient"] / 2, abs=0.01)

    bpy.data.objects["Cube"].active_material = assets[0]
    # As a drop from the Asset Browser does.
    bpy.ops.object.collection_instance_add(collection="Sunset Lights")
    assert materials.read(assets[0]).diffuse == pytest.approx(BRASS["diffuse"])
    source = reopened(tmp_path, (64, 36))
    shining = sorted(each.name for each in source.scene("cycles").lights)
    assert shining == ["Evening Sky", "Light", "Low Sun"]
    assert_exact(source, "cycles")
