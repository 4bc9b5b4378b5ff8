"""Edits to a classic material that keep the rest of it as the artist left it."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket

from ...scene import MODELS, InputError, Material, Texture, cel, presets
from ...scene.material import BLACK, MAX_PALETTE, WHITE
from ...scene.parameters import Vec3, parameters
from ...scene.picture import to_display, to_linear
from ...scene.transforms import Floats
from .. import materials
from ..data import images, sockets
from ..nodes.graph import key_of
from ..nodes.images import image_of, options_of
from . import face_map, lookups, mtoon_shade, ramps
from .arrange import arrange
from .image_nodes import placing
from .roles import WHOLE_IMAGES
from .textures import role_of

BUILT_IN = {"default": Material(), **presets.OFFERED}


def is_intact(material: bpy.types.Material) -> bool:
    """Whether a material is ours and still has the nodes that hold its numbers."""
    roles = ("front", "surface")
    return materials.is_ours(material) and all(materials.find(material, each) for each in roles)


def image_node(material: bpy.types.Material, key: str, side: str = "front") -> Node | None:
    """Return the node that samples one of a material's images or parameter maps, or None."""
    return materials.find(material, role_of(key, side))


def image(material: bpy.types.Material, key: str, side: str = "front") -> Image | None:
    node = image_node(material, key, side)
    return image_of(node.node_tree) if node and node.node_tree else None


def value_socket(material: bpy.types.Material, key: str, side: str = "front") -> NodeSocket | None:
    """Return the socket with a parameter's value: its own, or Tint or Amount on its map's node."""
    socket = materials.socket(material, key, side)
    if socket and socket.is_linked and key not in WHOLE_IMAGES:
        node = socket.links[0].from_node
        if node == image_node(material, key, side):
            return node.inputs["Tint" if socket.type == "RGBA" else "Amount"]
    return socket


def set_value(material: bpy.types.Material, key: str, value: Any, side: str = "front") -> None:
    """Set a parameter. The front's diffuse colour also sets the colour shown in Solid mode."""
    sockets.put(value_socket(material, key, side), value)
    if (key, side) == ("diffuse", "front"):
        # The colour of the viewport's Solid mode.
        linear = MODELS[materials.choices_of(material).model].linear
        color = np.clip(value, 0, 1)
        material.diffuse_color[:3] = (color if linear else to_linear(color)).tolist()


def restyle(material: bpy.types.Material, preset: Material) -> None:
    """Give a material a preset's model and that model's values. Shading, images and so on stay."""
    if preset.model == "toon":
        ramps.write(ramps.ensure(material, "front"), preset.bands)
    switches = {key: getattr(preset, key) for key in cel.SWITCHES}
    was_traced = materials.choices_of(material).traced
    materials.change(material, model=preset.model, traced=preset.traced, **switches)
    # A mirror or glass ends with the next preset. The mirror of an image stays, as images do.
    for key in ("reflectivity", "transmission", "ior") if was_traced or preset.traced else ():
        if value_socket(material, key):
            set_value(material, key, getattr(preset, key))
    for key in cel.HATCH_PARAMETERS:
        if value_socket(material, key):
            set_value(material, key, getattr(preset, key))
    for key in MODELS[preset.model].parameters:
        set_value(material, key, getattr(preset, key))


def replace_values(material: bpy.types.Material, described: Material, linear: bool) -> None:
    """Give a material all the values of `described`.

    Images that `described` lacks stay, and are tinted by its colours.
    """
    materials.write(material, described, linear)
    for side, values in (("front", described), ("back", described.back)):
        for key in (*MODELS[values.model].parameters, "alpha") if values else ():
            if image_node(material, key, side):
                set_value(material, key, getattr(values, key), side)


def change_model(material: bpy.types.Material, model: str, on_screen: bool) -> None:
    """Switch a material's model, converting the colours that both models have if need be.

    `on_screen` says that the material's numbers are screen values. MToon's colours are linear light
    even then, so they are converted on a switch to or from MToon. A switch to MToon also gives it a
    shade colour, if that is still black.
    """
    choices, tint = materials.choices_of(material), mtoon_shade.tint_of(material, on_screen)
    old, new = MODELS[choices.model], MODELS[model]
    arrange(material, replace(choices, model=model))
    for key in new.parameters if on_screen and old.linear != new.linear else ():
        if key in old.parameters and parameters(Material)[key].kind == "color":
            _recode(material, key, new.linear)
    if new.linear and not old.linear:
        mtoon_shade.start(material, tint)
    if on_screen and old.linear != new.linear and materials.choices_of(material).color_multiplies:
        materials.change(material, color_encode=not new.linear)


