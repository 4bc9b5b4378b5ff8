"""A small builder, so that the source of a node group reads like its formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from bpy.types import Node, NodeSocket, NodeTree, NodeTreeInterfacePanel, NodeTreeInterfaceSocket

from ...scene.parameters import Parameter, label
from ..data import compat

_SOCKET_TYPES = {
    "number": "NodeSocketFloat",
    "flag": "NodeSocketBool",
    "color": "NodeSocketColor",
    "vector": "NodeSocketVector",
    "shader": "NodeSocketShader",
    "geometry": "NodeSocketGeometry",
}
_KINDS = {"RGBA": "color", "VECTOR": "vector", "SHADER": "shader", "GEOMETRY": "geometry"}


def key_of(name: str) -> str:
    """Turn a socket's name into a key, as "Back Color" into "back_color". It inverts `label`."""
    return name.lower().replace(" ", "_")


def find_socket(sockets: Iterable[NodeSocket], key: str) -> NodeSocket:
    """Find a socket by its identifier, or by its name written as a key. Raise KeyError if none."""
    for each in sockets:
        if each.identifier == key:
            return each
    for each in sockets:
        if key_of(each.name) == key and not each.is_unavailable:
            return each
    raise KeyError(key)


class Value:
    """An output socket. Python's operators on it add Math and Vector Math nodes."""

    def __init__(self, graph: Graph, socket: NodeSocket) -> None:
        self.graph, self.socket = graph, socket
        self.kind = _KINDS.get(socket.type, "number")

    def __add__(self, other: Operand) -> Value:
        return self.graph.math("ADD", self, other)

    def __sub__(self, other: Operand) -> Value:
        return self.graph.math("SUBTRACT", self, other)

    def __rsub__(self, other: Operand) -> Value:
        return self.graph.math("SUBTRACT", other, self)

    def __mul__(self, other: Operand) -> Value:
        return self.graph.math("MULTIPLY", self, other)

    def __truediv__(self, other: Operand) -> Value:
        """As in all of Blender's nodes, x / 0 is 0."""
        return self.graph.math("DIVIDE", self, other)

    def __rtruediv__(self, other: Operand) -> Value:
        return self.graph.math("DIVIDE", other, self)

    def __pow__(self, other: Operand) -> Value:
        return self.graph.math("POWER", self, other)

    def __rpow__(self, other: Operand) -> Value:
        return self.graph.math("POWER", other, self)

    def __gt__(self, other: Operand) -> Value:
        return self.graph.math("GREATER_THAN", self, other)

    def __lt__(self, other: Operand) -> Value:
        return self.graph.math("LESS_THAN", self, other)

    def __neg__(self) -> Value:
        return self * -1

    def __iter__(self) -> Iterator[Value]:
        parts = self.graph.node("ShaderNodeSeparateXYZ", vector=self)
        return iter((parts.x, parts.y, parts.z))

    __radd__ = __add__
    __rmul__ = __mul__


Scalar = Value
Vector = Value
Operand = Value | float | tuple[float, ...]


def is_vector(operand: Operand) -> bool:
    return operand.kind != "number" if isinstance(operand, Value) else isinstance(operand, tuple)


class Outputs:
    """A node's outputs, as attributes."""

    def __init__(self, graph: Graph, node: Node) -> None:
        self._graph, self.node = graph, node

    def __getattr__(self, key: str) -> Value:
        return Value(self._graph, find_socket(self.node.outputs, key))

    def all(self) -> dict[str, Value]:
        """Return every output, by its name written as a key."""
        return {key_of(each.name): Value(self._graph, each) for each in self.node.outputs}


