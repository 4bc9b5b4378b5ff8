"""Our modifiers follow the materials however they reach a face, and leave the user's hand alone."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import meshes
from classic_shading.blender.materials import modifiers
from classic_shading.blender.render import baking, notices
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import Light, Material
from proof import assert_exact, assert_matches, rendered_in_stock_blender, reopened


@pytest.fixture
def cube(handlers):
    """A cube from -1 to 1, with no material, before a camera."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    lamps.add(scene, Light(position=(1, -2, 2, 0)))
    bpy.ops.object.camera_add(location=(4, -8, 3), rotation=(1.25, 0, 0.46))
    scene.camera, scene.view_settings.view_transform = bpy.context.object, "Standard"
    bpy.ops.mesh.primitive_cube_add()
    return bpy.context.object


def lined(width=0.1, **more):
    return materials.new("Lined", Material(outline=width, outline_color=(0, 1, 0), **more))


def drawn(placed):
    """How far the object reaches, and its faces' materials, on the hull and off it."""
    bpy.context.view_layer.update()
    reach, hull, own = 0, [], []
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        each = instance.object
        if each.type == "MESH" and placed in (
            each.original,
            instance.parent and instance.parent.original,
        ):
            mesh = meshes.read(each.data)
            reach = max(reach, np.abs(mesh.positions).max(initial=0))
            for face, slot in enumerate(mesh.face_materials):
                on_hull = mesh.hull is not None and mesh.hull[face]
                material = each.material_slots[int(slot)].material
                (hull if on_hull else own).append(material and material.original)
    return round(float(reach), 4), hull, own


def names(placed):
    bpy.context.view_layer.update()
    return [each.name for each in placed.modifiers]


def messages():
    bpy.context.view_layer.update()
    return {each.key: each for each in notices.of(bpy.context.scene)}