def _recode(material: bpy.types.Material, key: str, to_light: bool) -> None:
    """Convert a colour parameter and its image to linear light, or back to screen values."""
    socket, picture = value_socket(material, key), image(material, key)
    if not (socket.is_linked or sockets.curves(socket)):
        curve = to_linear if to_light else to_display
        sockets.put(socket, tuple(curve(sockets.value_of(socket))))
    if picture:
        if to_light and not sampling(material, key)[0].encode:
            materials.set_texture(material, key, readable(picture, as_light=True))
        resample(material, key, "front", "z", encode=not to_light)


def light_the_emission(material: bpy.types.Material) -> None:
    """Move the emission, with its image or nodes, to the ambient and diffuse colours."""
    emission, picture = value_socket(material, "emission"), image(material, "emission")
    color, fed = sockets.value_of(emission), sockets.source(emission)
    for key in ("ambient", "diffuse"):
        set_value(material, key, color)
        if picture:
            materials.set_texture(material, key, picture, sampling(material, "emission")[0])
        if fed:
            material.node_tree.links.new(fed, value_socket(material, key))
    if fed:
        material.node_tree.links.remove(emission.links[0])
    materials.set_texture(material, "emission", None)
    set_value(material, "emission", BLACK)
    if materials.choices_of(material).color_material == "emission":
        materials.change(material, color_material="ambient_and_diffuse")


def readable(picked: Image, as_light: bool) -> Image:
    """Return `picked`, or another image of the same file that is read as data or `as_light`.

    Other materials may use the picked image, so its own settings are never changed.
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
    """Return how one of a material's images is sampled, and its projection or its up axis."""
    node = image_node(material, key, side)
    how, projection = placing(node), options_of(node.node_tree).projection
    if place := key == "matcap" and materials.find(material, f"{side}_matcap_place"):
        projection = lookups.up_of(place)
    for output in node.outputs:
        if output.is_linked and output.type == "VALUE" and key != "texture":
            how["channel"] = key_of(output.name)
    path = images.file_of(image_of(node.node_tree))
    return Texture(path, **how), projection


def put_image(
    material: bpy.types.Material,
    key: str,
    picked: Image,
    side: str = "front",
    placed: bpy.types.Object | None = None,
) -> None:
    """Set an image as `set_texture` does, and make sure that it shows.

    The factor of a matcap or a painted shift is raised if it is still 0. A first face map is
    aimed for the object `placed`, and follows its head bone.
    """
    new = image_node(material, key, side) is None
    materials.set_texture(material, key, picked, side=side)
    if new and key == "face_map" and placed and materials.socket(material, key):
        face_map.aim(material, placed, face_map.likely_head(placed))
    if new and key in ("matcap", "painted_shift"):
        if not np.any(sockets.value_of(value_socket(material, key, side))):
            set_value(material, key, WHITE if key == "matcap" else 1, side)
        if key == "painted_shift":
            # Middle grey then leaves the step where it is.
            resample(material, key, side, "z", base=-0.5)


def resample(material: bpy.types.Material, key: str, side: str, up: str, **changes: Any) -> None:
    """Change how an image is sampled: its filter, its wrap or another parameter of `Texture`."""
    if key not in WHOLE_IMAGES and (own := materials.socket(material, key, side)):
        # The new sampler takes its tint from here.
        own.default_value = value_socket(material, key, side).default_value
    how = replace(sampling(material, key, side)[0], **changes)
    materials.set_texture(material, key, image(material, key, side), how, side, up)


def bands_from(material: bpy.types.Material, pixels: Floats, side: str = "front") -> int:
    """Set the toon bands from a 1-D texture's colours. Return the number of bands."""
    bands = ramps.from_pixels(np.maximum(pixels, 0))
    ramps.write(ramps.ensure(material, side), bands)
    materials.change(material)
    return len(bands)


def palette_from(material: bpy.types.Material, pixels: Floats) -> int:
    """Set the palette from an image's pixels, in reading order. Return the number of entries."""
    colors = np.maximum(pixels[..., :3], 0).reshape(-1, 3)
    if len(colors) > MAX_PALETTE:
        raise InputError(f"the image has {len(colors)} pixels; a palette holds {MAX_PALETTE}")
    materials.set_palette(material, [(r, g, b) for r, g, b in colors])
    return len(colors)


def ramp_palette(material: bpy.types.Material, color: Vec3, entries: int) -> None:
    """Set the usual palette, which runs from black to `color` and on to white for the highlight."""
    indexes = (0, round(0.75 * (entries - 1)), entries - 1)
    channels = zip(BLACK, color, WHITE, strict=True)
    ramp = [np.interp(range(entries), indexes, each) for each in channels]
    materials.set_palette(material, [(r, g, b) for r, g, b in np.transpose(ramp)])
    set_value(material, "color_indexes", indexes)
