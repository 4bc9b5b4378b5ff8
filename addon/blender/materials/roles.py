"""Our nodes in a material, found by the role that each is tagged with and not by name."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import bpy
from bpy.types import Node, NodeSocket, NodeTree

from ...scene.parameters import label
from ..nodes import group_ids, pass_values
from ..nodes.graph import find_socket
from ..nodes.physical.surface import CARRIED as PHYSICAL
from ..nodes.surface import CARRIED

KEY = "classic_role"
# Set on the ink material of a hull of format 1.
HULL = "classic_hull"
SIDES = ("front", "back")
# The images that are not maps of a parameter.
WHOLE_IMAGES = ("texture", "environment", "bump", "normal_map", "sphere_map", "uv_mask", "face_map")
# The nodes that `arrange` links to one another, in the order in which values flow.
STAGES = (
    *SIDES,
    "sides",
    "palette_place",
    "palette",
    "texture_function",
    "sphere_function",
    "surface",
    "hull",
    "output",
)


def nodes(material: bpy.types.Material) -> dict[str, Node]:
    """Return our nodes in a material, by role.

    If a node has been duplicated, the original counts.

    A group node that the user has pointed at a group of their own is no longer ours.
    """
    found: dict[str, Node] = {}
    for node in material.node_tree.nodes if material.node_tree else ():
        role = node.get(KEY)
        if role and (node.type != "GROUP" or _fits(role, node.node_tree)):
            found.setdefault(role, node)
    return found


def _fits(role: str, tree: NodeTree | None) -> bool:
    """Whether a group is of the kind that a node with this role should have."""
    kind = group_ids.of(tree).kind
    if role.endswith("_ramp"):
        return tree is not None and any(each.type == "VALTORGB" for each in tree.nodes)
    if role in WHOLE_IMAGES or role.endswith("_map"):
        return kind == "image"
    if role in SIDES:
        return kind in ("model", "physical:model")
    return kind in ("surface", "physical:surface") if role == "surface" else bool(kind)


def find(material: bpy.types.Material, role: str) -> Node | None:
    """Return the node with a role, or None."""
    return nodes(material).get(role)


def holders(groups: Iterable[NodeTree]) -> list[bpy.types.Material]:
    """Return the materials that use any of these groups as an image sampler or as shared bands."""
    wanted = {each for each in groups if _fits("texture", each) or _fits("front_ramp", each)}
    return [
        material
        for material in (bpy.data.materials if wanted else ())
        if any(getattr(node, "node_tree", None) in wanted for node in nodes(material).values())
    ]


def socket(material: bpy.types.Material, key: str, side: str = "front") -> NodeSocket | None:
    """Return the socket that holds a parameter, or None if the material has no such socket."""
    ours = nodes(material)
    for node in map(ours.get, (side, "surface", "normal_space", "motion")):
        try:
            return find_socket(node.inputs if node else (), key)
        except KeyError:
            continue
    return None


def add(material: bpy.types.Material, role: str, node_type: str) -> Node:
    node = material.node_tree.nodes.new(node_type)
    node[KEY], node.select = role, False
    return node


def wiring(ours: dict[str, Node]) -> Iterator[tuple[NodeSocket, NodeSocket]]:
    """Yield the links that should join the stages, each as an output and an input."""
    bsdfs = PHYSICAL if "Shader" in ours["front"].outputs else ()
    values = {key: find_socket(ours["front"].outputs, key) for key in (*CARRIED, *bsdfs)}

    def through(role: str, *keys: str) -> Iterator[tuple[NodeSocket, NodeSocket]]:
        """Yield the links into one stage, and take its outputs as the values for the next."""
        node = ours[role]
        for key in keys:
            yield values[key], find_socket(node.inputs, key)
        values.update(
            {key: find_socket(node.outputs, key) for key in keys if label(key) in node.outputs}
        )

    if "sides" in ours:
        for key in (*CARRIED, *bsdfs):
            back = find_socket(ours["back"].outputs, key)
            yield back, find_socket(ours["sides"].inputs, f"back_{key}")
        yield from through("sides", *CARRIED, *bsdfs)
    if "palette_place" in ours:
        yield from through("palette_place", "color")
        yield ours["palette_place"].outputs["Vector"], ours["palette"].inputs["Vector"]
        values["color"] = ours["palette"].outputs["Color"]
    if "texture_function" in ours:
        # A BSDF cannot be tinted afterwards, so a physical model takes the texture too.
        models = SIDES[: 1 + ("sides" in ours)] if bsdfs else ()
        for role in ("texture_function", *models) if "texture" in ours else ():
            yield ours["texture"].outputs["Color"], ours[role].inputs["Texture"]
            yield ours["texture"].outputs["Alpha"], ours[role].inputs["Texture Alpha"]
        yield from through("texture_function", *CARRIED)
    if "sphere_function" in ours:
        yield from through("sphere_function", "color", "late_highlight")
    yield from _pass_wiring(ours)
    yield from through("surface", "color", "alpha", *bsdfs)
    last = [ours["surface"], *([ours["hull"]] if "hull" in ours else []), ours["output"]]
    for start, end in pairwise(last):
        yield start.outputs["Surface"], end.inputs["Surface"]


def _pass_wiring(ours: dict[str, Node]) -> Iterator[tuple[NodeSocket, NodeSocket]]:
    """Yield the links that a Surface needs if it writes passes."""
    inputs = ours["surface"].inputs
    for name in map(label, pass_values.OUTPUTS):
        if name in inputs:
            yield ours["front"].outputs[name], inputs[name]
    if "Texel" in inputs and "texture" in ours:
        yield ours["texture"].outputs["Color"], inputs["Texel"]
        yield ours["texture"].outputs["Alpha"], inputs["Texel Alpha"]
