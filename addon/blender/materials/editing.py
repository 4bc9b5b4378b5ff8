"""Edits to a classic material that keep the rest of it as the artist left it."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket

from ...scene import MODELS, InputError, Material, Texture, presets
from ...scene.material import BLACK, MAX_PALETTE, WHITE
from ...scene.parameters import Vec3, parameters
from ...scene.picture import to_display, to_linear
from ...scene.transforms import Floats
from .. import materials
from ..data import images, sockets
from ..nodes.graph import key_of
from ..nodes.images import image_of, options_of
from . import lookups, ramps
from .image_nodes import placing
from .roles import WHOLE_IMAGES
from .textures import role_of

BUILT_IN = {"default": Material(), **presets.MATERIALS}
# As screen values. A cool shade reads as shadow, where a grey one looks dirty.
SHADE = (0.66, 0.6, 0.76)


def is_intact(material: bpy.types.Material) -> bool:
    """Whether a material is ours and still has the nodes that hold its numbers."""
    roles = ("front", "surface")
    return materials.is_ours(material) and all(materials.find(material, each) for each in roles)


def image_node(material: bpy.types.Material, key: str, side: str = "front") -> Node | None:
    """The node that samples the texture, the environment, the bump or a parameter's map."""
    return materials.find(material, role_of(key, side))


def image(material: bpy.types.Material, key: str, side: str = "front") -> Image | None:
    node = image_node(material, key, side)
    return image_of(node.node_tree) if node and node.node_tree else None


def value_socket(material: bpy.types.Material, key: str, side: str = "front") -> NodeSocket | None:
    """Where a parameter's number is: its own socket, or that of the map which multiplies it."""
    socket = materials.socket(material, key, side)
    if socket and socket.is_linked and key not in WHOLE_IMAGES:
        node = socket.links[0].from_node
        if node == image_node(material, key, side):
            return node.inputs["Tint" if socket.type == "RGBA" else "Amount"]
    return socket


def set_value(material: bpy.types.Material, key: str, value: Any, side: str = "front") -> None:
    sockets.put(value_socket(material, key, side), value)
    if (key, side) == ("diffuse", "front"):
        # The colour of the viewport's Solid mode.
        linear = MODELS[materials.choices_of(material).model].linear
        color = np.clip(value, 0, 1)
        material.diffuse_color[:3] = (color if linear else to_linear(color)).tolist()


def restyle(material: bpy.types.Material, preset: Material) -> None:
    """Take a preset's model and that model's values. Shading, images and the like stay."""
    if preset.model == "toon":
        ramps.write(ramps.ensure(material, "front"), preset.bands)
    materials.change(material, model=preset.model)
    for key in MODELS[preset.model].parameters:
        set_value(material, key, getattr(preset, key))


def replace_values(material: bpy.types.Material, described: Material, linear: bool) -> None:
    """Take all of a saved material. Images that it has none for stay, tinted by its colours."""
    materials.write(material, described, linear)
    for side, values in (("front", described), ("back", described.back)):
        for key in (*MODELS[values.model].parameters, "alpha") if values else ():
            if image_node(material, key, side):
                set_value(material, key, getattr(values, key), side)


def change_model(material: bpy.types.Material, model: str, on_screen: bool) -> None:
    """Among screen values MToon's colours alone are linear light, so those that it keeps change."""
    old = MODELS[materials.choices_of(material).model]
    materials.change(material, model=model)
    new = MODELS[model]
    for key in new.parameters if on_screen and old.linear != new.linear else ():
        if key in old.parameters and parameters(Material)[key].kind == "color":
            _recode(material, key, new.linear)
    shade = value_socket(material, "shade_color")
    if new.linear and not (old.linear or shade.is_linked or any(sockets.value_of(shade))):
        lit = sockets.value_of(value_socket(material, "diffuse"))
        set_value(material, "shade_color", tuple(np.multiply(lit, to_linear(SHADE))))
        if picture := image(material, "diffuse"):
            materials.set_texture(
                material, "shade_color", picture, sampling(material, "diffuse")[0]
            )
    if on_screen and old.linear != new.linear and materials.choices_of(material).color_multiplies:
        materials.change(material, color_encode=not new.linear)


def _recode(material: bpy.types.Material, key: str, to_light: bool) -> None:
    socket, picture = value_socket(material, key), image(material, key)
    if not (socket.is_linked or sockets.curves(socket)):
        curve = to_linear if to_light else to_display
        sockets.put(socket, tuple(curve(sockets.value_of(socket))))
    if picture:
        if to_light and not sampling(material, key)[0].encode:
            materials.set_texture(material, key, readable(picture, as_light=True))
        resample(material, key, "front", "z", encode=not to_light)


