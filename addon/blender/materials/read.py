"""Reading a Blender material as a `Material`. What is uncertain is reported, never guessed."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket

from ...scene import MODELS, Band, InputError, Material, Texture, cel
from ...scene.material import MAPPABLE, MAX_PALETTE, WHITE
from ...scene.parameters import label
from ..data import compat, images, sockets
from ..nodes import group_ids
from ..nodes.graph import find_socket, key_of
from ..nodes.images import image_of, is_sampler, options_of
from ..nodes.mirrors import GLASS_INPUTS
from ..nodes.surface import SURFACE_INPUTS
from . import assembled, cut_faces, face_map, lookups, outline, ramps, roles
from .choices import Choices, choices_of, is_ours
from .image_nodes import placing, plain_placing
from .roles import HULL

_GREYS = tuple((index / (MAX_PALETTE - 1),) * 3 for index in range(MAX_PALETTE))


class _Unknown(Exception):
    """Something that the reference cannot work out for itself."""


def read(material: bpy.types.Material) -> Material:
    """Describe a material.

    If a value cannot be known, `foreign` says why, and the rest are read.
    """
    return read_with_links(material)[0]


def read_with_links(material: bpy.types.Material) -> tuple[Material, dict[str, NodeSocket]]:
    """Describe a material as `read` does, and also return the socket of each `linked` input."""
    if is_ours(material):
        found = roles.nodes(material), choices_of(material)
    elif not (material and assembled.uses_our_groups(material.node_tree)):
        return Material(foreign="it is not a classic material"), {}
    elif not (found := assembled.stages(material)):
        reason = "its nodes do not run from a model's Color through a Classic Surface to the output"
        return Material(foreign=reason, unreadable=True), {}
    reader = _Reader(material, *found)
    try:
        described = reader.material()
    except (KeyError, AttributeError):
        reason = "some of its nodes have been removed or replaced"
        return Material(foreign=reason, unreadable=True), {}
    except InputError as error:
        return Material(foreign=str(error), unreadable=True), {}
    if reasons := reader.unknown or [_fed_by(each) for each in reader.linked.values()]:
        linked = {} if reader.unknown else reader.linked
        return replace(described, foreign=reasons[0], unreadable=True, linked=(*linked,)), linked
    return described, {}


def _fed_by(socket: NodeSocket) -> str:
    """Say in words where an input's value comes from."""
    fed = sockets.source(socket)
    return (
        f'{socket.name} comes from node "{fed.node.name}"' if fed else f"{socket.name} is unlinked"
    )


