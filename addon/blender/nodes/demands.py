"""Counting the samplers and uniforms that a material needs in EEVEE, from the nodes in use."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import bpy
from bpy.types import Node, NodeSocket, NodeTree

# EEVEE keeps a uniform for every unlinked input, even one that the node's operation ignores.
_BYTES = {"VALUE": 4, "INT": 4, "BOOLEAN": 4, "VECTOR": 12, "RGBA": 16}
_USE_RAMP_TEXTURE = ("VALTORGB", "CURVE_RGB", "CURVE_VEC", "CURVE_FLOAT", "BLACKBODY", "WAVELENGTH")


@dataclass
class Demands:
    """The samplers and uniforms that some nodes need, and whether they use Shader to RGB."""

    samplers: set[object] = field(default_factory=set)
    numbers: int = 0
    vectors: int = 0
    colors: int = 0
    reads_light: bool = False
    # For a node group: the identifiers of the inputs that it reads.
    inputs: set[str] = field(default_factory=set)

    @property
    def uniform_bytes(self) -> int:
        """The size of the uniforms.

        A vector is padded to 16 bytes, and one number fits in the gap.

        Blender 4.5's shaders declare up to 8% more than is counted here, and 5.2's a fifth less.
        """
        return 16 * (self.vectors + self.colors) + 4 * max(self.numbers - self.vectors, 0)

    def hold(self, socket: NodeSocket) -> None:
        """Count the uniform that holds a socket's value."""
        size = _BYTES.get(socket.type)
        self.numbers += size == 4
        self.vectors += size == 12
        self.colors += size == 16

    def add(self, other: "Demands") -> None:
        self.samplers |= other.samplers
        self.numbers += other.numbers
        self.vectors += other.vectors
        self.colors += other.colors
        self.reads_light |= other.reads_light


class Counter:
    """Counts the demands of materials. A group that they share is walked only once."""

    def __init__(self) -> None:
        self._groups: dict[tuple[int, frozenset[str]], Demands] = {}

    def material(self, material: bpy.types.Material) -> Demands:
        output = material.node_tree and material.node_tree.get_output_node("EEVEE")
        return self._tree(material.node_tree, output.inputs[:1]) if output else Demands()

    def _group(self, tree: NodeTree, outputs: set[str]) -> Demands:
        key = tree.session_uid, frozenset(outputs)
        if key not in self._groups:
            ends = (n for n in tree.nodes if n.type == "GROUP_OUTPUT" and n.is_active_output)
            used = [each for node in ends for each in node.inputs if each.identifier in outputs]
            self._groups[key] = self._tree(tree, used)
        return self._groups[key]

    def _tree(self, tree: NodeTree, ends: Iterable[NodeSocket]) -> Demands:
        """Walk back from the inputs `ends`, and count the demands of the nodes that feed them."""
        feeds = {link.to_socket: link.from_socket for link in tree.links if not link.is_muted}
        found, waiting = Demands(), list(ends)
        seen: set[NodeSocket] = set()
        used: dict[Node, set[str]] = {}
        for socket in waiting:
            if socket in seen:
                continue
            seen.add(socket)
            source = feeds.get(socket)
            if source is None:
                found.hold(socket)
                continue
            node, first = source.node, source.node not in used
            used.setdefault(node, set()).add(source.identifier)
            if node.type == "GROUP_INPUT":
                found.inputs.add(source.identifier)
            elif node.type == "GROUP" and node.node_tree:
                reads = self._group(node.node_tree, {source.identifier}).inputs
                waiting += [each for each in node.inputs if each.identifier in reads]
            # EEVEE has no code for an IES node, and drops whatever feeds one.
            elif first and node.type != "TEX_IES":
                waiting += node.inputs
        for node, outputs in used.items():
            if node.type == "GROUP" and node.node_tree:
                found.add(self._group(node.node_tree, outputs))
            elif node.type in ("VALUE", "RGB"):
                found.hold(node.outputs[0])
            found.samplers.update(_samplers(node))
            found.reads_light |= node.type == "SHADERTORGB"
        return found


def _samplers(node: Node) -> list[object]:
    """Return a key for each sampler that a node needs. Nodes with equal keys share a sampler."""
    if node.type in _USE_RAMP_TEXTURE:
        return ["all ramps and curves share one"]
    if node.type not in ("TEX_IMAGE", "TEX_ENVIRONMENT") or not node.image:
        return []
    image = node.image.session_uid
    state = image, node.interpolation == "Closest", getattr(node, "extension", "")
    return [state, (image, "tiles")] if node.image.source == "TILED" else [state]