def paint(placed, material, how):
    """Geometry Nodes that give every face a material."""
    tree = bpy.data.node_groups.new("Paint", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeSetMaterial", "NodeGroupOutput")
    first, setter, last = (tree.nodes.new(each) for each in kinds)
    tree.links.new(first.outputs[0], setter.inputs[0])
    tree.links.new(setter.outputs[0], last.inputs[0])
    if how == "socket":
        setter.inputs["Material"].default_value = material
    elif how == "input":
        tree.interface.new_socket("M", socket_type="NodeSocketMaterial").default_value = material
        tree.links.new(first.outputs["M"], setter.inputs["Material"])
    else:
        node = tree.nodes.new("GeometryNodeInputMaterial")
        node.material = material
        tree.links.new(node.outputs[0], setter.inputs["Material"])
    if how == "instance":
        instance = tree.nodes.new("GeometryNodeGeometryToInstance")
        tree.links.new(setter.outputs[0], instance.inputs[0])
        tree.links.new(instance.outputs[0], last.inputs[0])
    placed.modifiers.new("Paint", "NODES").node_group = tree


def test_many_materials_make_one_unbroken_hull(cube):
    six = [lined() for _ in range(6)]
    for material, face in zip(six, cube.data.polygons, strict=True):
        cube.data.materials.append(material)
        face.material_index = face.index
    assert names(cube) == ["Classic Outline"]
    assert drawn(cube) == (1.1, six, six)
    assert len(cube.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices) == 16


@pytest.mark.parametrize("how", ["socket", "input", "node", "instance"])
def test_a_material_from_geometry_nodes_keeps_both_modifiers_on_saving(cube, how, tmp_path):
    material = lined(shading="gouraud")
    paint(cube, material, how)
    assert drawn(cube)[:2] == (1.1, [material] * 12)
    source = reopened(tmp_path, (80, 60))
    assert names(bpy.data.objects["Cube"]) == ["Paint", "Classic Outline", "Classic Faces"]
    assert not [each for each in source.warnings if "behind" in each]
    assert_exact(source, "cycles")


def test_slots_that_belong_to_the_object_keep_their_materials(cube, tmp_path):
    two = [lined(0.2), materials.new("Plain")]
    for _ in two:
        cube.data.materials.append(None)
    for slot, material in zip(cube.material_slots, two, strict=True):
        slot.link = "OBJECT"
        slot.material = material
    cube.data.polygons.foreach_set("material_index", [0, 1] * 3)
    _, hull, own = drawn(cube)
    assert (hull, own) == (two[:1] * 3, two * 3)
    assert_exact(reopened(tmp_path, (80, 60)), "cycles")


def test_a_boolean_brings_its_operands_outline_and_not_its_hull(cube):
    material = lined()
    cube.data.materials.append(materials.new("Plain"))
    bpy.ops.mesh.primitive_cube_add(location=(1, 1, 1))
    bpy.context.object.data.materials.append(material)
    boolean = cube.modifiers.new("Cut", "BOOLEAN")
    boolean.object, boolean.material_mode = bpy.context.object, "TRANSFER"
    _, hull, own = drawn(cube)
    assert hull == [material] * 3 and len(own) == 9


def test_shrinkwrap_lands_on_the_surface_and_not_on_the_hull(cube):
    cube.data.materials.append(lined())
    bpy.ops.mesh.primitive_ico_sphere_add(radius=5)
    ball = bpy.context.object
    ball.data.materials.append(None)
    ball.modifiers.new("Wrap", "SHRINKWRAP").target = cube
    assert drawn(ball)[0] == 1 and drawn(cube)[0] == 1.1


def test_text_is_outlined_and_what_cannot_be_is_named(cube):
    material = lined(shading="gouraud")
    for add in (bpy.ops.surface.primitive_nurbs_surface_sphere_add, bpy.ops.object.text_add):
        add()
        bpy.context.object.data.materials.append(material)
    assert drawn(bpy.context.object)[1]
    said = " ".join(each.message for each in messages().values())
    assert "Outlines need" in said and "Gouraud" in said and '"SurfSphere" is a NURBS' in said
    bpy.context.view_layer.material_override = material
    assert "override" in messages()


@pytest.mark.parametrize("way", ["convert", "apply"])
def test_an_applied_hull_stays_one_and_is_still_judged(cube, way, tmp_path):
    cube.data.materials.append(lined())
    before = drawn(cube)
    if way == "convert":
        bpy.ops.object.convert(target="MESH")
    else:
        bpy.ops.object.modifier_apply(modifier="Classic Outline")
    twin = bpy.data.objects.new("Twin", cube.data)
    bpy.context.collection.objects.link(twin)
    twin.location.x = 3
    sync.everything()
    assert drawn(cube) == drawn(twin) == before and not names(cube)
    assert_exact(reopened(tmp_path, (80, 60)), "cycles")


def test_a_hidden_renamed_modifier_stays_so_through_every_change(cube):
    material = lined()
    cube.data.materials.append(material)
    modifier = cube.modifiers[names(cube)[0]]
    modifier.show_viewport, modifier.name = False, "Mine"
    for width in (0, 0.3):
        materials.change(material, shading="flat" if width else "gouraud")
        materials.set_outline(material, width)
        cube.data.materials.append(lined(width))
        assert names(cube) == ["Mine", "Classic Faces"] and not modifier.show_viewport
    modifier.show_viewport = True
    assert drawn(cube)[0] == 1.3


def test_removed_modifiers_stay_away_until_asked_for(cube):
    cube.data.materials.append(lined(shading="gouraud"))
    assert len(names(cube)) == 2
    cube.modifiers.clear()
    sync.everything()
    assert not names(cube)
    messages()["faces"].fix()
    assert names(cube) == ["Classic Faces"]
    modifiers.restore(cube, modifiers.OUTLINE)
    assert names(cube) == ["Classic Outline", "Classic Faces"] and "faces" not in messages()


def test_a_width_and_an_offset_keyed_up_from_zero_need_no_add_on(cube):
    material = lined()
    cube.data.materials.append(material)
    for key, frame, value in (("", 2, 0.2), ("", 1, 0.0), ("_offset", 3, 9.0), ("_offset", 2, 0.0)):
        material[f"classic_outline{key}"] = value
        material.keyframe_insert(f'["classic_outline{key}"]', frame=frame)
    sync.everything()
    reaches = []
    with sync.paused():
        for frame in (1, 2, 3):
            bpy.context.scene.frame_set(frame)
            reaches.append(drawn(cube)[0])
    assert reaches[:2] == [1, 1.2] and reaches[2] > 7


def test_values_links_and_keyframes_survive_the_outline_coming_and_going(cube):
    material = lined(0, model="toon")
    tree, shininess = material.node_tree, materials.socket(material, "shininess")
    shininess.default_value = 77
    shininess.keyframe_insert("default_value")
    tree.links.new(tree.nodes.new("ShaderNodeRGB").outputs[0], materials.socket(material, "rim"))
    before = materials.read(material)
    materials.set_outline(material, 0.1, units="pixels")
    sync.everything()
    noise = tree.nodes.new("ShaderNodeTexNoise")
    tree.links.new(noise.outputs[0], materials.socket(material, "outline_color"))
    materials.change(material, shading="flat")
    assert materials.socket(material, "outline_color").links[0].from_node == noise
    materials.set_outline(material, 0, units="scene")
    materials.change(material, shading="phong")
    bpy.context.scene.frame_set(5)
    assert materials.read(material) == before and before.shininess == 77


def test_too_few_bounces_is_a_notice_with_a_fix(cube):
    bpy.context.scene.render.engine = "CYCLES"
    material = lined()
    cube.data.materials.append(material)
    assert "bounces" not in messages()
    # The first outline has raised them.
    bpy.context.scene.cycles.transparent_max_bounces = 8
    assert "bounces" not in messages()
    materials.socket(material, "alpha_cutoff").default_value = 0.5
    messages()["bounces"].fix()
    assert "bounces" not in messages()


def test_baking_lights_the_pose_of_an_outlined_mesh(cube):
    cube.data.materials.append(lined(ambient=(0, 0, 0), diffuse=(1, 1, 1)))
    cube.shape_key_add()
    turned = cube.shape_key_add()
    for point in turned.data:
        point.co = (-point.co.x, -point.co.y, point.co.z)
    turned.value = 1
    baking.bake_colors(bpy.context.evaluated_depsgraph_get(), [cube])
    # The face at +Y has turned to -Y, where N·L is 2 / 3; that is 0.402 in linear light.
    face = next(each for each in cube.data.polygons if each.normal.y > 0.9)
    baked = cube.data.color_attributes[baking.ATTRIBUTE].data[face.loop_start].color[0]
    assert baked == pytest.approx(0.402, abs=0.001) and drawn(cube)[0] == 1.1


def test_format_1_outlines_become_one_hull_and_keep_their_switches(tmp_path):
    blend = Path(__file__).with_name("format_1_outlines.blend")
    (before,) = rendered_in_stock_blender(blend, tmp_path)
    source = OpenScene(blend)
    objects = bpy.data.objects
    assert names(objects["Two"]) == ["Classic Outline"]
    assert not objects["Hidden"].modifiers["Classic Outline"].show_viewport
    assert {each.name for each in bpy.data.materials if "Outline" in each.name} == {
        "edited Outline"
    }
    assert not [each for each in source.warnings if "behind" in each]
    assert_matches(before, source)
    assert_exact(source, "cycles")


def test_a_scene_gets_no_notice_for_another_scenes_materials(cube):
    cube.data.materials.append(lined())
    bpy.context.scene.view_settings.view_transform = "AgX"
    assert "view" in messages() and not notices.of(bpy.data.scenes.new("Stock"))


def test_a_skinned_mesh_keeps_one_hull_through_export_and_applying(cube, tmp_path):
    def own_faces():
        return len(cube.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.polygons)

    cube.data.materials.append(lined())
    bpy.ops.object.armature_add()
    cube.modifiers.new("Skin", "ARMATURE").object = bpy.context.object
    before = drawn(cube)
    assert before[0] == 1.1 and own_faces() == 6
    with sync.paused(), modifiers.switched_off([cube], keep_hull=True):
        assert own_faces() == 12
    assert own_faces() == 6
    with bpy.context.temp_override(object=cube):
        bpy.ops.object.modifier_apply(modifier="Classic Outline")
    assert drawn(cube) == before and "classic_hull_apart" not in cube.data.attributes
    assert_exact(reopened(tmp_path, (80, 60)), "cycles")