class _Reader:
    """Reads one material's nodes, and lists in `unknown` the reasons why it cannot be sure."""

    def __init__(self, material: bpy.types.Material, nodes: dict[str, Node], choices: Choices):
        self._material, self._nodes, self._choices = material, nodes, choices
        self.unknown: list[str] = []
        # Inputs fed by other nodes. The reference can still light these, if Blender renders their
        # values.
        self.linked: dict[str, NodeSocket] = {}
        # If the model does not feed the Surface's Alpha, that input holds the material's alpha.
        fed = sockets.source(nodes["surface"].inputs["Alpha"]) if "surface" in nodes else None
        alone = not nodes.keys() & {"sides", "texture_function"}
        self._own_alpha = alone and not (fed and fed.node == nodes.get("front"))

    def material(self) -> Material:
        material, ours, choices = self._material, self._nodes, self._choices
        self._check_wiring()
        values = choices.shared() | self._side("front", choices.model)
        inputs = ours["surface"].inputs
        keys = (*SURFACE_INPUTS, *(key for key in GLASS_INPUTS if label(key) in inputs))
        values |= {key: self._value(inputs[label(key)], key)[0] for key in keys}
        values |= outline.read(material)
        self.unknown += [f"its {x.name} comes from a node" for x in outline.users_links(material)]
        if values["reflectivity"] or "environment" in ours or "reflectivity" in self.linked:
            values |= self._environment(inputs["Environment"])
        # An older file's mirror is black, which is worth saying only of one that shows.
        mirrors = values["reflectivity"] or "reflectivity" in self.linked
        values["mirrors_world"] |= bool(values.get("environment") or not mirrors)
        if "texture_function" in ours:
            values["texture"] = self._texture_unit(ours["texture_function"])
        if "sphere_function" in ours:
            socket = ours["sphere_function"].inputs["Sphere Map"]
            values["sphere_map"] = self._texture_or_link(socket, "sphere_map") or _stand_in(3)
        if "palette_place" in ours:
            values["palette"] = tuple(images.pixels_of(ours["palette"].image.original)[0, :, :3])
        elif choices.model == "color_index":
            values["palette"] = _GREYS
        if choices.back_model:
            values["back"] = Material(**self._side("back", choices.back_model))
        if places := [node for role, node in ours.items() if role.endswith("_matcap_place")]:
            values["matcap_up"] = lookups.up_of(places[0])
        return Material(**values, **self._normals(), **self._motion(), hull=HULL in material)

    def _check_wiring(self) -> None:
        """Add to `unknown` each way in which the links or the output differ from ours."""
        tree = self._material.node_tree
        outputs = {tree.get_output_node(engine) for engine in ("CYCLES", "EEVEE")}
        if not compat.uses_nodes(self._material) or outputs != {self._nodes["output"]}:
            self.unknown.append("another Material Output is in use")
        for start, end in (*roles.wiring(self._nodes), *lookups.normals(self._nodes)):
            if end.name == "Alpha" and self._own_alpha:
                if "alpha" in self._choices.paint.keys:
                    self.unknown.append(_fed_by(end))
            elif sockets.source(end) != start or (start and start.node.mute):
                self.unknown.append(f'"{end.name}" of node "{end.node.name}" has been rewired')
        for name in ("Volume", "Displacement"):
            if self._nodes["output"].inputs[name].is_linked:
                self.unknown.append(f"it has a {name.lower()}")

    def _side(self, side: str, model: str) -> dict[str, Any]:
        """Return the model, parameters and maps of the front or the back."""
        node, prefix = self._nodes[side], "back_" * (side == "back")
        if group_ids.of(node.node_tree).fields[:1] != (model,):
            self.unknown.append(f'node "{node.name}" has another model\'s group')
        values: dict[str, Any] = {"model": model, "maps": {}}
        for key in (*MODELS[model].parameters, "alpha"):
            holder = self._nodes["surface"] if key == "alpha" and self._own_alpha else node
            # Toon's groups of format 1 lack this socket.
            if key != "painted_shift" or label(key) in holder.inputs:
                socket = holder.inputs[label(key)]
                values[key], texture = self._value(socket, prefix + key, key in MAPPABLE)
                if texture:
                    values["maps"][key] = texture
        values["alpha"] = min(max(values["alpha"], 0), 1)
        if "World Tangent" in node.inputs and sockets.source(node.inputs["World Tangent"]):
            self.linked[f"{prefix}world_tangent"] = node.inputs["World Tangent"]
        if model == "toon":
            values["bands"] = self._bands(side, prefix)
            for key in (each for each in cel.PARAMETERS if label(each) in node.inputs):
                values[key] = self._value(node.inputs[label(key)], prefix + key)[0]
            if "Face Map" in node.inputs:
                values["face_map"] = self._face_map(node.inputs["Face Map"])
        return values

    def _face_map(self, socket: NodeSocket) -> Texture | None:
        with suppress(_Unknown):
            amount, texture = self._evaluated(socket, "face_map")
            if texture and amount == 1 and face_map.is_mirrored(self._nodes):
                return texture
        self.unknown.append("the nodes of its face map have been changed")
        return None

    def _bands(self, side: str, prefix: str) -> tuple[Band, ...]:
        inputs = ramps.band_sockets(self._nodes[side])
        own = [self._value(each, prefix + key_of(each.name))[0] for each in inputs]
        if is_ours(self._material) and not any(each.is_linked for each in inputs):
            return ramps.read(ramps.holder(self._nodes[f"{side}_ramp"]))
        if own[::2] != sorted(own[::2]):
            self.unknown.append("its bands are not in rising order")
        return tuple(map(Band, own[::2], own[1::2]))

    def _normals(self) -> dict[str, Any]:
        """Return the normal map's fields. If other nodes give a normal, record it in `linked`."""
        space, found = self._nodes.get("normal_space"), {}
        sides = roles.SIDES[: 1 + bool(self._choices.back_model)]
        models = (self._nodes[side] for side in sides)
        wanted = [space and space.outputs["Normal"]]
        if cut := self._nodes.get(cut_faces.ROLE):
            wanted.append(cut.outputs["Normal"])
        inputs = [each.inputs["Normal"] for each in models if "Normal" in each.inputs]
        try:
            if space:
                texture = self._untinted(space.inputs["Color"], "normal_map")
                strength = _unlinked(find_socket(space.inputs, "normal_strength"))
                found = {"normal_map": texture, "normal_strength": strength}
            if any(sockets.source(each) not in wanted for each in inputs) or (space and space.mute):
                raise _Unknown
        except _Unknown:
            self.linked |= dict(zip(("normal", "back_normal"), inputs, strict=False))
        return found

    def _motion(self) -> dict[str, Any]:
        """Return the fields of the UV animation, if the material has one."""
        node = self._nodes.get("motion")
        if node is None:
            return {}
        scroll, spin, mask = node.inputs
        try:
            amount, texture = self._evaluated(mask, "uv_mask")
            x, y, _ = _unlinked(scroll)
            speeds = {"uv_scroll": (x * amount, y * amount), "uv_spin": _unlinked(spin) * amount}
        except _Unknown:
            self.unknown.append(f'node "{node.name}" has other nodes on its inputs')
            return {}
        return {**speeds, "uv_mask": texture}

    def _environment(self, socket: NodeSocket) -> dict[str, Any]:
        fed = sockets.source(socket)
        if fed is None:
            flat = np.array([[sockets.value_of(socket)]], np.float32)
            return {"environment": Texture(images.PLAIN, pixels=flat)} if flat.any() else {}
        texture = self._texture_or_link(socket, "environment")
        up = options_of(fed.node.node_tree).projection if texture else Material.environment_up
        return {"environment": texture, "environment_up": up}

    def _texture_unit(self, node: Node) -> Texture:
        color, alpha = node.inputs["Texture"], node.inputs["Texture Alpha"]
        texture, fed = self._texture_or_link(color, "texture"), sockets.source(alpha)
        if texture and fed and fed.name == "Alpha" and fed.node == sockets.source(color).node:
            return texture
        self.linked |= {"texture": color, "texture_alpha": alpha}
        return _stand_in(3 + int(group_ids.of(node.node_tree)["has_alpha"]))

    def _texture_or_link(self, socket: NodeSocket, key: str) -> Texture | None:
        """Return an input's untinted texture, or record the input in `linked` and return None."""
        try:
            return self._untinted(socket, key)
        except _Unknown:
            self.linked[key] = socket
            return None

    def _untinted(self, socket: NodeSocket, key: str) -> Texture:
        """Return an input's texture.

        Raise `_Unknown` if it has a tint, which no parameter can hold.
        """
        tint, texture = self._evaluated(socket, key)
        amount = texture and sockets.source(socket).node.inputs.get("Amount")
        if not texture or tint != WHITE or (amount and _unlinked(amount) != 1):
            raise _Unknown
        return texture

    def _value(self, socket: NodeSocket, key: str, mappable: bool = False) -> tuple[Any, Any]:
        """Return a socket's value and the texture that multiplies it.

        Record it if it is unreadable.
        """
        try:
            value, texture = self._evaluated(socket, key)
            if mappable or not texture:
                return value, texture
        except _Unknown:
            pass
        if socket.type in ("RGBA", "VALUE"):
            self.linked[key] = socket
        else:
            self.unknown.append(_fed_by(socket))
        return sockets.value_of(socket), None

    def _evaluated(self, socket: NodeSocket, key: str) -> tuple[Any, Texture | None]:
        """Return an input's value and texture. Raise `_Unknown` if other nodes compute it."""
        fed = sockets.source(socket)
        if fed is None:
            return sockets.value_of(socket), None
        if fed.node.mute:
            raise _Unknown
        if fed.node.type in ("RGB", "VALUE", "COMBXYZ"):
            return _constant(fed, socket), None
        if is_sampler(fed.node):
            self._check_lookup(fed.node, key)
            return _sampled(fed, socket)
        on_uvs = not key.endswith(("matcap", "sphere_map", "environment"))
        plain_uvs = on_uvs and "motion" not in self._nodes and not self._choices.affine
        if fed.node.type == "TEX_IMAGE" and plain_uvs:
            return _plain_image(fed, socket)
        raise _Unknown

    def _check_lookup(self, sampler: Node, key: str) -> None:
        """Raise `_Unknown` unless a sampler uses the coordinates that the reference will use."""
        places = {"sphere_map": "sphere_place", "back_matcap": "back_matcap_place"}
        place = (places | {"matcap": "front_matcap_place"}).get(key)
        projections = ("y", "z") if key == "environment" else ("given",) if place else ("uv",)
        moves = "uv" in projections and key != "uv_mask" and "motion" in self._nodes
        how = options_of(sampler.node_tree)
        if how.projection not in projections or how.moving != moves:
            raise _Unknown
        if how.affine != (self._choices.affine and "uv" in projections):
            raise _Unknown
        # Only the samplers that we placed get the modifier that these need.
        if how.needs_triangles and sampler not in self._nodes.values():
            raise _Unknown
        for name, role in (("Place", place), ("Motion", "motion")):
            if name in sampler.inputs:
                fed = sockets.source(sampler.inputs[name])
                if not fed or fed.node != self._nodes.get(role) or fed.node.mute:
                    raise _Unknown


