"""Baked shadow maps are right on every frame and in every scene, or are said not to be.

The first release saved `format_1_shadows.blend` in Blender 4.2, for EEVEE, with its maps baked.
"""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import bpy
import classic_shading
import numpy as np
import pytest
from cases import GLOSSY, SUN, on_a_floor
from classic_shading.blender import lamps, materials, shadows, sync
from classic_shading.blender.data import settings
from classic_shading.blender.render import engines, notices, shadow_maps
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.blender.shadows.maps import store
from classic_shading.scene import Light, Object, Shape
from mathutils import Matrix, Vector
from PIL import Image
from proof import assert_exact, assert_matches, opened, rendered_in_stock_blender, reopened

FORMAT_1 = Path(__file__).with_name("format_1_shadows.blend")
CASTING = replace(SUN, shadows=True, name="Lamp")
FRAMES = (1, 2, 3)
# One for each projection of a map.
LAMPS = {
    "parallel": CASTING,
    "perspective": replace(CASTING, position=(40, 200, 60, 1)),
    "all around": replace(CASTING, position=(8, 30, 12, 1)),
}


def staged(light=CASTING):
    """A scene that takes maps in any Blender, and whose ball rolls."""
    opened(on_a_floor(dict.fromkeys("abc", GLOSSY), lights=[light]), (96, 60))
    scene, ball = bpy.context.scene, bpy.data.objects["Sphere"]
    settings.put(scene, "baked_shadows", True)
    settings.put(scene, "shadow_map_size", 512)
    scene.frame_start, scene.frame_end = FRAMES[0], FRAMES[-1]
    for frame in FRAMES:
        ball.location.z = frame
        ball.keyframe_insert("location", frame=frame)
    scene.frame_set(1)
    engines.use(scene, "cycles")
    engines.set_samples(scene, 1)
    return scene


@pytest.fixture
def add_on():
    classic_shading.register()
    yield
    classic_shading.unregister()


def is_all_around():
    return bool(
        bpy.data.node_groups[".Classic Shadow Map 1"].nodes["all_around"].outputs[0].default_value
    )


def assert_every_frame_matches(pictures, source):
    for frame, picture in zip(FRAMES, pictures, strict=True):
        source.set_frame(frame)
        assert_matches(picture, source)


def test_blenders_own_render_bakes_as_it_goes(add_on, tmp_path):
    staged().render.filepath = f"{tmp_path}/#"
    bpy.ops.render.render(animation=True)
    pictures = [np.asarray(Image.open(tmp_path / f"{n}.png"))[..., :3] / 255 for n in FRAMES]
    assert_every_frame_matches(pictures, reopened(tmp_path))


def test_a_baked_range_renders_elsewhere_without_the_add_on(add_on, tmp_path):
    scene, blend = staged(), tmp_path / "here" / "shot.blend"
    with pytest.raises(RuntimeError, match="Save the file first"):
        bpy.ops.classic_shading.bake_shadow_animation()
    blend.parent.mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(blend))
    bpy.ops.classic_shading.bake_shadow_animation()
    assert not notices.of(scene)
    bpy.ops.wm.save_mainfile()
    bpy.data.objects["Sphere"].keyframe_insert("location", frame=3)
    assert [each.key for each in notices.of(scene)] == ["shadows"]

    moved = blend.parent.rename(tmp_path / "farm") / blend.name
    pictures = rendered_in_stock_blender(moved, tmp_path, FRAMES)
    assert_every_frame_matches(pictures, OpenScene(moved))


def test_persistent_data_keeps_no_old_map(add_on, tmp_path):
    scene = staged()
    scene.render.use_persistent_data, scene.render.filepath = True, f"{tmp_path}/#"
    bpy.ops.render.render(animation=True)
    pictures = [np.asarray(Image.open(tmp_path / f"{n}.png"))[..., :3] / 255 for n in FRAMES]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    # A frame of a sequence keeps its file's name when it is baked anew.
    bpy.ops.classic_shading.bake_shadow_animation()
    engines.draw(scene)
    bpy.data.objects["Cube"].location.z += 2
    edited = engines.draw(scene)
    assert_matches(edited, reopened(tmp_path))
    assert_every_frame_matches(pictures, OpenScene(tmp_path / "shot.blend"))


