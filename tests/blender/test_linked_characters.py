"""A character from another file: its colours, and the lamps of the shot."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import settings, worlds
from classic_shading.blender.materials import color_spaces
from classic_shading.blender.materials.choices import is_exact
from classic_shading.blender.render import engines, notices
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import Light, Material, Texture
from classic_shading.scene.picture import to_display
from PIL import Image
from proof import assert_exact, assert_matches, rendered_in_stock_blender, reopened

FRONT = Light(position=(0, -1, 0, 0))
SKIN = Material(diffuse=(0.5, 0.25, 0.15), outline=0.15, outline_color=(0.3, 0.1, 0.6))
SIZE = 32
pytestmark = pytest.mark.usefixtures("handlers")


def stage(space="display", lights=(FRONT,)):
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    bpy.ops.object.camera_add(location=(0, -4, 0), rotation=(np.pi / 2, 0, 0))
    scene.camera, scene.render.engine = bpy.context.object, "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = SIZE
    scene.cycles.use_denoising = False
    engines.set_samples(scene, 1)
    for light in lights:
        lamps.add(scene, light)
    settings.put(scene, "color_space", space)
    worlds.show_exactly(scene)
    return scene


def save_hero(folder, space="display", described=SKIN):
    """A library whose collection Hero holds a rig, and in an inner collection its child, Body."""
    scene = stage(space)
    hero, inner = bpy.data.collections.new("Hero"), bpy.data.collections.new("Meshes")
    scene.collection.children.link(hero)
    hero.children.link(inner)
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=8)
    body = bpy.context.object
    body.name, body.parent = "Body", bpy.data.objects.new("Rig", None)
    hero.objects.link(body.parent)
    inner.objects.link(body)
    scene.collection.objects.unlink(body)
    body.data.materials.append(materials.new("Skin", described, linear=space == "linear"))
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "hero.blend"))
    return folder / "hero.blend"


def bring(library, how):
    inside, name = ("Object", "Body") if how == "object" else ("Collection", "Hero")
    operator = bpy.ops.wm.append if how == "appended" else bpy.ops.wm.link
    instanced = how in ("instance", "override")
    operator(directory=f"{library}/{inside}/", filename=name, instance_collections=instanced)
    if how == "override":
        bpy.context.view_layer.objects.active = bpy.context.selected_objects[0]
        bpy.ops.object.make_override_library()
    bpy.context.view_layer.update()


def on_screen():
    scene = bpy.context.scene
    picture = engines.draw(scene)
    return to_display(picture) if settings.get(scene, "color_space") == "linear" else picture


def keys():
    return {each.key for each in notices.of(bpy.context.scene)}


@pytest.mark.parametrize(
    ("own", "shot", "how"),
    [
        ("linear", "display", "instance"),
        pytest.param("display", "linear", "appended", marks=pytest.mark.once),
    ],
)
def test_a_character_keeps_its_colours_in_a_shot_of_the_other_space(tmp_path, own, shot, how):
    # It is lit above 1, which only screen values clamp before the texture is applied.
    Image.new("RGB", (1, 1), (140, 200, 220)).save(tmp_path / "skin.png")
    bright = replace(SKIN, emission=(0.9, 0, 0), texture=Texture(tmp_path / "skin.png"))
    library = save_hero(tmp_path, own, replace(bright, reflectivity=0.2))
    expected = on_screen()
    assert expected[SIZE // 2, SIZE // 2].min() > 0.1
    scene = stage(shot)
    bring(library, how)
    assert np.abs(on_screen() - expected.clip(0, 1)).max() < 0.5 / 255

    settings.put(scene, "fog_density", 0.1)
    settings.put(scene, "fog_color", (0.1, 0.5, 0.2))
    settings.put(scene, "fog", True)
    scene.render.image_settings.file_format = "PNG"
    source = reopened(tmp_path)
    assert_exact(source, "cycles")
    if how == "instance":
        assert_matches(rendered_in_stock_blender(tmp_path / "saved.blend", tmp_path)[0], source)
    else:
        assert_exact(source, "osl")
        assert_exact(source, "eevee")


@pytest.mark.once
def test_changing_results_changes_the_files_own_materials_and_not_appended_ones(tmp_path):
    library = save_hero(tmp_path)
    scene = stage()
    bring(library, "appended")
    bpy.ops.mesh.primitive_cube_add()
    bpy.context.object.active_material = own = materials.new("Own")
    sync.everything()
    settings.put(scene, "color_space", "linear")
    bpy.context.view_layer.update()
    assert color_spaces.of(own, scene) == "linear"
    assert color_spaces.of(bpy.data.materials["Skin"], scene) == "display"


@pytest.mark.once
def test_a_physical_character_keeps_its_colour_too(tmp_path):
    glow = Material(physical=True, ambient=(0, 0, 0), diffuse=(0, 0, 0), emission=(0.5, 0.2, 0.1))
    library = save_hero(tmp_path, "linear", glow)
    stage()
    bring(library, "instance")
    assert on_screen()[SIZE // 2, SIZE // 2] == pytest.approx(to_display(glow.emission), abs=0.004)


TWO_COLORS = (replace(FRONT, diffuse=(1, 0, 0)), replace(FRONT, diffuse=(0, 0, 1)))


@pytest.mark.parametrize("how", ["override", "instance", "collection", "object"])
def test_make_local_lets_more_lamps_light_a_character_whose_mesh_stays_linked(tmp_path, how):
    library = save_hero(tmp_path, described=replace(SKIN, shading="gouraud"))
    scene = stage(lights=TWO_COLORS)
    bring(library, how)
    (notice,) = notices.of(scene)
    assert notice.key == "linked"
    notice.fix()
    assert not keys()
    assert all(each.library for each in bpy.data.meshes)

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    # With no handlers at work, this shows what was saved.
    with sync.paused():
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
        picture = on_screen()
    assert picture[SIZE // 2, SIZE // 2, 2] > 0.15
    assert np.isclose(picture, SKIN.outline_color, atol=0.004).all(axis=2).any()
    source = OpenScene(tmp_path / "shot.blend")
    assert not source.warnings
    assert_matches(picture, source)


@pytest.mark.once
def test_make_local_covers_overridden_materials_and_outlasts_a_change_of_the_library(tmp_path):
    library = save_hero(tmp_path)
    scene = stage(lights=TWO_COLORS)
    bring(library, "override")
    bring(library, "instance")
    bpy.context.selected_objects[0].location.x = 1.5
    slot = next(x for x in scene.objects if x.type == "MESH").material_slots[0]
    overridden = slot.material.override_create()
    slot.link = "OBJECT"
    slot.material = overridden
    notices.of(scene)[0].fix()
    assert not keys()
    expected = on_screen()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))

    bpy.ops.wm.open_mainfile(filepath=str(library))
    bpy.data.collections["Meshes"].objects.link(bpy.data.objects.new("Socket", None))
    bpy.ops.wm.save_mainfile()
    with sync.paused():
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
        assert np.array_equal(on_screen(), expected)
    assert "Socket" in bpy.context.scene.objects
    assert not keys()


@pytest.mark.once
def test_blenders_own_make_local_lets_more_lamps_light_a_character(tmp_path):
    library = save_hero(tmp_path)
    stage(lights=TWO_COLORS)
    bring(library, "object")
    bpy.ops.object.make_local(type="SELECT_OBDATA_MATERIAL")
    bpy.context.view_layer.update()
    assert not keys()
    assert_exact(reopened(tmp_path), "cycles")


def driven_sockets():
    """The names of each classic material's sockets that have drivers."""
    trees = {x.name: x.node_tree for x in bpy.data.materials if materials.is_ours(x)}
    return {
        name: {
            tree.path_resolve(each.data_path.removesuffix(".default_value")).name
            for each in tree.animation_data.drivers
        }
        for name, tree in trees.items()
        if tree.animation_data
    }


@pytest.mark.once
@pytest.mark.parametrize(
    "old", sorted(Path(__file__).parent.glob("format_*.blend")), ids=lambda x: x.stem
)
def test_an_older_file_records_its_colour_space_when_it_is_opened(old):
    with sync.paused():
        bpy.ops.wm.open_mainfile(filepath=str(old))
    driven = driven_sockets()
    bpy.ops.wm.open_mainfile(filepath=str(old))
    assert all(driven.get(name, set()) <= names for name, names in driven_sockets().items())
    exact = [
        each for each in bpy.data.materials if is_exact(each) and each.users > each.use_fake_user
    ]
    assert exact
    for material in exact:
        nodes = (materials.find(material, role) for role in ("front", "surface"))
        made_for = {node.inputs["Made For"].default_value for node in nodes}
        assert made_for == {materials.choices_of(material).model != "mtoon"}
