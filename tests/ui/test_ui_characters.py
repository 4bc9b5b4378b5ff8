"""Make Toon, the MToon model and the new images, as the panels drive them."""

import bpy
import cases
import numpy as np
import pytest
from classic_shading.blender import lamps, materials
from classic_shading.blender.data import settings
from classic_shading.blender.materials import editing, ramps
from classic_shading.scene import Light
from classic_shading.scene.picture import to_display
from PIL import Image
from proof import DATA, ENGINES, assert_exact, needs_data, reopened

AMBIENT_LAMP = """<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_lights><light id="a"><technique_common><ambient><color>1 1 1</color></ambient>
</technique_common><extra><technique profile="blender"><type>3</type></technique></extra></light>
</library_lights><library_visual_scenes><visual_scene id="s">
<node id="Fill" name="Fill"><instance_light url="#a"/></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


@pytest.fixture
def pair(ops):
    """The cube and its child, whose material is unlit."""
    cube = bpy.data.objects["Cube"]
    child = cube.copy()
    child.data, child.parent, child.location.y = cube.data.copy(), cube, 3
    glow = child.active_material = cube.active_material.copy()
    emission = glow.node_tree.nodes.new("ShaderNodeEmission")
    emission.inputs["Color"].default_value = (0.1, 0.5, 0.2, 1)
    glow.node_tree.links.new(emission.outputs[0], glow.node_tree.get_output_node("ALL").inputs[0])
    bpy.context.scene.collection.objects.link(child)
    child.select_set(False)
    return cube.active_material, glow


@pytest.mark.parametrize("converted_first", [False, True])
def test_the_lit_side_keeps_its_colour_and_the_other_takes_the_shade(
    converted_first, ops, pair, tmp_path
):
    bpy.data.objects.remove(bpy.data.objects["Light"])
    lamps.add(bpy.context.scene, Light(position=(0, 0, 1, 0), diffuse=(0.6, 0.6, 0.6)))
    if converted_first:
        ops.convert(scope="FILE")
    ops.make_toon(shade=(0.5, 0.5, 0.75), outline=0)
    picture = reopened(tmp_path, (64, 48)).render("cycles").reshape(-1, 3)
    own = to_display((0.1, 0.5, 0.2))
    for expected in (own, own * (0.5, 0.5, 0.75)):
        assert (np.abs(picture - expected).max(axis=1) < 0.01).sum() > 20


def test_one_ramp_changes_all_the_materials_until_one_takes_its_own(ops, pair, tmp_path):
    ops.make_toon()
    ops.make_toon()
    assert [each.name for each in bpy.data.node_groups if "Cube" in each.name] == ["Cube Bands"]
    for read in map(materials.read, pair):
        assert read.outline_units == "screen"
        assert (read.outline, read.outline_offset) == pytest.approx((0.0025, 0.01 * 5))
    bpy.context.view_layer.update()
    stops = ramps.find(pair[1]).color_ramp.elements
    stops.new(0.7).color = (1, 0, 0, 1)
    bpy.context.view_layer.update()
    assert [len(ramps.band_sockets(materials.find(each, "front"))) for each in pair] == [6, 6]
    ops.own_bands()
    stops[1].position = 0.4
    assert [materials.read(each).bands[1].above for each in pair] == pytest.approx([0.15, 0.4])
    assert_exact(reopened(tmp_path, (96, 64)), "cycles")


@needs_data
def test_the_knight_posed_toon_and_outlined(ops, tmp_path):
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    bpy.ops.import_scene.gltf(filepath=str(DATA / "knight" / "Knight.glb"))
    scene = bpy.context.scene
    scene.camera.data.lens, scene.camera.data.shift_y = 95, 0.25
    if bpy.app.version < (4, 5):
        # The manual's cure for EEVEE's coarse depth there, which lets specks of the hull through.
        scene.camera.data.clip_start = 5
    scene.view_settings.view_transform = "Standard"
    lamps.add(scene, Light(position=(1, -2, 2, 0)))
    scene.frame_set(12)
    # EEVEE would give a lamp of some size a soft shadow.
    bpy.data.lights["Light"].shadow_soft_size = 0
    ops.convert(scope="FILE")
    # Smooth shading shows the boots, where two sheets touch at a vertex.
    assert_exact(reopened(tmp_path, (320, 320)), "cycles", every_material=False)
    ops.make_toon(outline=1)
    source = reopened(tmp_path, (160, 160))
    assert source.scene().materials["knight_texture"].maps["diffuse"].pixels.shape[0] == 1024
    for engine in ENGINES:
        assert_exact(source, engine, every_material=False)


def test_choosing_mtoon_among_screen_values_keeps_the_colours(ops, brass, tmp_path):
    Image.new("RGB", (2, 2), (128, 128, 128)).save(tmp_path / "grey.png")
    ops.open_image(filepath=str(tmp_path / "grey.png"), key="diffuse")
    editing.set_value(brass, "diffuse", (0.5, 0.5, 0.5))
    brass.classic_shading_model = "mtoon"
    found = materials.read(brass)
    # IEC 61966-2-1 has 0.5 as 0.2140 of white's light, and 128 / 255 as 0.2159.
    assert found.diffuse[0] == pytest.approx(0.2140, abs=1e-4)
    assert found.maps["shade_color"].pixels.mean() == pytest.approx(0.2159, abs=1e-4)
    brass.classic_shading_model = "phong"
    found = materials.read(brass)
    assert found.diffuse[0] == pytest.approx(0.5) and found.maps["diffuse"].encode


def test_images_go_on_and_come_off_and_textures_move_with_the_frame(ops, brass, tmp_path):
    path, nodes = str(cases.picture_file(tmp_path, "rgb", 3)), len(brass.node_tree.nodes)
    keys = ("texture", "normal_map", "sphere_map", "uv_mask")
    for key in keys:
        ops.open_image(filepath=path, key=key)
    ops.sample_image(key="texture", rotation=20, wrap_v="mirror", uv_map="UVMap")
    brass.classic_shading_sphere_mode = "multiply"
    materials.socket(brass, "uv_scroll").default_value = (0.4, 0.1, 0)
    materials.socket(brass, "uv_spin").default_value = 30
    bpy.context.scene.render.fps = 10
    source = reopened(tmp_path, (96, 64))
    first = source.render("cycles")
    source.set_frame(16)
    assert source.scene().time == 1.5
    assert np.abs(source.render("cycles") - first).max() > 0.1
    assert_exact(source, "cycles")
    for key in keys:
        ops.remove_image(key=key)
    material = bpy.data.objects["Cube"].active_material
    material.classic_shading_uv_animation = False
    assert len(material.node_tree.nodes) == nodes


def test_middle_grey_on_a_painted_shift_moves_no_step(ops, brass, tmp_path):
    Image.new("RGB", (2, 2), (128, 128, 128)).save(tmp_path / "grey.png")
    brass.classic_shading_model = "toon"
    ops.open_image(filepath=str(tmp_path / "grey.png"), key="painted_shift")
    found = materials.read(brass)
    assert (found.painted_shift, found.maps["painted_shift"].base) == (1, -0.5)


@pytest.mark.parametrize("first", ["RGB", "RGBA"])
@pytest.mark.parametrize("mode", ["modulate", "replace"])
def test_a_reloaded_texture_that_gains_or_loses_alpha_is_followed(
    first, mode, ops, brass, tmp_path
):
    path = tmp_path / "leaf.png"
    Image.new(first, (4, 4), "white").save(path)
    ops.open_image(filepath=str(path))
    brass.classic_shading_texture_mode = mode
    bpy.context.view_layer.update()
    for alpha, method in ((100, "BLENDED"), (255, "DITHERED")):
        Image.new("RGBA", (4, 4), (255, 255, 255, alpha)).save(path)
        materials.refresh(brass)
        editing.image(brass, "texture").reload()
        bpy.context.view_layer.update()
        assert brass.surface_render_method == method
        assert "RGB" not in materials.find(brass, "texture_function").node_tree.name


def test_a_lamp_of_no_type_is_named_and_the_rest_is_converted(ops, tmp_path, capfd):
    """Only the COLLADA importer makes one, and from Blender 5.0 there is none."""
    (tmp_path / "fill.dae").write_text(AMBIENT_LAMP)
    has_collada = "collada_import" in dir(bpy.ops.wm)
    if has_collada:
        bpy.ops.wm.collada_import(filepath=str(tmp_path / "fill.dae"))
    ops.convert(scope="FILE")
    assert lamps.is_ours(bpy.data.objects["Light"]) and settings.is_ours(bpy.context.scene)
    said = capfd.readouterr()
    assert ('"Fill" is of a type' in said.out) == has_collada and "Traceback" not in said.err
