"""Materials that the artist has put together from our groups in the shader editor."""

import bpy
from bpy.types import Node, NodeTree

from ...scene import cel
from ..data import sockets
from ..nodes import group_ids, mirrors
from ..nodes.shading import Paint
from ..nodes.variant import Variant
from .choices import Choices


def uses_our_groups(tree: NodeTree | None) -> bool:
    """Whether a model or a Surface is among these nodes, at any depth."""
    inner = (node.node_tree for node in (tree.nodes if tree else ()) if node.type == "GROUP")
    return any(
        group_ids.of(each).kind in ("model", "surface") or uses_our_groups(each) for each in inner
    )


def stages(material: bpy.types.Material) -> tuple[dict[str, Node], Choices] | None:
    """Recognise a hand-built material, by following Color links back from its output.

    Return its nodes by role and the choices that they amount to, or None if it is not recognised.
    """
    output = material.node_tree.get_output_node("CYCLES")
    found: dict[str, Node] = {"output": output}
    ids: dict[str, group_ids.GroupId] = {}

    def take(role: str, kind: str, after: Node, name: str = "Color") -> Node:
        """Record and return the node that feeds `after`.

        Return `after` if it is of another kind.
        """
        fed = sockets.source(after.inputs[name])
        group_id = group_ids.of(getattr(fed.node, "node_tree", None) if fed else None)
        if group_id.kind != kind:
            return after
        found[role], ids[role] = fed.node, group_id
        return fed.node

    if not output or (last := take("surface", "surface", output, "Surface")) == output:
        return None
    for role in ("texture_function", "sides"):
        last = take(role, role, last)
    take("front", "model", last)
    if "sides" in found:
        take("back", "model", last, "Back Color")
    models = [ids[side] for side in ("front", "back") if side in ids]
    # Flat and Gouraud shading need a modifier, which only our own materials get.
    if len(models) != 1 + ("sides" in found) or {each["place"] for each in models} != {"phong"}:
        return None
    paint = Paint.from_id(models[0]["paint"])
    return found, Choices(
        model=models[0]["model"],
        back_model=models[-1]["model"] if "sides" in found else "",
        color_material=paint.mode,
        color_multiplies=paint.multiplies,
        color_encode=paint.encode,
        texture_mode=ids["texture_function"]["mode"]
        if "texture_function" in ids
        else Choices.texture_mode,
        receive_shadows=Variant.of(models[0]).shadowed,
        two_sided=bool(models[0]["sides"]),
        **cel.switches_of(Variant.of(models[0]).features),
        traced=ids["surface"]["mirror"] == mirrors.TRACED,
        mirrors_world=ids["surface"]["mirror"] == mirrors.WORLD,
    )
