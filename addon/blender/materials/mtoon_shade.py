"""Giving a material that has just become MToon a shaded side with its own colour and texture."""

import bpy
import numpy as np
from bpy.types import Node, NodeSocket

from ...scene.parameters import Vec3
from ...scene.picture import to_display, to_linear
from ...scene.presets import SHADE
from ..data import sockets
from . import roles
from .stages import stage


def tint_of(material: bpy.types.Material, on_screen: bool) -> Vec3:
    """Return, in screen values, a toon material's plain Shadow Tint, or else the usual shade."""
    socket = roles.socket(material, "shadow_tint")
    if not socket or socket.is_linked or not any(tint := sockets.value_of(socket)):
        return SHADE
    red, green, blue = tint if on_screen else to_display(tint)
    return red, green, blue


def start(material: bpy.types.Material, tint: Vec3 = SHADE) -> None:
    """Make the shade colour the diffuse colour times a tint, unless it has been set already."""
    shade, diffuse = (roles.socket(material, key) for key in ("shade_color", "diffuse"))
    if not (shade and diffuse) or shade.is_linked or any(sockets.value_of(shade)):
        return
    factor, fed = to_linear(tint), sockets.source(diffuse)
    if fed is None:
        sockets.put(shade, tuple(np.multiply(sockets.value_of(diffuse), factor)))
    elif fed.node == roles.find(material, "front_diffuse_map"):
        _copy_sampler(material, fed.node, shade).default_value[:3] = np.multiply(
            sockets.value_of(fed.node.inputs["Tint"]), factor
        ).tolist()
    else:
        product = roles.add(material, "shade_product", "ShaderNodeVectorMath")
        product.operation, product.label = "MULTIPLY", "Shade"
        product.inputs[1].default_value = factor
        product.location = shade.node.location.x - 200, shade.node.location.y - 300
        material.node_tree.links.new(fed, product.inputs[0])
        material.node_tree.links.new(product.outputs[0], shade)


def _copy_sampler(material: bpy.types.Material, sampler: Node, shade: NodeSocket) -> NodeSocket:
    """Feed the shade colour from a copy of a sampler. Return the copy's Tint."""
    copy, links = (
        stage(material, "front_shade_color_map", sampler.node_tree),
        material.node_tree.links,
    )
    assert copy
    copy.label, copy.location = "Shade Color", (sampler.location.x, sampler.location.y - 400)
    for own, new in zip(sampler.inputs, copy.inputs, strict=True):
        new.default_value = own.default_value
        if fed := sockets.source(own):
            links.new(fed, new)
    links.new(copy.outputs["Color"], shade)
    return copy.inputs["Tint"]