@pytest.mark.once
@pytest.mark.parametrize("writable", [True, False])
def test_a_render_bakes_what_a_missing_folder_held(writable, add_on, tmp_path):
    scene, folder = staged(), tmp_path / "shot_shadows"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.classic_shading.bake_shadow_animation()
    shutil.rmtree(folder)
    if not writable:
        folder.touch()
    picture = engines.draw(scene)
    assert len(list(tmp_path.rglob("*.exr"))) == writable
    # The other frames of the sequence are still missing.
    assert store.lacks_frames(scene) == writable
    assert_matches(picture, reopened(tmp_path))


@pytest.mark.once
def test_frames_are_baked_in_a_folder_with_ordinary_permissions(tmp_path):
    """On Windows a file keeps the permissions of the folder that it was made in."""
    scene, ordinary = staged(), tmp_path / "ordinary"
    ordinary.mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    with closing(shadow_maps.bake_frames(scene)) as baking:
        next(baking)
        (first,) = tmp_path.rglob("*.exr")
        assert first.parent.stat().st_mode == ordinary.stat().st_mode


@pytest.mark.once
@pytest.mark.parametrize("lamp", LAMPS)
def test_maps_for_motion_blur_give_a_still_scene_its_usual_shadows(lamp, add_on, tmp_path):
    near = replace(CASTING, position=(-1, 2, 1.5, 1))
    scene = staged(near if lamp == "all around" else LAMPS[lamp])
    bpy.data.objects["Sphere"].animation_data_clear()
    bpy.data.objects["Plane"].visible_shadow = False
    sharp = engines.draw(scene)
    scene.render.use_motion_blur = True
    assert store.is_stale(scene)
    np.testing.assert_allclose(engines.draw(scene), sharp, atol=1 / 255)
    assert is_all_around() == (lamp == "all around")


@pytest.mark.parametrize("step", [(0.4, 0, 0), (0, -0.4, 0), (0, 0.3, 0.3)])
def test_a_blurred_ball_does_not_shadow_its_own_lit_side(step, add_on):
    scene = staged(replace(CASTING, position=(0, 1, 0.5, 0)))
    ball = bpy.data.objects["Sphere"]
    ball.animation_data_clear()
    bpy.context.view_layer.update()
    # The camera moves with the ball, and looks at it from the sun.
    scene.camera.parent, start = ball, ball.location.copy()
    to_sun = bpy.data.objects["Lamp"].matrix_world.to_quaternion()
    scene.camera.matrix_basis = (
        ball.matrix_world.to_quaternion().inverted() @ to_sun
    ).to_matrix().to_4x4() @ Matrix.Translation((0, 0, 2.5))
    for frame in FRAMES:
        ball.location = start + Vector(step) * frame
        ball.keyframe_insert("location", frame=frame)
    scene.frame_set(2)
    engines.set_samples(scene, 8, at_centres=True)
    sharp = engines.draw(scene)[10:50, 28:68]
    scene.render.use_motion_blur = True
    assert sharp.max(axis=2).min() > 0.2
    np.testing.assert_allclose(engines.draw(scene)[10:50, 28:68], sharp, atol=3 / 255)


@pytest.mark.once
@pytest.mark.parametrize("lamp", LAMPS)
def test_figures_on_a_wide_slab_keep_sharp_shadows(lamp):
    scene = on_a_floor(dict.fromkeys("abc", GLOSSY), lights=[LAMPS[lamp]])
    slab = Object(Shape("cube", {"size": 1}), "floor", (20, -0.5, 0), scale=(200, 1, 200))
    source = opened(replace(scene, objects=(*scene.objects[:3], slab)), (96, 60))
    settings.put(bpy.context.scene, "baked_shadows", True)
    if lamp == "all around":
        # This kind is slow to draw.
        settings.put(bpy.context.scene, "shadow_map_size", 1024)
    assert_exact(source, "cycles")
    assert is_all_around() == (lamp == "all around")


