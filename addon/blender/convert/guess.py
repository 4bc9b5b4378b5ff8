"""Guessing the colour of a material in which no BSDF can be traced, such as one of MMD Tools'."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bpy.types import Node, NodeSocket

from ..data import sockets
from . import ungroup
from .principled import KINDS

_LIKELY = re.compile(r"base|diffuse|albedo|main|(?<![a-z])lit|colou?r", re.IGNORECASE)
_UNLIKELY = re.compile(
    r"toon|sphere|matcap|normal|bump|rough|metal|spec|mask|shade(?!r)|shadow|emis|ambient|rim(?![a-z])"
    r"|outline|edge|ramp|\.sp[ah]",
    re.IGNORECASE,
)


class Picture(NamedTuple):
    """An Image Texture node, and the group nodes that lead to it."""

    node: Node
    path: ungroup.Path

    @property
    def role(self) -> str:
        """The names that say what the node is for: its own, and those of the inputs it feeds."""
        fed = (x.to_socket for x in self.node.outputs["Color"].links)
        named = (each.name for each in fed if each.node.type in ("GROUP", "BSDF_PRINCIPLED"))
        return " ".join((self.node.name, self.node.label, *named))

    @property
    def rank(self) -> tuple[int, ...]:
        image = self.node.image
        hints = [
            bool(_LIKELY.search(x)) - bool(_UNLIKELY.search(x)) for x in (self.role, image.name)
        ]
        return *hints, image.size[0] * image.size[1]


def likeliest_image(surface: NodeSocket) -> Picture | None:
    """Return the image that most likely holds the base colour, among those that feed a socket."""
    colors = (x for x in _pictures(surface) if not x.node.image.colorspace_settings.is_data)
    fit = (each for each in colors if not _UNLIKELY.search(each.role))
    return max(fit, key=lambda each: each.rank, default=None)


def _upstream(surface: NodeSocket) -> Iterator[tuple[Node, ungroup.Path]]:
    """Yield the nodes that feed a socket, nearest first, each with the groups that it is in."""
    waiting: list[tuple[NodeSocket, ungroup.Path]] = [(surface, ())]
    seen: set[tuple[Node, ungroup.Path]] = set()
    for socket, at in waiting:
        fed, path = ungroup.trace(socket, at)
        if fed.is_output and (fed.node, path) not in seen:
            seen.add((fed.node, path))
            waiting += [(each, path) for each in fed.node.inputs]
            # What feeds a group counts, even if nothing in the group reads it.
            waiting += [(x, path[:n]) for n, group in enumerate(path) for x in group.inputs]
            yield fed.node, path


def _pictures(surface: NodeSocket) -> Iterator[Picture]:
    return (Picture(x, path) for x, path in _upstream(surface) if x.type == "TEX_IMAGE" and x.image)


def _grouped_shader(surface: NodeSocket) -> tuple[Node, ungroup.Path] | None:
    """Return the nearest Principled, Diffuse or Emission node that is inside a group."""
    return next(((x, path) for x, path in _upstream(surface) if path and x.type in KINDS), None)


def is_possible(surface: NodeSocket) -> bool:
    """Whether `stand_in` would find a colour among the nodes that feed a socket."""
    return bool(likeliest_color(surface) or _grouped_shader(surface) or likeliest_image(surface))


def _group_inputs(surface: NodeSocket, kind: str) -> list[NodeSocket]:
    """Return the inputs of one type on the group node that feeds a socket."""
    fed = sockets.source(surface)
    inputs = fed.node.inputs if fed and fed.node.type == "GROUP" else ()
    return [each for each in inputs if each.type == kind]


def likeliest_color(surface: NodeSocket) -> NodeSocket | None:
    """Return the input of a shader group that most likely is the base colour."""
    fit = (each for each in _group_inputs(surface, "RGBA") if not _UNLIKELY.search(each.name))
    likely = [each for each in fit if _LIKELY.search(each.name)]
    # An input for a texture is white where the material has none.
    return min(likely, key=lambda each: "tex" in each.name.lower(), default=None)


def stand_in(surface: NodeSocket) -> tuple[Node, str]:
    """Add a matte Principled BSDF with the likeliest colour. Return it, and a note for the user."""
    tree = surface.id_data
    copier, shader = ungroup.Copier(tree), tree.nodes.new("ShaderNodeBsdfPrincipled")
    shader.inputs["Specular IOR Level"].default_value = 0
    shader.inputs["Roughness"].default_value = 1
    color, alpha = shader.inputs["Base Color"], shader.inputs["Alpha"]
    for each in _group_inputs(surface, "VALUE"):
        if each.name.lower() == "alpha":
            copier.feed(alpha, each)
    if picture := likeliest_image(surface):
        node, taken = copier.node(*picture), f'the image "{picture.node.image.name}"'
        tree.links.new(node.outputs["Color"], color)
        if picture.node.outputs["Alpha"].is_linked and not alpha.is_linked:
            product = tree.nodes.new("ShaderNodeMath")
            product.operation, product.inputs[1].default_value = "MULTIPLY", alpha.default_value
            tree.links.new(node.outputs["Alpha"], product.inputs[0])
            tree.links.new(product.outputs[0], alpha)
    elif likeliest := likeliest_color(surface):
        copier.feed(color, likeliest)
        taken = f'the input "{likeliest.name}"'
    else:
        inner = _grouped_shader(surface)
        assert inner
        copier.feed(color, inner[0].inputs[0], inner[1])
        taken = f'the node "{inner[0].name}"'
    return (
        shader,
        f"no single BSDF could be traced back from the output, so its colour is taken from {taken}",
    )
