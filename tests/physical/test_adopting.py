"""Blender's own lamps, world and materials become exact ones that look alike, and go back."""

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps, materials
from classic_shading.blender.convert import adopt
from classic_shading.blender.data import compat, meshes, rig_layout, settings
from classic_shading.scene import InputError, Shape
from physical_rig import levels, native, render

KINDS = {"SUN": 2.0, "POINT": 900.0, "SPOT": 900.0, "AREA": 220.0}


def lamp(kind, place=(2, 3, 5), color=(1, 1, 1), share=1.0):
    made = bpy.data.objects.new(kind, bpy.data.lights.new(kind, kind))
    bpy.context.scene.collection.objects.link(made)
    made.location = place
    made.rotation_euler = made.location.to_track_quat("Z", "Y").to_euler()
    made.data.energy, made.data.color, made.data.use_shadow = KINDS[kind] * share, color, False
    if kind == "SPOT":
        made.data.spot_size = 1.6
    return made


def textured(name):
    """A Principled material with a colour texture, a roughness texture and a normal map."""
    material, shader = native(name)
    tree = material.node_tree
    u, v = np.meshgrid(*[np.linspace(0, 1, 32)] * 2)
    waves = np.sin(u * 25)
    pictures = {
        "Base Color": [0.3 + 0.6 * u, 0.8 - 0.5 * v, 0.5 + 0.3 * waves],
        "Roughness": [0.4 + 0.3 * v] * 3,
        "Normal": [0.5 + 0.3 * waves, 0.5 + 0 * u, 0.9 + 0 * u],
    }
    for key, channels in pictures.items():
        node = tree.nodes.new("ShaderNodeTexImage")
        node.image = bpy.data.images.new(key, 32, 32, is_data=key != "Base Color")
        node.image.pixels = np.dstack([*channels, 1 + 0 * u]).ravel().tolist()
        node.image.pack()
        fed = node.outputs["Color"]
        if key == "Normal":
            normal_map = tree.nodes.new("ShaderNodeNormalMap")
            tree.links.new(fed, normal_map.inputs["Color"])
            fed = normal_map.outputs["Normal"]
        tree.links.new(fed, shader.inputs[key])
    return material


def stock_scene(color_space="display"):
    """Six balls with Blender's own materials, under a dim world."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = 72, 48
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location.z, scene.camera.data.type = 20, "ORTHO"
    scene.camera.data.ortho_scale = 3.6
    scene.world = bpy.data.worlds.new("World")
    background = compat.node_tree(scene.world).nodes["Background"]
    background.inputs["Color"].default_value = (0.04, 0.05, 0.06, 1)
    if color_space != "display":
        settings.put(scene, "color_space", color_space)
    made = [
        native("plastic", base_color=(0.6, 0.1, 0.05, 1), roughness=0.35)[0],
        native("default")[0],
        native("gold", base_color=(0.9, 0.6, 0.2, 1), metallic=1, roughness=0.5)[0],
        native("matte", "ShaderNodeBsdfDiffuse", color=(0.1, 0.4, 0.2, 1))[0],
        native("glow", "ShaderNodeEmission", color=(0.1, 0.2, 0.4, 1), strength=1.5)[0],
        textured("textured"),
    ]
    for index, material in enumerate(made):
        ball = bpy.data.objects.new(material.name, meshes.new("Ball", Shape("sphere")))
        ball.data.materials.clear()
        ball.data.materials.append(material)
        ball.location, ball.scale = (1.2 * (index % 3 - 1), 0.6 - 1.2 * (index // 3), 0), (0.5,) * 3
        # The equation knows of no light that a neighbour blocks or gives.
        ball.visible_diffuse = ball.visible_glossy = False
        scene.collection.objects.link(ball)
    return scene, made


def per_ball(error):
    """The mean over each ball's pixels."""
    x, y = np.meshgrid(*[np.arange(24) - 11.5] * 2)
    tiles = error.max(axis=2).reshape(2, 24, 3, 24).transpose(0, 2, 1, 3).reshape(6, 24, 24)
    return tiles[:, np.hypot(x, y) < 9.5].mean(axis=1)


def adopt_all(scene, made):
    for each in [each for each in scene.objects if each.type == "LIGHT"]:
        adopt.adopt_lamp(each)
    adopt.adopt_world(scene)
    for material in made:
        adopt.convert_material(material)


def described(material):
    """All of a material that a user can see."""
    tree = material.node_tree

    def value(socket):
        return np.ravel(getattr(socket, "default_value", ())).tolist()

    nodes = {
        node.name: (
            tuple(node.location),
            [value(each) for each in node.inputs],
            getattr(node, "target", None),
            getattr(node, "is_active_output", None),
            list(node.keys()),
        )
        for node in tree.nodes
    }
    links = {
        (link.from_socket.path_from_id(), link.to_socket.path_from_id()) for link in tree.links
    }
    own = [key for key in material.keys() if key != "cycles"]  # noqa: SIM118
    return nodes, links, own, material.surface_render_method, material.cycles.emission_sampling


