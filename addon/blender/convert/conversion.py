"""Giving one of Blender's own materials an exact surface, and taking it off again.

The exact surface has a Material Output of its own, so no node or link of the original changes.
"""

import bpy
from bpy.types import Node

from ...scene import InputError
from ...scene.parameters import label
from .. import materials
from ..data import compat, sockets
from ..data.drivers import undrive
from ..materials import roles
from ..materials.arrange import tidy
from ..nodes.graph import Graph, Value
from . import principled

# On the material: its settings as they were.
_BEFORE = "classic_before"
# On an output of the original's: its target, and whether it was the active one.
_WAS = "classic_was"
_ROLE = "conversion"


def _output(material: bpy.types.Material) -> Node | None:
    tree = material.node_tree
    return tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE")


def _shader(material: bpy.types.Material) -> Node | None:
    output = compat.uses_nodes(material) and _output(material)
    fed = output and sockets.source(output.inputs["Surface"])
    return fed.node if fed and fed.node.type in principled.KINDS and not fed.node.mute else None


def can_convert(material: bpy.types.Material) -> bool:
    """Whether a material's surface is one Principled, Diffuse or Emission node."""
    if material is None or material.library or materials.is_ours(material):
        return False
    return _shader(material) is not None


def can_restore(material: bpy.types.Material) -> bool:
    if material is None or material.library or _BEFORE not in material:
        return False
    return any(_WAS in node for node in material.node_tree.nodes)


def convert(material: bpy.types.Material, on_screen: bool) -> list[str]:
    """With `on_screen`, the parameters are screen values; without, linear light."""
    if not can_convert(material):
        raise InputError(f'material "{material.name}" cannot be converted: {_why_not(material)}')
    tree, shader, old = material.node_tree, _shader(material), _output(material)
    material[_BEFORE] = {"surface_render_method": material.surface_render_method}
    if hasattr(material, "cycles"):
        material[_BEFORE]["emission_sampling"] = material.cycles.emission_sampling
    outputs = [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]
    for node in outputs:
        node[_WAS] = {"target": node.target, "active": node.is_active_output}
    for node in outputs:
        # An output for one engine would come before ours.
        node.target = "ALL"
    right = max(node.location.x + node.width for node in tree.nodes if not node.parent)
    output = roles.add(material, "output", "ShaderNodeOutputMaterial")
    output.is_active_output = True
    for name in ("Volume", "Displacement"):
        if fed := sockets.source(old.inputs[name]):
            tree.links.new(fed, output.inputs[name])

    before = set(tree.nodes)
    model, values = principled.parameters(Graph(tree), shader, on_screen)
    added = [node for node in tree.nodes if node not in before]
    for index, node in enumerate(added):
        node[roles.KEY] = f"{_ROLE}_{index}"
    materials.change(material, model=model)
    for key, value in values.items():
        socket = roles.find(material, "front").inputs[label(key)]
        if isinstance(value, Value):
            tree.links.new(value.socket, socket)
        else:
            sockets.put(socket, value)
    materials.refresh(material)
    tidy(material)
    ours = roles.nodes(material).values()
    shift = right + 100 - min(node.location.x for node in ours)
    for node in ours:
        node.location.x += shift
    return principled.losses(shader)


def _why_not(material: bpy.types.Material) -> str:
    if material.library:
        return "it is linked from another file"
    if materials.is_ours(material):
        return "it is a classic material already"
    return "its surface is not one Principled BSDF, Diffuse BSDF or Emission node"


def restore(material: bpy.types.Material) -> None:
    """Take away all that is ours. Nodes that the user has added since stay."""
    if not can_restore(material):
        raise InputError(f'material "{material.name}" has no original to go back to')
    tree, before = material.node_tree, material[_BEFORE]
    for node in [node for node in tree.nodes if roles.KEY in node]:
        undrive(tree, node.path_from_id())
        tree.nodes.remove(node)
    outputs = [node for node in tree.nodes if _WAS in node]
    for node in outputs:
        node.target = node[_WAS]["target"]
    for node in outputs:
        if node.pop(_WAS)["active"]:
            node.is_active_output = True
    material.surface_render_method = before["surface_render_method"]
    if "emission_sampling" in before and hasattr(material, "cycles"):
        material.cycles.emission_sampling = before["emission_sampling"]
    for key in [key for key in material.keys() if key.startswith("classic_")]:  # noqa: SIM118
        del material[key]
    material.update_tag()
