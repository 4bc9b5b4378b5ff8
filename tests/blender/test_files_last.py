"""A saved file stands alone, and survives appending, linking, copying and a newer Blender."""

from dataclasses import replace
from pathlib import Path

import bpy
import cases
import numpy as np
import pytest
from cases import GLOSSY, POINT, SPOT, SUN
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import settings
from classic_shading.blender.nodes import library
from classic_shading.blender.render import engines, notices
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.reference import render
from classic_shading.scene import Camera, InputError, Object, Scene, Texture
from classic_shading.scene.presets import TOON
from proof import (
    DATA,
    assert_exact,
    assert_matches,
    needs_data,
    on_shelves,
    opened,
    rendered_in_stock_blender,
    reopened,
)

SIZE = (96, 64)


def assert_stands_alone(source, folder, engine="CYCLES"):
    """Two frames of a moving light, in a Blender that has never heard of the add-on."""
    lamp = bpy.data.objects["Classic Point"]
    for frame in (1, 2):
        lamp.keyframe_insert("location", frame=frame)
        lamp.location.x *= -1
    blend = folder / "alone.blend"
    source.save(blend)
    for texture in folder.glob("*.png"):
        texture.unlink()
    first, second = rendered_in_stock_blender(blend, folder, (1, 2), engine)
    assert np.abs(first - second).max() > 0.1
    saved = OpenScene(blend)
    for frame, picture in ((1, first), (2, second)):
        saved.set_frame(frame)
        assert_matches(picture, saved)


@pytest.mark.parametrize("engine", ["CYCLES", "EEVEE"])
def test_a_saved_file_needs_no_add_on_and_no_other_file(engine, tmp_path):
    textured = replace(
        GLOSSY, shading="gouraud", texture=Texture(cases.picture_file(tmp_path, "rgb", 3))
    )
    three = {
        "pixel": GLOSSY,
        "textured": textured,
        "toon": replace(TOON["four_bands"], outline=0.05),
    }
    scene = on_shelves(three, columns=3, lights=(POINT, SPOT), background=(0.2, 0.4, 0.1))
    assert_stands_alone(opened(scene, SIZE), tmp_path, engine)


def test_transparency_stands_alone(tmp_path):
    scene = replace(cases.transparency(tmp_path), lights=(POINT,))
    assert_stands_alone(opened(scene, SIZE), tmp_path)


def test_baked_or_traced_shadows_stand_alone(tmp_path):
    scene = cases.on_a_floor(
        dict.fromkeys("abc", GLOSSY), lights=(replace(SUN, shadows=True), POINT)
    )
    assert_stands_alone(opened(scene, SIZE), tmp_path)


@needs_data
def test_gouraud_on_the_teapot_and_on_spot_stands_alone(tmp_path):
    gouraud = replace(GLOSSY, shading="gouraud")
    hide = replace(gouraud, diffuse=(1, 1, 1), texture=Texture(DATA / "spot" / "spot_texture.png"))
    scene = Scene(
        Camera(eye=(0, 3, 11), target=(0, 1.2, 0)),
        lights=(POINT, SUN),
        materials={"pot": gouraud, "hide": hide},
        objects=(
            Object(DATA / "teapot" / "teapot.obj", "pot", (-2, 0, 0)),
            Object(DATA / "spot" / "spot.obj", "hide", (3.5, 1, 0), (0, 130, 0), (2.5, 2.5, 2.5)),
        ),
    )
    for engine in ("osl", "eevee"):
        assert_exact(opened(scene, (300, 200)), engine)
    assert_stands_alone(opened(scene, (300, 200)), tmp_path)


@pytest.fixture
def library_file(tmp_path):
    """A file with one light and two materials; another with three lights is left open."""
    both = {"theirs": replace(GLOSSY, diffuse=(0, 1, 0)), "toon": TOON["four_bands"]}
    opened(on_shelves(both, lights=(SUN,))).save(tmp_path / "library.blend")
    opened(on_shelves({"m": GLOSSY}, columns=1, lights=(SUN, POINT, SPOT)), SIZE)
    return tmp_path / "library.blend"


def bring(path, name, link):
    with bpy.data.libraries.load(str(path), link=link) as (_, wanted):
        wanted.materials = [name]
    bpy.data.objects["Sphere"].data.materials[0] = wanted.materials[0]
    bpy.context.view_layer.update()