@pytest.mark.parametrize(("color_space", "bound"), [("display", 20), ("linear", 8)])
@pytest.mark.parametrize("kinds", [*KINDS, "SUN POINT AREA"])
def test_an_adopted_scene_looks_close_to_what_it_was(kinds, color_space, bound):
    scene, made = stock_scene(color_space)
    places = [(2, 3, 5), (-5, 1, 4), (1, -5, 3)]
    for index, kind in enumerate(kinds.split()):
        lamp(kind, places[index], (1, 0.9, 0.8), 1 / (1 + 2 * index))
    before = levels(render(samples=32))
    adopt_all(scene, made)
    errors = per_ball(abs(levels(render(samples=1)) - before))
    print(kinds, color_space, errors.round(1))
    assert all(materials.is_ours(each) for each in made)
    assert errors.max() < bound


def test_adopting_and_releasing_lamps_changes_nothing_on_blenders_own_materials():
    scene, _ = stock_scene()
    made = [lamp(kind, share=0.25) for kind in KINDS]
    before = render(samples=4)
    for each in made:
        adopt.adopt_lamp(each)
    assert len(rig_layout.features(scene)) == 3 + 4
    assert np.array_equal(render(samples=4), before)
    for each in made:
        adopt.release_lamp(each)
    assert rig_layout.features(scene) == []
    assert not [key for each in made for key in each.data.keys() if "classic" in key]  # noqa: SIM118
    assert np.array_equal(render(samples=4), before)


def test_an_adopted_lamp_in_linear_light_is_its_power_over_four_pi_squared():
    stock_scene("linear")
    made = lamp("POINT", color=(1, 0.5, 0.25))
    adopt.adopt_lamp(made)
    light = lamps.read(made)
    assert light.attenuation == (0, 0, 1)
    assert light.diffuse == pytest.approx(np.multiply((1, 0.5, 0.25), 900 / 39.478), rel=1e-4)


def test_a_restored_material_is_as_it_was_after_edits_saving_and_loading(tmp_path):
    scene, made = stock_scene()
    lamp("SUN")
    tree = made[0].node_tree
    tree.get_output_node("ALL").target = "CYCLES"
    tree.nodes.new("ShaderNodeOutputMaterial").target = "EEVEE"
    made[1].node_tree.nodes["Principled BSDF"].inputs["Alpha"].default_value = 0.5
    before, picture = {each.name: described(each) for each in made}, render(samples=4)
    adopt_all(scene, made)
    assert [materials.read(each).foreign for each in made[:5]] == [""] * 5
    materials.change(made[3], model="toon")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    for name, was in before.items():
        material = bpy.data.materials[name]
        assert adopt.can_restore(material) and not adopt.can_convert(material)
        adopt.restore_material(material)
        assert described(material) == was
        assert adopt.can_convert(material) and not adopt.can_restore(material)
    assert not bpy.data.materials["matte"].node_tree.animation_data.drivers
    assert np.array_equal(render(samples=4), picture)


def test_textures_and_the_normal_map_feed_the_converted_material():
    _, made = stock_scene("linear")
    adopt.convert_material(made[5])
    found = materials.read(made[5])
    assert found.maps["diffuse"].path.name == "Base Color"
    assert found.normal_map.path.name == "Normal"
    assert found.linked == ("specular", "shininess")


def test_what_is_left_out_is_noted():
    stock_scene()
    material, shader = native("glass", transmission_weight=1)
    shader.inputs["Roughness"].keyframe_insert("default_value")
    assert adopt.convert_material(material) == [
        'Material "glass": transmission is left out',
        'Material "glass": the animation of Roughness is left out',
    ]


def test_another_kind_of_material_is_refused_and_left_alone():
    stock_scene()
    material, _ = native("glass", "ShaderNodeBsdfGlass")
    before = described(material)
    assert not adopt.can_convert(material)
    with pytest.raises(InputError, match="not one Principled BSDF"):
        adopt.convert_material(material)
    with pytest.raises(InputError, match="no original"):
        adopt.restore_material(material)
    assert described(material) == before


def test_a_panorama_becomes_its_average_over_the_sphere_and_the_old_ambient_comes_back():
    scene, _ = stock_scene("linear")
    tree = scene.world.node_tree
    node = tree.nodes.new("ShaderNodeTexEnvironment")
    node.image = bpy.data.images.new("Sky", 4, 90, float_buffer=True)
    pixels = np.zeros((90, 4, 4))
    pixels[60:] = 1  # above 30° of latitude: a quarter of the sphere
    node.image.pixels = pixels.ravel().tolist()
    tree.links.new(node.outputs["Color"], tree.nodes["Background"].inputs["Color"])
    assert len(adopt.adopt_world(scene)) == 1
    assert settings.get(scene, "ambient") == pytest.approx((0.25,) * 3, abs=1e-3)
    adopt.release_world(scene)
    assert settings.get(scene, "ambient") == pytest.approx((0.2,) * 3)
