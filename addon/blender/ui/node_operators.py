# mypy: disable-error-code="valid-type"
"""Adding our groups in the shader editor, for materials that the artist wires by hand."""

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Event, Node, NodeTree

from ...scene.material import DEFAULT_BANDS
from ..convert import first_light
from ..data import sockets
from ..data.ownership import is_own
from ..nodes import group_ids, shading, surface
from ..nodes.graph import find_socket
from ..nodes.variant import Variant
from .base import Done, Operator, Status, model_items

SURFACE = ("surface", "Surface", "Shows a lit color as OpenGL would, with fog and transparency")


def edits_material(context: Context) -> bool:
    """Whether the context is a shader editor that shows a material."""
    space = context.space_data
    shaders = space and space.type == "NODE_EDITOR" and space.tree_type == "ShaderNodeTree"
    return bool(
        shaders and space.shader_type == "OBJECT" and isinstance(space.id, bpy.types.Material)
    )


def add_group(tree: NodeTree, key: str) -> Node:
    """Add a group node to a tree: the Surface, or the model that `key` names, lit per pixel."""
    bands = DEFAULT_BANDS if key == "toon" else ()
    group = surface.surface() if key == SURFACE[0] else shading.group(Variant(key, len(bands)))
    node = tree.nodes.new("ShaderNodeGroup")
    node.node_tree, node.width, node.show_options = group, 200, False
    for number, band in enumerate(bands, 1):
        for part in ("above", "color"):
            sockets.put(find_socket(node.inputs, f"band_{number}_{part}"), getattr(band, part))
    return node


class CLASSIC_SHADING_OT_add_node(Operator):
    """Add a classic node group. Connect a model's Color to a Surface, and that to the output"""

    bl_idname = "classic_shading.add_node"
    bl_label = "Add Classic Node"

    group: EnumProperty(name="Group", items=[*model_items(), SURFACE])

    @classmethod
    def poll(cls, context: Context) -> bool:
        tree = context.space_data.edit_tree if edits_material(context) else None
        # Adding a node inside one of our own groups could make that group contain itself.
        fit = is_own(tree) and not group_ids.text_of(tree)
        return cls.allowed(fit, "Needs a material's own nodes in the shader editor")

    def invoke(self, context: Context, event: Event) -> Status:
        if context.region.type == "WINDOW":
            context.space_data.cursor_location_from_region(
                event.mouse_region_x, event.mouse_region_y
            )
        result = self.execute(context)
        if "FINISHED" in result:
            bpy.ops.node.translate_attach_remove_on_cancel("INVOKE_DEFAULT")
        return result

    def run(self, context: Context) -> Done:
        tree = context.space_data.edit_tree
        node = add_group(tree, self.group)
        for each in tree.nodes:
            each.select = each == node
        tree.nodes.active, node.location = node, context.space_data.cursor_location
        also = first_light.light_up(context.scene) if is_own(context.scene) else ""
        return Done("; ".join(filter(None, (f"Added {node.node_tree.name}", also))))
