"""Recognising the nodes that importers put before a shader: factor × image × vertex colours."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket

from ...scene import Texture
from ...scene.transforms import Floats
from ..data import images, sockets
from ..materials.image_nodes import plain_placing


class Product(NamedTuple):
    """What feeds an input: a factor, times an image, times vertex colours if `painted`.

    The factor has three components. For an input that takes a number, they are equal.
    """

    factor: Floats
    image: Image | None = None
    texture: Texture | None = None
    painted: bool = False

    @property
    def varies(self) -> bool:
        return self.image is not None or self.painted

    @property
    def tone(self) -> Floats:
        """The image's mean colour."""
        if not (self.image and self.image.size[0]):
            return np.ones(3)
        return images.pixels_of(self.image)[::4, ::4, :3].mean(axis=(0, 1))


def product_of(socket: NodeSocket, material: bpy.types.Material) -> Product | None:
    """Describe what feeds an input, or return None if it is animated or is not such a product."""
    fed, is_color = sockets.source(socket), socket.type == "RGBA"
    if fed is None:
        return Product(np.ones(3) * sockets.value_of(socket))
    node = fed.node
    if node.mute or any(map(sockets.curves, node.inputs)):
        return None
    output = "Color" if is_color else "Alpha"
    if node.type in ("VERTEX_COLOR", "ATTRIBUTE") and fed.name == output:
        return Product(np.ones(3), painted=True) if _reads_default_colors(node, material) else None
    if node.type == "TEX_IMAGE" and not (is_color and fed.name == "Alpha"):
        return _image(node, "alpha" if fed.name == "Alpha" else "luminance")
    parts = [product_of(each, material) for each in _factors(node, is_color)]
    if len(parts) != 2 or not all(parts):
        return None
    a, b = parts
    if (a.image and b.image) or (a.painted and b.painted):
        return None
    return Product(
        a.factor * b.factor, a.image or b.image, a.texture or b.texture, a.painted or b.painted
    )


def cut_off(socket: NodeSocket) -> tuple[NodeSocket, float]:
    """Look through an alpha mask as the glTF importer builds it, with Math nodes.

    Return the input that has the unmasked alpha, and the cut-off. If there is no mask, return
    `socket` and 0.
    """

    def math(of: NodeSocket, operation: str) -> Node | None:
        """Return the Math node that feeds an input, if it has this operation and is not muted."""
        fed = sockets.source(of)
        fits = fed and fed.node.type == "MATH" and fed.node.operation == operation
        return fed.node if fits and not fed.node.mute else None

    if node := math(socket, "ROUND"):
        return node.inputs[0], 0.5
    test, minus = math(socket, "GREATER_THAN"), math(socket, "SUBTRACT")
    if minus and not minus.inputs[0].is_linked and minus.inputs[0].default_value == 1:
        test = math(minus.inputs[1], "LESS_THAN")
    if test and not test.inputs[1].is_linked and 0 < test.inputs[1].default_value <= 1:
        return test.inputs[0], test.inputs[1].default_value
    return socket, 0.0


def _factors(node: Node, is_color: bool) -> list[NodeSocket]:
    """Return the two inputs that a node multiplies, or none if it does anything else."""
    inputs = [each for each in node.inputs if not each.is_unavailable]
    if node.type == "MATH" and not is_color:
        return inputs[:2] if node.operation == "MULTIPLY" else []
    colors = is_color and node.type in ("MIX", "MIX_RGB") and inputs[1].type == "RGBA"
    is_full_strength = colors and not inputs[0].is_linked and inputs[0].default_value == 1
    return inputs[1:] if is_full_strength and node.blend_type == "MULTIPLY" else []


def _reads_default_colors(node: Node, material: bpy.types.Material) -> bool:
    """Whether a node reads the default colour attribute, as ours do, on every mesh that uses it."""
    users = (each for each in bpy.data.meshes if material in each.materials[:])
    names = {each.color_attributes.default_color_name for each in users}
    if node.type == "VERTEX_COLOR":
        return not node.layer_name or names <= {node.layer_name}
    # From Blender 5.3, the glTF importer reads them with an Attribute node.
    named = node.attribute_type == "GEOMETRY" and node.attribute_name
    return bool(named) and names == {node.attribute_name}


def _image(node: Node, channel: str) -> Product | None:
    """Describe an Image Texture node, or return None if our samplers cannot reproduce it."""
    image, how = node.image, plain_placing(node)
    mapping = sockets.source(node.inputs["Vector"])
    moves = mapping and any(map(sockets.curves, mapping.node.inputs))
    if how is None or moves or not image or image.source not in ("FILE", "GENERATED"):
        return None
    if channel == "alpha" and image.size[0] and not images.see_through(image):
        # Importers link an alpha that is 1 all over, which would make the material Blended.
        return Product(np.ones(3))
    return Product(np.ones(3), image, Texture(images.file_of(image), channel=channel, **how))


def unassociated(image: Image) -> Image:
    """Return this image, or a copy, such that the engines do not premultiply it by its alpha."""
    plain = image.colorspace_settings.is_data or image.is_float or image.alpha_mode != "STRAIGHT"
    if plain or image.source != "FILE" or image.is_dirty or not images.see_through(image):
        return image
    data = image.packed_file.data if image.packed_file else None
    return images.load(images.file_of(image), as_light=True, data=data)
