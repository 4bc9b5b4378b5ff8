"""Blender's materials as scene data. What cannot be read for certain is named, never guessed."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket

from ...scene import MODELS, InputError, Material, Texture
from ...scene.material import MAPPABLE, WHITE
from ...scene.parameters import label, parameters
from ..data import compat, images, properties, sockets
from ..nodes import library
from ..nodes.graph import key_of
from ..nodes.images import PREFIX, image_of, options_of
from ..nodes.surface import SURFACE_INPUTS
from . import ramps, roles
from .choices import choices_of, is_ours
from .roles import HULL
from .write import OUTLINE


class _Unknown(Exception):
    """Something that the reference cannot evaluate."""


def read(material: bpy.types.Material) -> Material:
    """A material's values. If any cannot be known, `foreign` says which, and the rest are read."""
    if not is_ours(material):
        return Material(foreign="it is not a classic material")
    reader = _Reader(material)
    try:
        described = reader.material()
    except (KeyError, AttributeError):
        return Material(foreign="some of its nodes have been removed or replaced", unreadable=True)
    except InputError as error:
        return Material(foreign=str(error), unreadable=True)
    return replace(
        described, foreign=next(iter(reader.unknown), ""), unreadable=bool(reader.unknown)
    )


class _Reader:
    def __init__(self, material: bpy.types.Material) -> None:
        self._material, self._nodes = material, roles.nodes(material)
        self.unknown: list[str] = []

    def material(self) -> Material:
        material, ours, choices = self._material, self._nodes, choices_of(self._material)
        self._check_wiring()
        values = choices.shared() | self._side("front", choices.model)
        inputs = ours["surface"].inputs
        values |= {key: self._value(inputs[label(key)])[0] for key in SURFACE_INPUTS}
        values |= {
            key: properties.load(material, key, parameters(Material)[key]) for key in OUTLINE
        }
        if values["reflectivity"] or "environment" in ours:
            values |= self._environment(inputs["Environment"])
        if "texture_function" in ours:
            values["texture"] = self._alone(ours["texture_function"].inputs["Texture"])
        if "palette_place" in ours:
            values["palette"] = tuple(images.pixels_of(ours["palette"].image.original)[0, :, :3])
        if choices.back_model:
            values["back"] = Material(**self._side("back", choices.back_model))
        return Material(**values, hull=HULL in material)

    def _check_wiring(self) -> None:
        tree = self._material.node_tree
        outputs = {tree.get_output_node(engine) for engine in ("CYCLES", "EEVEE")}
        if not compat.uses_nodes(self._material) or outputs != {self._nodes["output"]}:
            self.unknown.append("another Material Output is in use")
        for start, end in roles.wiring(self._nodes):
            if sockets.source(end) != start or start.node.mute:
                self.unknown.append(f'"{end.name}" of node "{end.node.name}" has been rewired')
        for name in ("Volume", "Displacement"):
            if self._nodes["output"].inputs[name].is_linked:
                self.unknown.append(f"it has a {name.lower()}")

    def _side(self, side: str, model: str) -> dict[str, Any]:
        node = self._nodes[side]
        if f"model:{model}:" not in library.id_of(node.node_tree):
            self.unknown.append(f'node "{node.name}" has another model\'s group')
        values: dict[str, Any] = {"model": model, "maps": {}}
        for key in (*MODELS[model].parameters, "alpha"):
            values[key], texture = self._value(node.inputs[label(key)], key in MAPPABLE)
            if texture:
                values["maps"][key] = texture
        values["alpha"] = min(max(values["alpha"], 0), 1)
        for each in node.inputs:
            fed = sockets.source(each)
            if fed and key_of(each.name) not in (*values, "texture", "texture_alpha"):
                self.unknown.append(f'{each.name} comes from node "{fed.node.name}"')
        if model == "toon":
            values["bands"] = ramps.read(self._nodes[f"{side}_ramp"])
        return values

    def _environment(self, socket: NodeSocket) -> dict[str, Any]:
        fed = sockets.source(socket)
        if fed is None:
            flat = np.array([[sockets.value_of(socket)]], np.float32)
            return {"environment": Texture(images.PLAIN, pixels=flat)} if flat.any() else {}
        up = options_of(fed.node.node_tree)[2] if _is_sampler(fed.node) else ""
        if up not in ("y", "z"):
            self.unknown.append(f'Environment comes from node "{fed.node.name}"')
            return {}
        return {"environment": self._alone(socket, up), "environment_up": up}

    def _alone(self, socket: NodeSocket, projection: str = "uv") -> Texture | None:
        """A texture that stands alone, with no number of the material's to take its tint."""
        tint, texture = self._value(socket, True, projection)
        if texture and (
            tint != WHITE or sockets.source(socket).node.inputs["Amount"].default_value != 1
        ):
            self.unknown.append(f"its {socket.name.lower()} image is tinted")
        return texture

    def _value(
        self, socket: NodeSocket, mappable: bool = False, projection: str = "uv"
    ) -> tuple[Any, Texture | None]:
        """A socket's value, and the texture that multiplies it."""
        fed = sockets.source(socket)
        if fed is None:
            return sockets.value_of(socket), None
        try:
            if fed.node.mute:
                raise _Unknown
            if fed.node.type in ("RGB", "VALUE", "COMBXYZ"):
                return _constant(fed, socket), None
            if mappable and _is_sampler(fed.node):
                return _sampled(fed, socket, projection)
            if mappable and fed.node.type == "TEX_IMAGE":
                return _plain_image(fed, socket)
            raise _Unknown
        except _Unknown:
            self.unknown.append(f'{socket.name} comes from node "{fed.node.name}"')
            return sockets.value_of(socket), None


