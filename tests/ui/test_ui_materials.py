from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps, materials
from classic_shading.blender.data import compat
from classic_shading.blender.materials import user_presets
from classic_shading.blender.render import notices
from classic_shading.blender.ui import keyframes, node_operators
from classic_shading.scene import MODELS, presets
from classic_shading.scene.material import DEFAULT_BANDS
from PIL import Image


def picture(path, *row):
    Image.fromarray(np.array([row], np.uint8)).save(path)
    return str(path)


@pytest.fixture
def stripes(tmp_path):
    return picture(tmp_path / "stripes.png", (0, 0, 0), (51, 102, 153), (51, 102, 153), (255,) * 3)


def test_a_preset_makes_the_default_cube_lit_brass(brass):
    assert brass.name == "Brass"
    assert materials.read(brass).diffuse == pytest.approx(presets.CLASSIC["brass"].diffuse)
    assert sum(lamps.is_ours(each) for each in bpy.context.scene.objects) == 1
    assert not materials.is_ours(bpy.data.materials["Material"])


def test_the_view_transform_changes_only_when_the_fix_is_asked_for(ops, brass):
    scene = bpy.context.scene
    assert scene.view_settings.view_transform == "AgX"
    assert [each.key for each in notices.of(scene)] == ["view"]
    ops.fix(notice="view")
    assert scene.view_settings.view_transform == "Standard"
    with pytest.raises(RuntimeError, match="nothing left to fix"):
        ops.fix(notice="view")


def test_another_preset_keeps_shading_and_maps(ops, brass, stripes):
    brass.classic_shading_shading = "gouraud"
    ops.open_image(filepath=stripes, key="diffuse")
    ops.apply_preset(preset="four_bands")
    read = materials.read(brass)
    assert (read.model, read.shading, list(read.maps)) == ("toon", "gouraud", ["diffuse"])
    assert read.diffuse == (1, 1, 1)
    assert [band.above for band in read.bands] == pytest.approx([0, 0.25, 0.5, 0.95])


def test_a_preset_renames_only_a_material_that_a_preset_named(ops, brass):
    ops.apply_preset(preset="gold")
    assert brass.name == "Gold"
    brass.name = "Door Knob"
    ops.apply_preset(preset="jade")
    assert brass.name == "Door Knob"


def test_a_users_preset_is_saved_applied_and_deleted(ops, brass, tmp_path):
    brass.classic_shading_model = "strauss"
    brass.classic_shading_front_diffuse = (0.25, 0.5, 0.75)
    saved = materials.read(brass)
    ops.save_preset(title="Bläu 1")
    assert user_presets.folder().is_relative_to(tmp_path)
    assert user_presets.thumbnail("Bläu 1").is_file()
    with pytest.raises(RuntimeError, match="choose another name"):
        ops.save_preset(title="Bläu 1")

    ops.apply_preset(preset="ruby")
    assert not ops.delete_preset.poll()
    ops.apply_preset(preset="user:Bläu 1")
    assert materials.read(brass) == saved
    ops.delete_preset()
    assert not list(user_presets.folder().iterdir())


@pytest.mark.parametrize("title", ["", "../up", "a/b", "nul", "x" * 61])
def test_a_name_that_no_file_can_have_is_refused(ops, brass, title):
    with pytest.raises(RuntimeError, match="cannot name a preset"):
        ops.save_preset(title=title)
    assert user_presets.names() == []


def test_changing_the_model_and_back_keeps_values_and_maps(ops, brass, stripes):
    ops.open_image(filepath=stripes, key="specular")
    before = materials.read(brass)
    for model in ("lambert", "toon", "blinn_phong"):
        brass.classic_shading_model = model
        assert brass.classic_shading_model == materials.read(brass).model == model
    assert materials.read(brass) == before


def test_switches_reach_the_material_and_its_object(brass):
    cube = bpy.data.objects["Cube"]
    brass.classic_shading_shading = "flat"
    brass.classic_shading_provoking_vertex = brass.classic_shading_back = True
    brass.classic_shading_back_model = "lambert"
    brass.classic_shading_outline = True
    read = materials.read(brass)
    assert read.provoking_vertex and read.back.model == "lambert" and read.outline > 0
    assert len(cube.modifiers) == 2
    brass.classic_shading_shading = "phong"
    brass.classic_shading_outline = brass.classic_shading_back = False
    assert not cube.modifiers and materials.read(brass).back is None


