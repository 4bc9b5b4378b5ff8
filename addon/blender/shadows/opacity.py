"""Working out from the nodes of one of Blender's own materials how much light it stops.

The nodes are followed back from the output as a shadow ray would see them. A value is a number, or
an array with a number for each texel of the one image that the opacity may depend on. A colour is
reduced to its luminance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket

from ...scene import Texture
from ...scene.picture import LUMINANCE_WEIGHTS
from ...scene.transforms import Floats
from ..data import compat, sockets
from ..nodes import group_ids

LUMINANCE = np.array(LUMINANCE_WEIGHTS, np.float32)
Amount = Floats | float
# Gives an image's alpha if the flag is set, and else its luminance.
ReadImage = Callable[[Image, bool], Amount]
# The group nodes that were entered on the way to a node, outermost first.
Groups = tuple[Node, ...]

_MATH: dict[str, Callable[[Amount, Amount, Amount], Amount]] = {
    "ADD": lambda a, b, c: a + b,
    "SUBTRACT": lambda a, b, c: a - b,
    "MULTIPLY": lambda a, b, c: a * b,
    "MULTIPLY_ADD": lambda a, b, c: a * b + c,
    "DIVIDE": lambda a, b, c: a / np.where(b == 0, np.inf, b),
    "POWER": lambda a, b, c: np.maximum(a, 1e-9) ** b,
    "MINIMUM": lambda a, b, c: np.minimum(a, b),
    "MAXIMUM": lambda a, b, c: np.maximum(a, b),
    "LESS_THAN": lambda a, b, c: np.less(a, b) * 1.0,
    "GREATER_THAN": lambda a, b, c: np.greater(a, b) * 1.0,
    "ROUND": lambda a, b, c: np.floor(a + 0.5),
}
_WRAPS = {"REPEAT": "repeat", "MIRROR": "mirror", "EXTEND": "clamp", "CLIP": "clamp"}
# What glass reflects of the light that meets it head on.
_FRESNEL = 0.04


class Unreadable(Exception):
    """The opacity depends on a node that is not followed here. The argument is the node's name."""


@dataclass
class Reader:
    """Reads one material. Afterwards the other fields say what its opacity depends on."""

    read_image: ReadImage
    image: Image | None = field(default=None, init=False)
    # How the image lies on the surface. It has no pixels.
    placement: Texture | None = field(default=None, init=False)
    animated: bool = field(default=False, init=False)

    def opacity(self, material: bpy.types.Material) -> Amount:
        """Return 1 where the material stops all light, and 0 where it stops none."""
        output = compat.uses_nodes(material) and material.node_tree.get_output_node("CYCLES")
        if not output:
            return 1.0
        surface = output.inputs["Surface"]
        if not surface.is_linked:
            return 0.0 if output.inputs["Volume"].is_linked else 1.0
        return self._shader(surface, ()) if material.use_transparent_shadow else 1.0

    def _shader(self, socket: NodeSocket, groups: Groups) -> Amount:
        source, groups = _origin(socket, groups)
        node = source.node
        if not source.is_output:
            return 1.0
        if node.type == "BSDF_TRANSPARENT":
            return 1 - self._number(node.inputs["Color"], groups)
        if node.type == "BSDF_PRINCIPLED":
            return self._number(node.inputs["Alpha"], groups)
        if node.type not in ("MIX_SHADER", "ADD_SHADER"):
            return 1.0
        first, second = (self._shader(each, groups) for each in node.inputs[-2:])
        if node.type == "ADD_SHADER":
            return np.maximum(first + second - 1, 0)
        if np.all(first == second):
            return first
        return _mix(first, second, self._number(node.inputs[0], groups))

    def _number(self, socket: NodeSocket, groups: Groups) -> Amount:
        source, groups = _origin(socket, groups)
        node = source.node
        if not source.is_output or node.type in ("VALUE", "RGB"):
            self.animated |= bool(sockets.curves(source))
            value = np.array(sockets.value_of(source), float)
            return float(value @ LUMINANCE if value.ndim else value)
        if node.type == "TEX_IMAGE" and node.image:
            return self._texels(node, groups, source.name == "Alpha")
        if node.type == "LIGHT_PATH" and source.name.startswith("Is "):
            return float(source.name == "Is Shadow Ray")
        if node.type in ("FRESNEL", "LAYER_WEIGHT"):
            return _FRESNEL
        inputs = (self._number(each, groups) for each in node.inputs if not each.is_unavailable)
        return _computed(node, source, lambda: list(inputs))

    def _texels(self, node: Node, groups: Groups, alpha: bool) -> Amount:
        placement = _placement(node, groups)
        if self.image and (self.image, self.placement) != (node.image, placement):
            raise Unreadable(node.name)
        self.image, self.placement = node.image, placement
        return self.read_image(node.image, alpha)


