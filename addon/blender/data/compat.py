"""Every difference between Blender versions and builds."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import bpy
from bpy.types import ID, FCurve, Node, NodeTree, NodeTreeInterfacePanel

VERSION = tuple(bpy.app.version)
BUILT_WITH: Any = bpy.app.build_options
EEVEE = "BLENDER_EEVEE" if VERSION >= (5, 0) else "BLENDER_EEVEE_NEXT"
# The bpy wheel does not disable add-ons when Python exits, and these versions then free an add-on's
# callbacks too late.
CRASHES_IF_LEFT_REGISTERED = VERSION < (5, 0) and not bpy.app.binary_path
HAS_RAYCAST = VERSION >= (5, 2)
# Before 4.5, Geometry Nodes can neither read a corner's normal nor set it.
HAS_CORNER_NORMALS = VERSION >= (4, 5)
# Before this, the compositor has no Image Coordinates node.
COMPOSITOR_KNOWS_PIXELS = VERSION >= (4, 5)
HAS_CAMERA_INFO = VERSION >= (4, 5)
# From 4.3 to 5.1, OSL reads a traced hit's attributes from the surface that is being shaded.
TRACE_READS_HITS = not (4, 3) <= VERSION < (5, 2)
HAS_EEVEE_SHADOW_LINKING = VERSION >= (4, 3)
# Before 4.5, Shader to RGB offsets its shadow rays from the surface along the normal of the first
# BSDF, and not along the face's normal.
EEVEE_OFFSETS_ALONG_FIRST_BSDF = VERSION < (4, 5)
# EEVEE gives a point or spot lamp at least this radius for each watt. That applies to highlights,
# but not to shadows.
EEVEE_RADIUS_PER_WATT = 2e-5 if VERSION < (4, 3) else 0.0
# Before 5.1, Cycles has one normal for each vertex, unless a sharp edge separates its faces.
CYCLES_HAS_CORNER_NORMALS = VERSION >= (5, 1)
# Before 4.5, the Vector Transform node does nothing in a lamp's node tree.
HAS_LAMP_SPACE = VERSION >= (4, 5)


def node_tree(owner: ID) -> NodeTree:
    """Return the node tree of a material, a world or a lamp, turning Use Nodes on if need be."""
    if owner.node_tree is None or (VERSION < (5, 0) and not owner.use_nodes):
        owner.use_nodes = True
    return owner.node_tree


def uses_nodes(owner: ID) -> bool:
    return owner.node_tree is not None and (VERSION >= (5, 0) or owner.use_nodes)


def new_panel(tree: NodeTree, name: str, closed: bool) -> NodeTreeInterfacePanel | None:
    """Add a panel at the end of a group's sockets.

    Blender 4.2 cannot add one to a group that 4.5 saved. It gets the group's last panel instead, or
    None if there is none, so that new sockets still come last.
    """
    try:
        return tree.interface.new_panel(name, default_closed=closed)
    except RuntimeError:
        panels = [x for x in tree.interface.items_tree if isinstance(x, NodeTreeInterfacePanel)]
        return panels[-1] if panels else None


def compositor(scene: bpy.types.Scene) -> NodeTree | None:
    """Return the compositor nodes that a scene uses, or None."""
    if VERSION >= (5, 0):
        return scene.compositing_node_group
    return scene.node_tree if scene.use_nodes else None


def start_compositor(scene: bpy.types.Scene) -> NodeTree:
    """Give a scene that uses no compositor nodes some that pass its render on unchanged."""
    if VERSION < (5, 0):
        scene.use_nodes = True
        tree, output = scene.node_tree, "CompositorNodeComposite"
        tree.nodes.clear()
    else:
        groups: Any = bpy.data.node_groups
        tree = scene.compositing_node_group = groups.new("Compositing", "CompositorNodeTree")
        tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
        output = "NodeGroupOutput"
    start, end = tree.nodes.new("CompositorNodeRLayers"), tree.nodes.new(output)
    start.scene, end.location = scene, (400, 0)
    tree.links.new(start.outputs[0], end.inputs[0])
    return tree


def stop_compositor(scene: bpy.types.Scene) -> None:
    """Undo `start_compositor`."""
    if VERSION < (5, 0):
        scene.use_nodes = False
    else:
        bpy.data.node_groups.remove(scene.compositing_node_group)


def fcurves(owner: ID) -> list[FCurve]:
    """Return the F-curves of a datablock's action."""
    animation = owner.animation_data
    if animation is None or animation.action is None:
        return []
    if VERSION < (4, 4):
        return list(animation.action.fcurves)
    strips = (strip for layer in animation.action.layers for strip in layer.strips)
    bags = (strip.channelbag(animation.action_slot) for strip in strips if animation.action_slot)
    return [curve for bag in bags if bag for curve in bag.fcurves]


