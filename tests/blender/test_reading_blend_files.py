"""The reference reads a .blend file as it renders, and names what it cannot evaluate."""

from dataclasses import replace

import bpy
import cases
import numpy as np
import pytest
from cases import GLOSSY, POINT, SUN
from classic_shading.blender import lamps, materials
from classic_shading.blender.data import compat
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.scene import InputError, Light, Lighting, Shape
from proof import assert_exact, on_shelves, opened, reopened, verdict_of

SIZE = (120, 80)


def start(shading="phong", shape=None):
    both = {name: replace(GLOSSY, shading=shading) for name in ("left", "right")}
    lighting = Lighting(local_viewer=True)
    opened(on_shelves(both, shape, columns=2, lights=(SUN, POINT), lighting=lighting), SIZE)
    return sorted((each for each in bpy.data.objects if each.type == "MESH"), key=lambda o: o.name)


def added(data, **settings):
    placed = bpy.data.objects.new("Added", data)
    bpy.context.scene.collection.objects.link(placed)
    for key, value in settings.items():
        setattr(placed, key, value)
    return placed


@pytest.mark.parametrize("shading", ["phong", "gouraud", "flat"])
def test_modifiers_at_render_levels_and_render_visibility(shading, tmp_path):
    left, right = start(shading, Shape("monkey"))
    smooth = left.modifiers.new("Smooth", "SUBSURF")
    smooth.levels, smooth.render_levels = 0, 1
    right.modifiers.new("Twist", "SIMPLE_DEFORM").show_viewport = False
    added(left.data, hide_render=True, location=(0, 0, 2))
    assert_exact(reopened(tmp_path), "cycles")


@pytest.mark.parametrize("engine", ["cycles", "eevee"])
@pytest.mark.parametrize("shading", ["phong", "gouraud"])
def test_instances_with_mirrored_and_uneven_scale(shading, engine, tmp_path):
    left, right = start(shading)
    group = bpy.data.collections.new("Instanced")
    group.objects.link(left)
    instance = {"instance_type": "COLLECTION", "instance_collection": group}
    added(None, location=(-0.5, 1.2, 0), scale=(-0.8, 0.3, 0.5), **instance)
    added(None, location=(0.7, -1.3, 0), scale=(0.4, 0.4, 0.4), **instance)
    added(right.data, location=(2.6, 1, -1), scale=(0.3, -1, 0.6), rotation_euler=(1, 2, 3))
    assert_exact(reopened(tmp_path), engine)


def test_gouraud_follows_an_armature(tmp_path):
    left, _ = start("gouraud", Shape("monkey"))
    rig = added(bpy.data.armatures.new("Rig"))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("Bone").tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    weights = left.vertex_groups.new(name="Bone")
    for vertex in left.data.vertices:
        weights.add([vertex.index], float(vertex.co.y > 0), "REPLACE")
    left.modifiers.new("Armature", "ARMATURE").object = rig
    still = reopened(tmp_path).render("cycles")
    bpy.data.objects["Added"].pose.bones["Bone"].rotation_quaternion = (1, 0.2, 0.1, 0)
    source = reopened(tmp_path)
    assert np.abs(source.render("cycles") - still).max() > 0.2
    assert_exact(source, "cycles")


def test_text_objects_and_a_mesh_with_mixed_shading(tmp_path):
    left, right = start()
    materials.change(right.active_material, shading="gouraud")
    left.data.materials.append(right.active_material)
    for face in left.data.polygons:
        face.material_index = face.center.x > 0
    text = added(bpy.data.curves.new("Words", "FONT"), location=(-1, 1, 0))
    text.data.extrude = 0.1
    text.data.materials.append(right.active_material)
    assert_exact(reopened(tmp_path), "cycles")


@pytest.mark.parametrize("size", [(120, 80), (70, 110)])
@pytest.mark.parametrize("fit", ["AUTO", "HORIZONTAL", "VERTICAL"])
@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_sensor_fit_lens_shift_pixel_aspect_and_clipping(kind, fit, size, tmp_path):
    start()
    scene = bpy.context.scene
    camera = scene.camera.data
    camera.type, camera.sensor_fit, camera.shift_x, camera.shift_y = kind, fit, 0.13, -0.07
    camera.clip_start, scene.camera.scale = 5.9, (2, 2, 2)
    scene.render.pixel_aspect_x = 1.3
    assert_exact(reopened(tmp_path, size), "cycles")


def test_keyframed_material_lamp_and_scene_values(tmp_path):
    left, _ = start()
    scene, lamp = bpy.context.scene, bpy.data.lights["Classic Point"]
    socket = materials.socket(left.active_material, "shininess")
    for frame, value in ((1, 0.05), (9, 0.9)):
        socket.default_value, scene["classic_ambient"][0] = 100 * value, value
        lamp["classic_specular"][1] = value
        socket.keyframe_insert("default_value", frame=frame)
        scene.keyframe_insert('["classic_ambient"]', frame=frame)
        lamp.keyframe_insert('["classic_specular"]', frame=frame)
    source = reopened(tmp_path)
    for frame, value in ((9, 0.9), (1, 0.05)):
        source.set_frame(frame)
        assert source.scene().materials["left"].shininess == pytest.approx(100 * value)
        assert source.scene().lighting.ambient[0] == pytest.approx(value)
        assert_exact(source, "cycles")


def test_blenders_own_image_texture_node_is_evaluated(tmp_path):
    left, _ = start()
    tree = left.active_material.node_tree
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.load(str(cases.picture_file(tmp_path, "rgb", 3)))
    node.interpolation = "Closest"
    tree.links.new(node.outputs["Color"], materials.socket(left.active_material, "diffuse"))
    assert_exact(reopened(tmp_path), "cycles")


def stock(_):
    material = bpy.data.materials.new("Stock")
    compat.node_tree(material)
    return material


def test_one_of_blenders_own_materials_is_named_and_left_out(tmp_path):
    left, _ = start()
    left.data.materials[0] = stock(left.active_material)
    name = left.active_material.name
    source = reopened(tmp_path)
    verdict, picture = verdict_of(source, "cycles")
    assert "not a classic" in source.scene().materials[name].foreign
    assert verdict.passed
    assert np.array_equal(~verdict.judged, picture.material == picture.materials.index(name))


def test_a_scene_with_nothing_of_ours_in_view_never_passes(tmp_path):
    for placed in start():
        placed.data.materials[0] = stock(None)
    assert verdict_of(reopened(tmp_path), "cycles")[0].failure == "no classic material is in view"


def test_a_file_that_is_behind_its_lamps_says_so(tmp_path):
    start()
    assert reopened(tmp_path).warnings == []
    lamps.add(bpy.context.scene, Light(position=(0, -1, 0, 0)))
    source = reopened(tmp_path)
    assert "save it again" in source.warnings[0]
    assert_exact(source, "cycles")


def test_bad_files_are_refused_by_name(tmp_path):
    (tmp_path / "text.blend").write_text("not a blend file")
    with pytest.raises(InputError, match=r"text\.blend: this is not a \.blend file"):
        OpenScene(tmp_path / "text.blend")
    start()
    bpy.data.objects.remove(bpy.context.scene.camera)
    with pytest.raises(InputError, match=r"saved\.blend: there is no camera"):
        reopened(tmp_path)
