import bpy
import pytest
from classic_shading.blender import lamps, materials
from classic_shading.blender.data import rig_layout, settings


@pytest.fixture
def other(ops):
    """The material of a second object, which is not selected."""
    placed = bpy.data.objects["Cube"].copy()
    placed.data = placed.data.copy()
    placed.active_material = placed.active_material.copy()
    bpy.context.scene.collection.objects.link(placed)
    placed.select_set(False)
    return placed.active_material


def test_converting_the_selection_leaves_the_rest_and_is_lit(ops, other):
    ops.convert(scope="SELECTED")
    assert materials.is_ours(bpy.data.materials["Material"]) and not materials.is_ours(other)
    assert len(rig_layout.features(bpy.context.scene)) == 1


def test_the_whole_file_is_converted_and_restored(ops, other):
    lamp, nodes = bpy.data.objects["Light"], other.node_tree.nodes.keys()
    ops.convert(scope="FILE")
    assert materials.is_ours(other) and lamps.is_ours(lamp)
    assert settings.get(bpy.context.scene, "ambient") != (0.2, 0.2, 0.2)
    with pytest.raises(RuntimeError, match="nothing here to change"):
        ops.convert(scope="FILE")
    ops.restore(scope="FILE")
    assert not materials.is_ours(other) and not lamps.is_ours(lamp)
    assert other.node_tree.nodes.keys() == nodes


def test_a_material_that_cannot_be_converted_does_not_stop_the_others(ops, other, capfd):
    other.node_tree.links.clear()
    ops.convert(scope="FILE")
    assert materials.is_ours(bpy.data.materials["Material"])
    assert f'"{other.name}" cannot be converted' in capfd.readouterr().out


def test_the_tabs_buttons_act_on_the_active_material_and_lamp(ops):
    material, lamp = bpy.data.materials["Material"], bpy.data.objects["Light"]
    ops.convert_material()
    assert materials.is_ours(material) and not ops.convert_material.poll()
    ops.restore_material()
    assert not materials.is_ours(material)
    bpy.context.view_layer.objects.active = lamp
    ops.release_lamp()
    assert not lamps.is_ours(lamp)
    ops.adopt_lamp()
    assert lamps.is_ours(lamp) and lamp.data.energy == 1000