def test_a_swatch_holds_the_sockets_own_numbers(brass):
    brass.classic_shading_front_diffuse = (0.5, 0.25, 0.75)
    assert tuple(materials.socket(brass, "diffuse").default_value) == (0.5, 0.25, 0.75, 1)
    assert tuple(brass.classic_shading_front_diffuse) == (0.5, 0.25, 0.75)
    assert brass.diffuse_color[0] == pytest.approx(0.214, abs=1e-3)


def test_the_swatchs_dot_keys_the_socket(ops, brass):
    def keys():
        return [[p.co.y for p in each.keyframe_points] for each in compat.fcurves(brass.node_tree)]

    with bpy.context.temp_override(**{keyframes.OWNER: materials.socket(brass, "diffuse")}):
        ops.keyframe(attribute="default_value")
        brass.classic_shading_front_diffuse = (0.5, 0, 0)
        ops.keyframe(attribute="default_value")
        assert keys() == [[0.5], [0], [0], [1]]
        ops.keyframe(attribute="default_value")
    assert not any(keys())


def test_sampling_changes_and_the_tint_stays(ops, brass, stripes):
    ops.open_image(filepath=stripes, key="diffuse")
    brass.classic_shading_front_diffuse = (0.5, 0.5, 1)
    ops.sample_image(key="diffuse", filter="nearest", scale=(2, 3))
    read = materials.read(brass)
    texture = read.maps["diffuse"]
    assert (read.diffuse, texture.filter, texture.scale) == ((0.5, 0.5, 1), "nearest", (2, 3))
    ops.remove_image(key="diffuse")
    assert materials.read(brass) == replace(read, maps={})


def test_a_picked_image_is_read_as_stored_and_left_as_it_was(ops, brass, stripes):
    image = bpy.data.images.load(stripes)
    ops.pick_image(image=image.name)
    assert materials.read(brass).texture.pixels[0, 1, :3] == pytest.approx((0.2, 0.4, 0.6))
    assert image.colorspace_settings.name == "sRGB"


def test_a_file_that_is_no_image_is_reported(ops, brass, tmp_path):
    (tmp_path / "a.png").write_text("words")
    with pytest.raises(RuntimeError, match="not an image"):
        ops.open_image(filepath=str(tmp_path / "a.png"))
    assert materials.read(brass).texture is None


def test_a_bump_map_is_refused_where_it_would_do_nothing(ops, brass, stripes):
    brass.classic_shading_shading = "gouraud"
    with pytest.raises(RuntimeError, match="needs Phong shading"):
        ops.open_image(filepath=stripes, key="bump")


def test_bands_come_from_an_image(ops, brass, stripes):
    assert not ops.bands_from_image.poll()
    brass.classic_shading_model = "toon"
    ops.bands_from_image(filepath=stripes)
    assert [band.above for band in materials.read(brass).bands] == [0, 0.25, 0.75]
    assert materials.socket(brass, "band_2_color").default_value[2] == pytest.approx(0.6)


def test_a_palette_comes_from_an_image_or_a_ramp(ops, brass, stripes):
    brass.classic_shading_model = "color_index"
    ops.palette_from_image(filepath=stripes)
    assert materials.read(brass).palette[1] == pytest.approx((0.2, 0.4, 0.6))
    ops.palette_ramp(color=(1, 0, 0), entries=9)
    read = materials.read(brass)
    assert read.color_indexes == (0, 6, 8)
    assert [read.palette[i] for i in (0, 6, 8)] == [(0, 0, 0), (1, 0, 0), (1, 1, 1)]


def test_deleted_nodes_are_restored(ops, brass):
    brass.node_tree.nodes.remove(materials.find(brass, "surface"))
    assert not ops.save_preset.poll()
    ops.restore_nodes()
    assert not materials.read(brass).foreign


def test_a_toon_node_added_by_hand_has_its_bands(ops):
    tree = bpy.data.materials["Material"].node_tree
    node = node_operators.add_group(tree, "toon")
    assert node.node_tree.description == MODELS["toon"].formula
    assert node.inputs["Band 3 Above"].default_value == DEFAULT_BANDS[2].above


def test_colors_are_baked_to_the_selected_mesh(ops, brass):
    ops.bake_colors()
    (attribute,) = bpy.data.objects["Cube"].data.color_attributes
    assert max(each.color[0] for each in attribute.data) > 0.1