def test_appending_brings_no_copies_and_no_lamps(library_file, handlers, tmp_path):
    before = set(bpy.data.node_groups.keys()), set(bpy.data.objects.keys())
    bring(library_file, "theirs", link=False)
    assert (set(bpy.data.node_groups.keys()), set(bpy.data.objects.keys())) == before
    bring(library_file, "toon", link=False)
    assert not [name for name in bpy.data.node_groups.keys() if name.endswith(".001")]  # noqa: SIM118
    assert_exact(reopened(tmp_path), "cycles")


def test_a_group_that_the_user_edited_is_not_merged_or_rebuilt(library_file, handlers):
    (edited,) = library.groups("light:blinn_phong")
    (chain,) = library.groups("sum:blinn_phong")
    edited.name = "Mine"
    notes = [tree.nodes.new("ShaderNodeValue").name for tree in (edited, chain)]
    bring(library_file, "theirs", link=False)
    lamps.add(bpy.context.scene, SUN)
    bpy.context.view_layer.update()
    assert len(list(library.groups("light:blinn_phong"))) == 2
    assert notes[0] in edited.nodes and notes[1] in chain.nodes


def test_a_linked_material_is_lit_by_this_files_lamps(library_file, handlers, tmp_path):
    bring(library_file, "theirs", link=True)
    (notice,) = notices.of(bpy.context.scene)
    assert notice.key == "linked"
    saved = tmp_path / "linking.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(saved), copy=True)
    notice.fix()
    assert notices.of(bpy.context.scene) == []
    assert_exact(reopened(tmp_path), "cycles")

    bpy.ops.wm.open_mainfile(filepath=str(saved))
    bpy.data.batch_remove(
        [bpy.data.objects[name] for name in ("Classic Directional", "Classic Spot")]
    )
    assert notices.of(bpy.context.scene) == []
    assert_exact(reopened(tmp_path), "cycles")


def test_two_scenes_light_one_material_each_in_its_own_way(handlers):
    described = on_shelves({"m": GLOSSY}, columns=1, lights=(SUN,))
    opened(described, SIZE)
    first = bpy.context.scene
    second = first.copy()
    second.collection.objects.unlink(bpy.data.objects["Classic Directional"])
    for light in (POINT, SPOT):
        lamps.add(second, light)
    settings.put(second, "ambient", (1, 0, 0))
    lighting = replace(described.lighting, ambient=(1, 0, 0))
    other = replace(described, lights=(POINT, SPOT), lighting=lighting)
    for scene, expected in ((second, other), (first, described)):
        seen = engines.render(scene, "cycles")
        np.testing.assert_allclose(seen, render(expected, SIZE).color, atol=0.5 / 255)


def test_a_scene_with_no_rig_shows_a_lit_material():
    opened(on_shelves({"m": replace(GLOSSY, shading="gouraud")}, columns=1), SIZE)
    scene = bpy.context.scene
    scene.animation_data_clear()
    for key in list(scene.keys()):
        if key.startswith("classic"):
            del scene[key]
    bpy.data.objects["Sphere"].modifiers.clear()
    assert engines.render(scene, "cycles")[..., 0].max() > 0.7


def test_a_file_that_has_only_been_given_a_material_is_judged_by_the_stand_in_light(tmp_path):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    bpy.data.objects["Cube"].active_material = materials.new("Appended", GLOSSY)
    source = reopened(tmp_path, SIZE)
    assert any("no classic light" in line for line in source.warnings)
    assert any("AgX" in line for line in source.warnings)
    assert_exact(source, "cycles")


def test_a_file_from_a_newer_release_is_refused_and_left_alone(tmp_path):
    opened(on_shelves({"m": TOON["two_tone"]}, lights=(SUN,)))
    material = bpy.data.materials["m"]
    bpy.context.scene["classic_version"] = material["classic_version"] = 99
    materials.find(material, "front_ramp").color_ramp.elements.new(0.9)
    group = materials.find(material, "front").node_tree
    sync.everything()
    assert materials.find(material, "front").node_tree == group
    with pytest.raises(InputError, match="newer Classic Shading"):
        reopened(tmp_path)


def test_a_file_of_format_1_saved_in_blender_4_2_renders_the_same(tmp_path):
    blend = Path(__file__).with_name("format_1_blender_4_2.blend")
    (picture,) = rendered_in_stock_blender(blend, tmp_path)
    source = OpenScene(blend)
    assert_matches(picture, source)
    assert_exact(source, "cycles")
