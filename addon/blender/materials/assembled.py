"""Materials that the artist has put together from our groups in the shader editor."""

import bpy
from bpy.types import Node, NodeTree

from ..data import sockets
from ..nodes import library
from ..nodes.shading import PREFIX, Paint
from .choices import Choices


def uses_our_groups(tree: NodeTree | None) -> bool:
    """Whether a model or a Surface is among these nodes, at any depth."""
    inner = (node.node_tree for node in (tree.nodes if tree else ()) if node.type == "GROUP")
    return any(
        library.id_of(each).startswith((PREFIX, "surface:")) or uses_our_groups(each)
        for each in inner
    )


def stages(material: bpy.types.Material) -> tuple[dict[str, Node], Choices] | None:
    """The nodes by role and the choices that they amount to, from the output back along Color."""
    output = material.node_tree.get_output_node("CYCLES")
    found: dict[str, Node] = {"output": output}
    words: dict[str, list[str]] = {}

    def take(role: str, prefix: str, after: Node, name: str = "Color") -> Node:
        fed = sockets.source(after.inputs[name])
        group_id = library.id_of(getattr(fed.node, "node_tree", None)) if fed else ""
        if not group_id.startswith(prefix):
            return after
        found[role], words[role] = fed.node, group_id.split(":")
        return fed.node

    if not output or (last := take("surface", "surface:", output, "Surface")) == output:
        return None
    for role in ("texture_function", "sides"):
        last = take(role, role, last)
    take("front", PREFIX, last)
    if "sides" in found:
        take("back", PREFIX, last, "Back Color")
    models = [words[side] for side in ("front", "back") if side in words]
    # Flat and Gouraud shading need a modifier, which only our own materials get.
    if len(models) != 1 + ("sides" in found) or {each[4] for each in models} != {"phong"}:
        return None
    paint = Paint.from_id(models[0][5])
    return found, Choices(
        model=models[0][1],
        back_model=models[-1][1] if "sides" in found else "",
        color_material=paint.mode,
        color_multiplies=paint.multiplies,
        color_encode=paint.encode,
        texture_mode=words.get("texture_function", ["", Choices.texture_mode])[1],
        receive_shadows="unshadowed" not in models[0][3],
    )