def light_the_emission(material: bpy.types.Material) -> None:
    """Make the emission, with its image or its nodes, the ambient and the diffuse colour."""
    glow, picture = value_socket(material, "emission"), image(material, "emission")
    color, fed = sockets.value_of(glow), sockets.source(glow)
    for key in ("ambient", "diffuse"):
        set_value(material, key, color)
        if picture:
            materials.set_texture(material, key, picture, sampling(material, "emission")[0])
        if fed:
            material.node_tree.links.new(fed, value_socket(material, key))
    if fed:
        material.node_tree.links.remove(glow.links[0])
    materials.set_texture(material, "emission", None)
    set_value(material, "emission", BLACK)
    if materials.choices_of(material).color_material == "emission":
        materials.change(material, color_material="ambient_and_diffuse")


def readable(picked: Image, as_light: bool) -> Image:
    """An image that holds the picked one's numbers as `images.load` reads them.

    Other materials may use the picked one, so its own settings are never changed.
    """
    if picked.colorspace_settings.is_data != as_light or picked.source != "FILE" or picked.is_dirty:
        return picked
    if not picked.packed_file:
        return images.load(images.file_of(picked), as_light)
    copy = picked.copy()
    copy.colorspace_settings.name = "sRGB" if as_light else "Non-Color"
    copy.alpha_mode = "CHANNEL_PACKED"
    return copy


def sampling(material: bpy.types.Material, key: str, side: str = "front") -> tuple[Texture, str]:
    """How one of a material's images is sampled, and its projection or the axis that is up."""
    node = image_node(material, key, side)
    how, projection = placing(node), options_of(node.node_tree).projection
    if place := key == "matcap" and materials.find(material, f"{side}_matcap_place"):
        projection = lookups.up_of(place)
    for output in node.outputs:
        if output.is_linked and output.type == "VALUE" and key != "texture":
            how["channel"] = key_of(output.name)
    path = images.file_of(image_of(node.node_tree))
    return Texture(path, **how), projection


def put_image(material: bpy.types.Material, key: str, picked: Image, side: str = "front") -> None:
    """As `set_texture`, but an image whose factor is still 0 is turned up, so that it shows."""
    new = image_node(material, key, side) is None
    materials.set_texture(material, key, picked, side=side)
    if new and key in ("matcap", "painted_shift"):
        if not np.any(sockets.value_of(value_socket(material, key, side))):
            set_value(material, key, WHITE if key == "matcap" else 1, side)
        if key == "painted_shift":
            # Middle grey then leaves the step where it is.
            resample(material, key, side, "z", base=-0.5)


def resample(material: bpy.types.Material, key: str, side: str, up: str, **changes: Any) -> None:
    """Change the filter, the wrap or another of a `Texture`'s parameters."""
    if key not in WHOLE_IMAGES and (own := materials.socket(material, key, side)):
        # The new sampler takes its tint from here.
        own.default_value = value_socket(material, key, side).default_value
    how = replace(sampling(material, key, side)[0], **changes)
    materials.set_texture(material, key, image(material, key, side), how, side, up)


def bands_from(material: bpy.types.Material, pixels: Floats, side: str = "front") -> int:
    """Make a 1-D texture's colours the toon bands. Returns how many there are."""
    bands = ramps.from_pixels(np.maximum(pixels, 0))
    ramps.write(ramps.ensure(material, side), bands)
    materials.change(material)
    return len(bands)


def palette_from(material: bpy.types.Material, pixels: Floats) -> int:
    """Make an image's pixels, in reading order, the palette. Returns how many there are."""
    colors = np.maximum(pixels[..., :3], 0).reshape(-1, 3)
    if len(colors) > MAX_PALETTE:
        raise InputError(f"the image has {len(colors)} pixels; a palette holds {MAX_PALETTE}")
    materials.set_palette(material, [(r, g, b) for r, g, b in colors])
    return len(colors)


def ramp_palette(material: bpy.types.Material, color: Vec3, entries: int) -> None:
    """The usual colour map: from black to a colour, and on to white for the highlight."""
    indexes = (0, round(0.75 * (entries - 1)), entries - 1)
    channels = zip(BLACK, color, WHITE, strict=True)
    ramp = [np.interp(range(entries), indexes, each) for each in channels]
    materials.set_palette(material, [(r, g, b) for r, g, b in np.transpose(ramp)])
    set_value(material, "color_indexes", indexes)