def with_add_on_properties(owners: list[Any]) -> list[Any]:
    """Return these structs, and the groups that hold what add-ons have stored on them.

    From Blender 5, add-ons' properties, Cycles' among them, are kept apart from custom properties.
    """
    if not hasattr(owners[0], "bl_system_properties_get"):
        return owners
    return [*owners, *filter(None, (each.bl_system_properties_get() for each in owners))]


def drop_stale_properties() -> None:
    """Delete the second copy of our custom properties that Blender 5 takes from a 4.x file.

    Blender 5 never updates that copy, but saves it, and Blender 4.5 then prefers it to the
    properties themselves. So without this, edits made in Blender 5 revert in 4.5.
    """
    if VERSION < (5, 0):
        return
    data = bpy.data
    kinds = (data.scenes, data.objects, data.collections, data.meshes, data.lights, data.cameras)
    blocks = [x for kind in (*kinds, data.materials, data.worlds, data.images) for x in kind]
    trees = [*data.node_groups, *filter(None, (getattr(x, "node_tree", None) for x in blocks))]
    nodes = (node for tree in trees if not tree.library for node in tree.nodes)
    for owner in (*(x for x in (*blocks, *trees) if not x.library), *nodes):
        # A node's role is ours too, and so are the marks that Convert leaves on output nodes.
        if stale := owner.bl_system_properties_get():
            for key in [each for each in stale.keys() if each.startswith("classic_")]:  # noqa: SIM118
                del stale[key]


def can_choose_working_space() -> bool:
    """Whether Linear Rec.709 can be chosen: from Blender 5, with Blender's own colour config."""
    return VERSION >= (5, 0) and not os.environ.get("OCIO")


def use_rec709_working_space() -> None:
    """Change the file's working space to Linear Rec.709, and convert all its colours."""
    operators: Any = bpy.ops.wm
    operators.set_working_color_space(working_space="Linear Rec.709", convert_colors=True)


def modifier_inputs(modifier: bpy.types.Modifier) -> list[object]:
    """Return the values of a Geometry Nodes modifier's inputs."""
    if VERSION < (5, 2):
        return list(modifier.values())
    inputs = modifier.properties.inputs
    entries = (getattr(inputs, declared.identifier) for declared in inputs.bl_rna.properties)
    return [getattr(entry, "value", None) for entry in entries]


def set_triangulation(node: Node, quads: str) -> None:
    """Set the methods of a Triangulate node.

    `quads` is FIXED or FIXED_ALTERNATE. N-gons are ear-clipped, as Blender draws them.
    """
    if VERSION < (5, 0):
        node.quad_method, node.ngon_method = quads, "CLIP"
    else:
        node.inputs["Quad Method"].default_value = quads.replace("_", " ").title()
        node.inputs["N-gon Method"].default_value = "Clip"


def set_file_format(
    settings: bpy.types.ImageFormatSettings,
    file_format: Literal["OPEN_EXR", "OPEN_EXR_MULTILAYER", "PNG"],
) -> None:
    if VERSION >= (5, 0):
        settings.media_type = "MULTI_LAYER_IMAGE" if "MULTILAYER" in file_format else "IMAGE"
    settings.file_format = file_format


def expose_osl() -> None:
    """Make the modules that Cycles needs to compile OSL importable. The bpy wheel hides them."""
    if not bpy.app.binary_path and hasattr(bpy.utils, "expose_bundled_modules"):
        bpy.utils.expose_bundled_modules()


def child_command(script: Path | str, args: Sequence[str]) -> list[str]:
    """Return the command that runs a script in another Blender like this one, with arguments."""
    if not bpy.app.binary_path:
        return [sys.executable, str(script), "--", *args]
    options = ["--background", "--factory-startup", "--python-exit-code", "1"]
    return [bpy.app.binary_path, *options, "--python", str(script), "--", *args]


def rebuild_view_layers() -> None:
    """Bring all view layers up to date before a render.

    Removing any datablock outdates them, and Blender 5 crashes if a render then starts.
    """
    for scene in bpy.data.scenes:
        for layer in scene.view_layers:
            # Reading the active object makes Blender rebuild the view layer.
            layer.objects.active  # noqa: B018