def _is_sampler(node: Node) -> bool:
    return node.type == "GROUP" and library.id_of(node.node_tree).startswith(PREFIX)


def _unlinked(socket: NodeSocket) -> Any:
    if sockets.source(socket):
        raise _Unknown
    return sockets.value_of(socket)


def _constant(fed: NodeSocket, socket: NodeSocket) -> Any:
    vector = fed.node.type == "COMBXYZ"
    value = tuple(_unlinked(each) for each in fed.node.inputs) if vector else sockets.value_of(fed)
    if socket.type in ("RGBA", "VECTOR"):
        return value if isinstance(value, tuple) else (value,) * 3
    if socket.type != "VALUE" or isinstance(value, tuple):
        raise _Unknown
    return value


def _texture(image: Image, **how: Any) -> Texture:
    image = image and image.original
    if not (image and image.size[0] and image.source in ("FILE", "GENERATED")):
        raise _Unknown
    colors = image.colorspace_settings
    if not (image.is_float or colors.is_data or colors.name == "sRGB"):
        raise _Unknown
    texture = Texture(images.file_of(image), pixels=images.pixels_of(image), **how)
    # Engines premultiply such an image, each in its own way.
    if texture.see_through and image.alpha_mode != "CHANNEL_PACKED" and not colors.is_data:
        raise _Unknown
    return texture


def _sampled(fed: NodeSocket, socket: NodeSocket, projection: str) -> tuple[Any, Texture]:
    node, is_color = fed.node, socket.type == "RGBA"
    filtering, wrap, projected = options_of(node.node_tree)
    if projected != projection or is_color != (fed.name == "Color"):
        raise _Unknown
    how = {key: _unlinked(node.inputs[label(key)]) for key in ("scale", "offset", "base", "gain")}
    how.update(scale=how["scale"][:2], offset=how["offset"][:2], filter=filtering, wrap=wrap)
    if not is_color:
        how["channel"] = key_of(fed.name)
    amount = _unlinked(node.inputs["Tint" if is_color else "Amount"])
    return amount, _texture(image_of(node.node_tree), **how)


def _plain_image(fed: NodeSocket, socket: NodeSocket) -> tuple[Any, Texture]:
    """Blender's own Image Texture node, on the mesh's UVs."""
    node, is_color = fed.node, socket.type == "RGBA"
    filtering = {"Linear": "linear", "Closest": "nearest"}.get(node.interpolation)
    wrap = {"REPEAT": "repeat", "EXTEND": "clamp"}.get(node.extension)
    if not (filtering and wrap and node.projection == "FLAT") or (is_color and fed.name == "Alpha"):
        raise _Unknown
    texture = _texture(node.image, filter=filtering, wrap=wrap, **_mapping(node.inputs["Vector"]))
    if is_color:
        return WHITE, texture
    # Blender weighs a colour's channels in its own way, which matters unless they are equal.
    if fed.name == "Color" and np.ptp(np.asarray(texture.pixels)[..., :3], axis=2).any():
        raise _Unknown
    return 1.0, replace(texture, channel="alpha" if fed.name == "Alpha" else "red")


def _mapping(socket: NodeSocket) -> dict[str, Any]:
    fed, how = sockets.source(socket), {}
    if fed and fed.node.type == "MAPPING" and fed.node.vector_type == "POINT" and not fed.node.mute:
        inputs = fed.node.inputs
        how = {"scale": _unlinked(inputs["Scale"])[:2], "offset": _unlinked(inputs["Location"])[:2]}
        fed = sockets.source(inputs["Vector"])
        if fed is None or any(_unlinked(inputs["Rotation"])):
            raise _Unknown
    if fed and not (
        fed.name == "UV"
        and fed.node.type in ("TEX_COORD", "UVMAP")
        and not getattr(fed.node, "uv_map", "")
    ):
        raise _Unknown
    return how