def _stand_in(channels: int) -> Texture:
    """Return a white placeholder for a texture whose colours Blender will render."""
    return Texture(images.PLAIN, pixels=np.ones((1, 1, channels), np.float32))


def _unlinked(socket: NodeSocket) -> Any:
    """Return an input's own value. Raise `_Unknown` if it is linked."""
    if sockets.source(socket):
        raise _Unknown
    return sockets.value_of(socket)


def _constant(fed: NodeSocket, socket: NodeSocket) -> Any:
    """Return the value that an RGB, Value or Combine XYZ node gives to `socket`."""
    vector = fed.node.type == "COMBXYZ"
    value = tuple(_unlinked(each) for each in fed.node.inputs) if vector else sockets.value_of(fed)
    if socket.type in ("RGBA", "VECTOR"):
        return value if isinstance(value, tuple) else (value,) * 3
    if socket.type != "VALUE" or isinstance(value, tuple):
        raise _Unknown
    return value


def _texture(image: Image, **how: Any) -> Texture:
    """Return an image as a `Texture` with pixels.

    Raise `_Unknown` if they cannot be read exactly.
    """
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


def _sampled(fed: NodeSocket, socket: NodeSocket) -> tuple[Any, Texture]:
    """Return the tint or amount, and the texture, of one of our sampler nodes."""
    node, is_color = fed.node, socket.type == "RGBA"
    numbers = (each for each in node.inputs if each.name not in ("Place", "Motion"))
    if is_color != (fed.name == "Color") or any(map(sockets.source, numbers)):
        raise _Unknown
    how = placing(node) | ({} if is_color else {"channel": key_of(fed.name)})
    amount = sockets.value_of(node.inputs["Tint" if is_color else "Amount"])
    return amount, _texture(image_of(node.node_tree), **how)


def _plain_image(fed: NodeSocket, socket: NodeSocket) -> tuple[Any, Texture]:
    """Return a factor of 1 and the texture of Blender's own Image Texture node."""
    how, is_color = plain_placing(fed.node), socket.type == "RGBA"
    if how is None or "wrap_v" in how or (is_color and fed.name == "Alpha"):
        raise _Unknown
    texture = _texture(fed.node.image, **how)
    if is_color:
        return WHITE, texture
    # Blender weighs a colour's channels in its own way, which matters unless they are equal.
    if fed.name == "Color" and np.ptp(np.asarray(texture.pixels)[..., :3], axis=2).any():
        raise _Unknown
    return 1.0, replace(texture, channel="alpha" if fed.name == "Alpha" else "red")
