"""Shadows among Blender's own materials, settings and viewports, and between its versions.

Version 1.1 saved `format_2_haze.blend` in Blender 4.5, with a map baked through a box of haze.
`lost_raycast.blend` was made in Blender 5.2, and then saved in 4.5 without the add-on.
"""

from pathlib import Path

import bpy
import classic_shading
import numpy as np
import pytest
from classic_shading.blender import shadows, sync
from classic_shading.blender.data import compat, settings
from classic_shading.blender.render import engines, notices
from classic_shading.blender.shadows import Technique, eevee_views
from classic_shading.blender.shadows.maps import store
from classic_shading.scene import Camera, Light, Material, Object, Scene, Shape
from proof import opened, reopened, verdict_of

MATTE = Material(model="lambert", ambient=(0, 0, 0), diffuse=(1, 1, 1))
LIT = 0.5**0.5


@pytest.fixture
def add_on():
    classic_shading.register()
    yield
    classic_shading.unregister()


def staged(count=1):
    """A floor seen from above, 10 pixels to a unit, with room for the shadows of `card`s."""
    x = 1.5 * (count - 1)
    scene = Scene(
        Camera(eye=(x, 9, -1), target=(x, 0, -1), up=(0, 0, -1), ortho_height=1),
        lights=[Light(position=(0, 1, 1, 0), shadows=True, name="Sun")],
        materials={"floor": MATTE},
        objects=[Object(Shape("plane", {"size": 200}), "floor", rotation=(-90, 0, 0))],
    )
    opened(scene, (30 * count, 10))
    settings.put(bpy.context.scene, "shadow_map_size", 512)
    return bpy.context.scene


def card(place=0, material=None):
    """A square out of view, whose shadow falls on the middle 20 pixels of a place's 30."""
    bpy.ops.mesh.primitive_plane_add(location=(3 * place, 2, 1), rotation=(-np.pi / 2, 0, 0))
    bpy.context.object.data.materials.append(material)
    return bpy.context.object


def halves(picture):
    """For each place, whether the left and the right half of its card let the sun through."""
    seen = picture[5, :, 0].reshape(-1, 30)[:, [10, 20]]
    assert (np.minimum(abs(seen), abs(seen - LIT)) < 0.004).all()
    return ["".join("#."[int(x > 0.1)] for x in row) for row in seen]


def notice(key):
    return next((each for each in notices.of(bpy.context.scene) if each.key == key), None)


def node(tree, kind, *inputs, output=0, **named):
    """Add a node. Its inputs come by position or by name, and lower-case names are settings."""
    made = tree.nodes.new(f"ShaderNode{kind}")
    for key, value in (*named.items(), *enumerate(inputs)):
        if isinstance(key, str) and key.islower():
            setattr(made, key, value)
        elif isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, made.inputs[key])
        else:
            made.inputs[key].default_value = value
    return made.outputs[output]


def material_of(name, build):
    material = bpy.data.materials.new(name)
    tree = compat.node_tree(material)
    tree.nodes.clear()
    shader = build(tree)
    output = tree.nodes.new("ShaderNodeOutputMaterial")
    tree.links.new(shader, output.inputs["Volume" if "haze" in name else "Surface"])
    return material


def leaf(tree, output="Alpha", **inputs):
    """An image that is white and opaque on the left, and black and clear on the right."""
    image = bpy.data.images.new("Leaf", 2, 1, alpha=True)
    image.pixels = [1, 1, 1, 1, 0, 0, 0, 0]
    image.pack()
    return node(tree, "TexImage", output=output, image=image, interpolation="Closest", **inputs)


def with_alpha(tree, alpha):
    return node(tree, "BsdfPrincipled", Alpha=alpha)


def clear_where(tree, share):
    return node(tree, "MixShader", share, node(tree, "BsdfGlass"), node(tree, "BsdfTransparent"))


def shifted(tree):
    return node(tree, "Mapping", node(tree, "TexCoord", output="UV"), (0.5, 0, 0))


def in_a_group(tree):
    group = bpy.data.node_groups.new("Foliage", "ShaderNodeTree")
    group.interface.new_socket("Mask", in_out="INPUT", socket_type="NodeSocketFloat")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    shader = with_alpha(group, group.nodes.new("NodeGroupInput").outputs[0])
    group.links.new(shader, group.nodes.new("NodeGroupOutput").inputs[0])
    return node(tree, "Group", leaf(tree), node_tree=group)


# Each material, and which halves of it stop the sun.
SET = {
    "solid": (lambda t: with_alpha(t, 1.0), "##"),
    "haze": (lambda t: node(t, "VolumeScatter", Density=0.001), ".."),
    "window": (lambda t: with_alpha(t, 0.1), ".."),
    "curtain": (lambda t: with_alpha(t, 0.8), "##"),
    "transparent": (lambda t: node(t, "BsdfTransparent"), ".."),
    # As in Cycles itself, glass stops a shadow ray unless the material lets that through.
    "glass": (lambda t: node(t, "BsdfGlass"), "##"),
    "pane": (lambda t: clear_where(t, node(t, "LightPath", output="Is Shadow Ray")), ".."),
    "leaf": (lambda t: with_alpha(t, leaf(t)), "#."),
    "mask": (lambda t: clear_where(t, leaf(t, "Color")), ".#"),
    "clipped": (
        lambda t: with_alpha(t, node(t, "Math", leaf(t), 0.5, operation="LESS_THAN")),
        ".#",
    ),
    "ramp": (lambda t: with_alpha(t, node(t, "ValToRGB", node(t, "Invert", 1, leaf(t)))), ".#"),
    "mapped": (lambda t: with_alpha(t, leaf(t, Vector=shifted(t))), ".#"),
    "grouped": (in_a_group, "#."),
}


