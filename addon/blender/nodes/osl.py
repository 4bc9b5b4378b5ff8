"""The shaders of `shaders_osl/`, each compiled once into a group that wraps its Script node."""

import re
from collections.abc import Callable
from pathlib import Path

import bpy
from bpy.types import Node, NodeTree

from ...scene import InputError
from ..data import compat
from . import group_ids, library
from .graph import Graph, Value

_PACKAGE = Path(__file__).resolve().parents[2]
# Installed, the shaders are inside the package; in a checkout they are beside it.
FOLDER = (_PACKAGE if (_PACKAGE / "shaders_osl").is_dir() else _PACKAGE.parent) / "shaders_osl"


def missing() -> str:
    """Return the reason why this Blender cannot run OSL, or "" if it can."""
    return "" if compat.BUILT_WITH.cycles_osl else "this Blender was built without OSL"


def exists(shader: str) -> bool:
    return (FOLDER / f"{shader}.osl").is_file()


def _key(parameter: str) -> str:
    """Turn an OSL parameter's name into a socket's key, as "Band2Color" into "band_2_color"."""
    return "_".join(re.findall(r"[A-Z][a-z]*|[0-9]+", parameter)).lower()


def group(
    shader: str,
    variant: str = "",
    uses: Callable[[str], bool] = lambda key: True,
    closures: bool = False,
) -> NodeTree:
    """Return a group that wraps a shader's Script node, with its parameters as sockets.

    `uses` says which inputs get a socket. Closure outputs are left out unless `closures` is true.
    """

    def build(graph: Graph) -> None:
        node = graph.node("ShaderNodeScript", {"width": 220}).node
        _compile(node, shader)
        for socket in node.inputs:
            if uses(_key(socket.name)):
                graph.feed(socket, graph.input(_key(socket.name), Value(graph, socket).kind))
        outputs = (each for each in node.outputs if closures or each.type != "SHADER")
        named = {_key(each.name).removesuffix("_out"): Value(graph, each) for each in outputs}
        graph.output(False, **named)

    title = f".Classic OSL {shader.replace('_', ' ').title()} {variant}".strip()
    return library.ensure(group_ids.make("osl", shader, variant), title, build)


def _compile(node: Node, shader: str) -> None:
    """Put a shader's source into a Script node and compile it. Raise InputError on failure."""
    if reason := missing():
        raise InputError(reason)
    compat.expose_osl()
    from cycles import osl  # type: ignore[import-not-found]

    source = (FOLDER / f"{shader}.osl").read_text(encoding="utf-8")
    header = (FOLDER / "classic.h").read_text(encoding="utf-8")
    # The text holds the header too, so that the .blend file stands alone.
    text = bpy.data.texts.new(f"classic_{shader}.osl")
    text.from_string(source.replace('#include "classic.h"', header))
    text.use_fake_user = False
    node.mode, node.script = "INTERNAL", text
    messages: list[str] = []
    if not node.bytecode:
        osl.update_script_node(node, lambda _level, message: messages.append(message))
    if not node.outputs:
        raise InputError(f"{shader}.osl did not compile: {'; '.join(messages)}")
