"""A file that a .blend needs and lacks is named, and a picture that it spoils does not pass."""

import bpy
import pytest
from classic_shading import api
from classic_shading.blender.data import compat
from classic_shading.blender.render.open_scene import OpenScene
from commands.running import TEXTURED, write_scene, write_skin


def with_loose_texture(folder):
    """Open the two balls, with the clay's skin.png left as a file beside them."""
    write_skin(folder)
    OpenScene(write_scene(folder, TEXTURED))
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "shot.blend"))
    return folder / "shot.blend"


def image(name, source="FILE"):
    made = bpy.data.images.new(name, 1, 1, tiled=source == "TILED")
    made.source, made.filepath = source, f"//{name}"
    return made


def ball_reading(picture, linked=True, in_group=False):
    """Add a ball whose stock material holds an image."""
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=1)
    material = bpy.context.object.active_material = bpy.data.materials.new(picture.name)
    tree = holder = compat.node_tree(material)
    if in_group:
        holder = bpy.data.node_groups.new("Group", "ShaderNodeTree")
        holder.interface.new_socket("Color", in_out="OUTPUT", socket_type="NodeSocketColor")
    node = holder.nodes.new("ShaderNodeTexImage")
    node.image, node.image_user.frame_duration = picture, 9
    if in_group:
        holder.links.new(node.outputs[0], holder.nodes.new("NodeGroupOutput").inputs[0])
        node = tree.nodes.new("ShaderNodeGroup")
        node.node_tree = holder
    if linked:
        tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs[0])
    return bpy.context.object


def test_each_kind_of_needed_file_is_named_and_no_other(tmp_path):
    library, prop = tmp_path / "props.blend", bpy.data.meshes.new("Prop")
    bpy.data.libraries.write(str(library), {prop})
    blend = with_loose_texture(tmp_path)
    scene = bpy.context.scene
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.meshes = ["Prop"]
    scene.collection.objects.link(bpy.data.objects.new("Prop", wanted.meshes[0]))
    (tmp_path / "broken.png").write_text("not a picture")
    for name in ("clip_0001.png", "tile.1001.png"):
        (tmp_path / name).write_bytes((tmp_path / "skin.png").read_bytes())
    tiles = image("tile.<UDIM>.png", "TILED")
    tiles.tiles.new(1002)
    for each in (image("broken.png"), image("clip_0001.png", "SEQUENCE"), tiles):
        ball_reading(each)
    ball_reading(image("grouped.png"), in_group=True)
    displace = ball_reading(image("unlinked.png"), linked=False).modifiers.new("Up", "DISPLACE")
    displace.texture = bpy.data.textures.new("Heights", "IMAGE")
    displace.texture.image = image("heights.png")
    ball_reading(image("hidden.png")).hide_render = True
    image("unused.png").use_fake_user = True
    world = compat.node_tree(scene.world)
    sky = world.nodes.new("ShaderNodeTexEnvironment")
    sky.image = image("sky.hdr")
    world.links.new(sky.outputs[0], world.get_output_node("ALL").inputs[0])
    bpy.ops.wm.save_mainfile()
    library.unlink()

    source = OpenScene(blend)
    first = " ".join(each.message for each in source.check_files())
    named = ["props.blend", "broken.png", "tile.1002.png", "grouped.png", "heights.png", "sky.hdr"]
    assert [name for name in named if name not in first] == []
    assert len(source.check_files()) == len(named), first
    source.set_frame(2)
    assert sum("clip_0002.png is missing" in each.message for each in source.check_files()) == 1


@pytest.mark.once
def test_a_missing_texture_fails_the_picture_and_is_not_stored(tmp_path):
    blend, stored = with_loose_texture(tmp_path), tmp_path / "stored"
    (tmp_path / "skin.png").unlink()
    options = {"engines": "cycles", "against": stored, "update": True}
    (result,) = api.compare(blend, tmp_path / "out", **options).results
    assert result.status == "failed" and not stored.exists()
    assert result.message.endswith('skin.png is missing; the material "clay" needs it')

    report = api.compare(blend, tmp_path / "out", engines="cycles", leave_out="clay")
    assert report.passed and any("skin.png is missing" in each for each in report.warnings)