@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_light_gets_through_what_is_clear_in_blenders_own_materials(engine, add_on, tmp_path):
    scene = staged(len(SET))
    for place, (name, (build, _)) in enumerate(SET.items()):
        card(place, material_of(name, build))
    engines.use(scene, engine)
    seen = halves(engines.render(scene, engine))
    assert dict(zip(SET, seen, strict=True)) == {name: each[1] for name, each in SET.items()}
    assert not notice("unknown_opacity")
    bpy.data.materials["window"].node_tree.nodes[0].inputs["Alpha"].default_value = 0.9
    assert halves(engines.render(scene, engine))[2] == "##"
    assert verdict_of(reopened(tmp_path), engine)[0].passed


def test_the_baking_notice_says_why_the_shadow_is_not_live():
    scene = staged()
    engines.use(scene, "osl")
    assert shadows.shadow_techniques(scene, "osl") == [Technique.TRACE]
    assert not shadows.why_baked(scene)

    window = material_of("Window", lambda tree: with_alpha(tree, 1.0))
    pane, alpha = card(0, window), window.node_tree.nodes[0].inputs["Alpha"]
    causes = [
        (lambda: alpha.keyframe_insert("default_value"), 'cannot see through "Window"'),
        (lambda: setattr(scene.cycles, "device", "GPU"), "OSL cannot trace rays on a GPU"),
        (lambda: settings.put(scene, "baked_shadows", True), "Always Use Maps"),
    ]
    if hasattr(pane, "visible_raycast"):
        causes.insert(0, (lambda: setattr(pane, "visible_raycast", False), "Raycast visibility"))
    for edit, reason in causes:
        edit()
        sync.everything()
        assert shadows.shadow_techniques(scene, "osl") == [Technique.BAKED]
        assert reason in notice("shadows").message


@pytest.mark.once
def test_an_opacity_that_cannot_be_followed_is_named():
    scene = staged()
    card(0, material_of("Lace", lambda tree: with_alpha(tree, node(tree, "TexNoise"))))
    engines.use(scene, "cycles")
    assert '"Lace"' in notice("unknown_opacity").message
    assert '"Noise Texture"' in notice("unknown_opacity").message


def test_an_older_file_keeps_its_map_and_is_offered_light_through_its_haze(add_on):
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format_2_haze.blend")))
    scene = bpy.context.scene
    assert halves(engines.render(scene, "cycles")) == ["##", "##"]
    notice("solid_casters").fix()
    assert not notice("solid_casters") and not store.is_stale(scene)
    assert halves(engines.render(scene, "cycles")) == ["##", ".."]


def test_a_file_whose_raycast_nodes_an_older_blender_lost_has_its_shadows(add_on):
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("lost_raycast.blend")))
    scene = bpy.context.scene
    live = shadows.shadow_techniques(scene, "cycles") == [Technique.RAYCAST]
    assert live == compat.HAS_RAYCAST
    assert halves(engines.render(scene, "cycles")) == ["##", ".."]


@pytest.mark.skipif(compat.VERSION < (5, 1), reason="there is no Direct Light setting")
def test_eevees_shadows_survive_a_low_direct_light():
    scene = staged(2)
    card()
    scene.eevee.direct_light_intensity = 0.02
    engines.use(scene, "eevee")
    assert halves(engines.render(scene, "eevee")) == ["##", ".."]
    scene.eevee.direct_light_intensity = 0
    assert notice("direct_light")


def test_a_viewport_that_leaves_a_lamp_out_expects_no_light_of_it(add_on):
    """Drawing a viewport needs a window, so this reads what its shaders would be given."""
    scene = staged()
    engines.use(scene, "eevee")
    window = bpy.context.window_manager.windows[0]
    area = next(each for each in window.screen.areas if each.type == "VIEW_3D")
    view = area.spaces.active
    # The screen outlives a test, and applying a preset leaves it in Material Preview.
    view.shading.type, view.shading.use_scene_lights = "SOLID", False
    (group,) = (
        x for x in bpy.data.node_groups if x.name.startswith(".Classic Shadow 1") and x.users
    )

    def power():
        with bpy.context.temp_override(window=window, area=area):
            eevee_views.watch_view()
        nodes = group.evaluated_get(bpy.context.evaluated_depsgraph_get()).nodes
        return next(each for each in nodes if each.label == "Power").outputs[0].default_value

    assert power() == 1
    view.shading.type = "MATERIAL"
    assert power() == 0
    card()
    assert power() == 0
    notice("scene_lights").fix()
    assert power() == 1 and not notice("scene_lights")
    view.show_object_viewport_light = False
    assert power() == 0
    view.shading.type, view.show_object_viewport_light = "SOLID", True