def test_cancelling_a_bake_leaves_the_maps_and_the_frame(tmp_path):
    scene = staged()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    shadow_maps.bake_frame(scene)
    baking = shadow_maps.bake_frames(scene)
    assert [next(baking), next(baking)] == [1, 2]
    baking.close()
    assert scene.frame_current == 1 and not store.is_stale(scene)
    assert not list(tmp_path.rglob("*.exr"))


def test_whatever_a_map_was_made_from_makes_it_stale(handlers):
    scene = staged(Light((0, 7, 1, 1), area=(2, 1), grid=(2, 1), shadows=True, name="Lamp"))
    settings.put(scene, "shadow_map_size", 64)
    point = lamps.add(scene, Light((3, 7, 1, 1), shadows=True))
    bpy.data.collections.new("Prop").objects.link(bpy.data.objects["Cube"].copy())
    bpy.ops.object.collection_instance_add(collection="Prop")
    instance, area, cube = bpy.context.object, bpy.data.objects["Lamp"], bpy.data.objects["Cube"]
    edits = [
        (instance, "location", (0, 0, 2), True),
        (area.data, "size", 3, True),
        (point.data, "type", "SUN", True),
        (cube.data.vertices[0], "co", (2, 2, 2), True),
        (cube, "visible_shadow", False, True),
        (instance, "hide_render", True, True),
        (area.data, "color", (1, 0, 0), False),
        (scene.camera, "location", (0, 9, 9), False),
    ]
    for owner, key, value, matters in edits:
        bpy.context.view_layer.update()
        shadow_maps.bake_frame(scene)
        assert not store.is_stale(scene)
        setattr(owner, key, value)
        bpy.context.view_layer.update()
        assert store.is_stale(scene) == matters, key


@pytest.mark.parametrize("theirs_cast", [True, False], ids=["from shadows", "from none"])
@pytest.mark.parametrize("link", [False, True], ids=["appended", "linked"])
def test_a_material_from_elsewhere_takes_this_scenes_shadows(link, theirs_cast, add_on, tmp_path):
    shadow_maps.bake_frame(staged(replace(CASTING, position=(-2, 2, -1, 0), shadows=theirs_cast)))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "theirs.blend"), copy=True)
    scene = staged()
    with bpy.data.libraries.load(str(tmp_path / "theirs.blend"), link=link) as (_, wanted):
        wanted.materials = ["floor"]
    bpy.data.objects["Plane"].data.materials[0] = wanted.materials[0]
    bpy.context.view_layer.update()
    fixes = [each.fix for each in notices.of(scene) if each.key == "linked_shadows"]
    assert len(fixes) == link
    for fix in fixes:
        fix()
    assert_exact(reopened(tmp_path), "cycles")


def test_two_scenes_have_maps_of_their_own(tmp_path):
    first = staged()
    second = first.copy()
    second.frame_set(3)
    sync.everything()
    shadow_maps.bake_frame(first)
    shadow_maps.bake_frame(second)
    first.frame_set(1)
    assert_matches(engines.draw(first), reopened(tmp_path))


def test_a_file_of_format_1_keeps_its_baked_shadows_until_they_are_made_live(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(FORMAT_1))
    bpy.context.scene.render.engine = "CYCLES"
    before = engines.render(bpy.context.scene, "cycles")
    source = OpenScene(FORMAT_1)
    assert settings.get(bpy.context.scene, "baked_shadows")
    bpy.context.scene.render.engine = "CYCLES"
    after = engines.render(bpy.context.scene, "cycles")
    np.testing.assert_allclose(after, before, atol=1 / 255)
    assert_matches(after, source)

    settings.put(bpy.context.scene, "baked_shadows", False)
    materials.socket(bpy.data.materials["c"], "cull_back").default_value = True
    assert_exact(reopened(tmp_path), "eevee")
    assert not shadows.mapped_slots(bpy.context.scene)