def _computed(node: Node, output: NodeSocket, inputs: Callable[[], list[Amount]]) -> Amount:
    """Return what a node that only does arithmetic makes of its inputs."""
    if node.type == "MATH" and node.operation in _MATH:
        result = _MATH[node.operation](*[*inputs(), 0, 0][:3])
        return np.clip(result, 0, 1) if node.use_clamp else result
    if node.type == "RGBTOBW":
        return inputs()[0]
    if node.type == "INVERT":
        share, color = inputs()
        return _mix(color, 1 - color, share)
    if node.type == "MIX" and (node.data_type == "FLOAT" or node.blend_type == "MIX"):
        share, first, second = inputs()
        return _mix(first, second, share)
    if node.type == "MAP_RANGE" and (node.data_type, node.interpolation_type) == (
        "FLOAT",
        "LINEAR",
    ):
        value, low, high, to_low, to_high = inputs()[:5]
        share = (value - low) / np.where(high == low, np.inf, high - low)
        return to_low + (to_high - to_low) * (np.clip(share, 0, 1) if node.clamp else share)
    if node.type == "VALTORGB":
        steps = np.linspace(0, 1, 256)
        colors = np.array([node.color_ramp.evaluate(each) for each in steps])
        table = colors[:, 3] if output.name == "Alpha" else colors[:, :3] @ LUMINANCE
        return np.interp(inputs()[0], steps, table)
    raise Unreadable(node.name)


def _mix(first: Amount, second: Amount, share: Amount) -> Amount:
    return first + (second - first) * np.clip(share, 0, 1)


def _origin(socket: NodeSocket, groups: Groups) -> tuple[NodeSocket, Groups]:
    """Follow an input past reroutes, muted nodes and the borders of groups.

    Return the output that feeds it, or else the unlinked input that holds its value.
    """
    while source := sockets.source(socket):
        node = source.node
        tree = node.node_tree if node.type == "GROUP" else None
        if node.mute:
            onward = [each.from_socket for each in node.internal_links if each.to_socket == source]
        elif node.type == "GROUP_INPUT" and groups:
            onward = [each for each in groups[-1].inputs if each.identifier == source.identifier]
            groups = groups[:-1]
        elif tree and not group_ids.text_of(tree):
            ends = (x for x in tree.nodes if x.type == "GROUP_OUTPUT" and x.is_active_output)
            onward = [x for end in ends for x in end.inputs if x.identifier == source.identifier]
            groups = (*groups, node)
        else:
            return source, groups
        if not onward:
            raise Unreadable(node.name)
        socket = onward[0]
    return socket, groups


def _placement(image_node: Node, groups: Groups) -> Texture:
    """Read how an Image Texture lies on a UV map, with or without a Mapping node."""
    placement: dict[str, object] = {}
    source, groups = _origin(image_node.inputs["Vector"], groups)
    if source.is_output and source.node.type == "MAPPING" and source.node.vector_type == "POINT":
        vector, *others = source.node.inputs
        location, rotation, scale = map(sockets.value_of, others)
        if any(each.is_linked for each in others) or any(rotation[:2]):
            raise Unreadable(source.node.name)
        placement = {"offset": location[:2], "scale": scale[:2]}
        placement["rotation"] = math.degrees(rotation[2])
        source, groups = _origin(vector, groups)
    if source.is_output and source.node.type == "UVMAP":
        placement["uv_map"] = source.node.uv_map
    elif source.is_output and (source.node.type, source.name) != ("TEX_COORD", "UV"):
        raise Unreadable(source.node.name)
    if image_node.projection != "FLAT":
        raise Unreadable(image_node.name)
    blend = "nearest" if image_node.interpolation == "Closest" else "linear"
    wrap = _WRAPS[image_node.extension]
    return Texture(Path(image_node.image.name), blend, wrap, **placement)  # type: ignore[arg-type]