class Graph:
    """A node tree being built."""

    def __init__(self, tree: NodeTree) -> None:
        self.tree = tree
        self._frame: Node | None = None
        self._input_node: Node | None = None

    @contextmanager
    def frame(self, title: str) -> Iterator[None]:
        """Put the nodes that are made inside the `with` block in a labelled frame."""
        self._frame = self.tree.nodes.new("NodeFrame")
        self._frame.label, self._frame.select = title, False
        self._input_node = None
        yield
        self._frame = self._input_node = None

    def node(
        self, node_type: str, settings: Mapping[str, object] | None = None, **inputs: object
    ) -> Outputs:
        """Add a node, set its properties from `settings`, and feed its `inputs`."""
        node = self.tree.nodes.new(node_type)
        node.select = False
        if self._frame:
            node.parent = self._frame
        for name, setting in (settings or {}).items():
            setattr(node, name, setting)
        for key, operand in inputs.items():
            self.feed(find_socket(node.inputs, key), operand)
        return Outputs(self, node)

    def feed(self, socket: NodeSocket, operand: object) -> None:
        """Link a `Value` to an input, or set the input to a constant."""
        if isinstance(operand, Value):
            self.tree.links.new(operand.socket, socket)
        elif socket.type in ("VECTOR", "RGBA"):
            parts = operand if isinstance(operand, tuple) else (operand,) * 3
            socket.default_value = (*parts, 1) if socket.type == "RGBA" else parts
        else:
            socket.default_value = operand

    def math(self, operation: str, *operands: Operand) -> Value:
        """Add a Math node, or a Vector Math node if any operand is a vector."""
        vectors = [each for each in operands if is_vector(each)]
        if operation == "MULTIPLY" and len(vectors) == 1:
            scale = next(each for each in operands if not is_vector(each))
            settings = {"operation": "SCALE"}
            return self.node(
                "ShaderNodeVectorMath", settings, Vector=vectors[0], Scale=scale
            ).vector
        kind = "Vector" if vectors else "Value"
        inputs = dict(zip((kind, f"{kind}_001", f"{kind}_002"), operands, strict=False))
        node_type = "ShaderNodeVectorMath" if vectors else "ShaderNodeMath"
        made = self.node(node_type, {"operation": operation}, **inputs)
        return made.Vector if vectors and operation not in ("DOT_PRODUCT", "LENGTH") else made.Value

    def attribute(self, name: str, kind: str = "GEOMETRY") -> Outputs:
        return self.node("ShaderNodeAttribute", {"attribute_type": kind, "attribute_name": name})

    def call(self, group: NodeTree, **given: object) -> Outputs:
        """Add a group node. An input that is not given is fed from our own input of that name."""
        kind = "Shader" if self.tree.type == "SHADER" else "Geometry"
        made = self.node(f"{kind}NodeGroup", {"node_tree": group, "width": 200})
        self.wire(made.node, **given)
        return made

    def wire(self, node: Node, **given: object) -> None:
        """Feed a node's unlinked inputs, as `call` does. None leaves an input as it is."""
        for socket in node.inputs:
            key = key_of(socket.name)
            if socket.is_linked or (key in given and given[key] is None):
                continue
            kind = _KINDS.get(socket.type, "number")
            self.feed(socket, given[key] if key in given else self.input(key, kind))

    def panel(self, name: str, closed: bool = True) -> NodeTreeInterfacePanel | None:
        """Return a panel whose inputs come after all of the group's other inputs."""
        return compat.new_panel(self.tree, name, closed)

    def declare(
        self, key: str, declared: Parameter, panel: NodeTreeInterfacePanel | None = None
    ) -> NodeTreeInterfaceSocket:
        """Add an input with a parameter's default, range and tooltip."""
        item = self.new_socket(key, "INPUT", declared.kind, panel)
        item.description = declared.doc
        if declared.default is None:
            item.hide_value = True
            return item
        if declared.kind in ("number", "vector"):
            item.min_value, item.max_value = declared.slider or (declared.low, declared.high)
        if (declared.kind, declared.low, declared.high) == ("number", 0, 1):
            item.subtype = "FACTOR"
            item = self._item(key, "INPUT")
        item.default_value = (
            (*declared.default, 1) if declared.kind == "color" else declared.default
        )
        return item

    def input(self, key: str, kind: str = "number") -> Value:
        """Return one of the group's inputs, adding it if it is new."""
        item = self._item(key, "INPUT") or self.new_socket(key, "INPUT", kind)
        # One input node for each frame keeps the links short.
        self._input_node = self._input_node or self.node("NodeGroupInput").node
        return Value(self, find_socket(self._input_node.outputs, item.identifier))

    def vector(self, key: str) -> Value:
        return self.input(key, "vector")

    def color(self, key: str) -> Value:
        return self.input(key, "color")

    def output(self, colors: bool = False, **values: Value) -> None:
        """Add the group's outputs. With `colors`, vectors become colour sockets."""
        for key, value in values.items():
            kind = "color" if colors and value.kind == "vector" else value.kind
            self.new_socket(key, "OUTPUT", kind)
        self.node("NodeGroupOutput", None, **values)

    def _item(self, key: str, in_out: str) -> Any:
        """Find a socket of the group's interface by its key, or return None."""
        items = (each for each in self.tree.interface.items_tree if each.item_type == "SOCKET")
        return next((i for i in items if i.in_out == in_out and key_of(i.name) == key), None)

    def new_socket(
        self, key: str, in_out: str, kind: str, panel: NodeTreeInterfacePanel | None = None
    ) -> NodeTreeInterfaceSocket:
        new: Callable[..., NodeTreeInterfaceSocket] = self.tree.interface.new_socket
        return new(label(key), in_out=in_out, socket_type=_SOCKET_TYPES[kind], parent=panel)
