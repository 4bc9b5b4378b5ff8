"""Scene data's materials into Blender's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...scene import MODELS, Material, Texture
from ...scene.parameters import Vec3, label, parameters
from ...scene.picture import to_linear
from .. import compat, images, properties
from ..nodes.graph import key_of
from ..nodes.images import options_of, sampler
from ..nodes.surface import SURFACE_INPUTS
from . import ramps, roles, sockets
from .arrange import arrange, refresh, stage, tidy
from .choices import SHARED, Choices, choices_of, is_ours

OUTLINE = ("outline", "outline_color")


def new(name: str, described: Material | None = None, linear: bool = False) -> Any:
    """A new classic material. With `linear`, its colour images are decoded to linear light."""
    material = bpy.data.materials.new(name)
    try:
        compat.node_tree(material).nodes.clear()
        write(material, described or Material(), linear)
    except BaseException:
        bpy.data.materials.remove(material)
        raise
    return material


def new_many(described: Mapping[str, Material], linear: bool = False) -> dict[str, Any]:
    """New materials by name. One that differs from another only in numbers is a copy of it.

    Blender looks over the whole file after each edit of a node, and a copy needs no such edit.
    """
    made, firsts = {}, {}
    for name, each in described.items():
        kind = _kind(each)
        if kind is None or kind not in firsts:
            made[name] = firsts[kind] = new(name or "Material", each, linear)
            continue
        copy = made[name] = firsts[kind].copy()
        copy.name, copy.diffuse_color = name or "Material", _viewport_color(each)
        inputs = roles.find(copy, "front").inputs
        numbers: list[Any] = []
        for socket in inputs:
            value = getattr(each, key_of(socket.name), (0, 0, 0))
            numbers += (
                (*value, 1)[: 3 + (socket.type == "RGBA")] if isinstance(value, tuple) else [value]
            )
        inputs.foreach_set("default_value", [float(number) for number in numbers])
    return made


def _kind(each: Material) -> tuple[Any, ...] | None:
    """All that is not a socket of the model's node; None where that is too much to compare."""
    own = (getattr(each, key) for key in MODELS[each.model].parameters)
    negative = any(min(value) < 0 for value in own if isinstance(value, tuple))
    extras = (each.maps, each.texture, each.environment, each.bump, each.back, each.outline)
    if negative or any(extras) or each.physical or each.model in ("toon", "color_index"):
        return None
    return (each.alpha < 1, *(getattr(each, key) for key in (*SHARED, *SURFACE_INPUTS)))


def _viewport_color(described: Material) -> tuple[float, ...]:
    return (*to_linear(np.clip(described.diffuse, 0, 1)), described.alpha)


def write(material: Any, described: Material, linear: bool = False) -> None:
    """Give a material these values. Links, and textures that `described` has none for, stay."""
    described = with_pixels(described, linear)
    in_osl = is_ours(material) and choices_of(material).osl
    shared = {key: getattr(described, key) for key in SHARED}
    back = described.back
    sides = {"front": described} | ({"back": back} if back else {})
    compat.node_tree(material)
    for side, values in sides.items():
        if values.model == "toon":
            ramps.write(ramps.ensure(material, side), values.bands)
    arrange(material, Choices(**shared, back_model=back.model if back else "", osl=in_osl))

    ours = roles.nodes(material)
    for side, values in sides.items():
        for key in (*MODELS[values.model].parameters, "alpha"):
            sockets.put(ours[side].inputs[label(key)], getattr(values, key))
    for key in SURFACE_INPUTS:
        sockets.put(ours["surface"].inputs[label(key)], getattr(described, key))
    _write_textures(material, described, sides, linear)
    if described.model == "color_index":
        set_palette(material, described.palette)
    if described.outline or properties.name("outline") in material:
        set_outline(material, described.outline, described.outline_color)
    material.diffuse_color = _viewport_color(described)
    refresh(material)


def _write_textures(
    material: Any, described: Material, sides: dict[str, Material], linear: bool
) -> None:
    for side, values in sides.items():
        for key, texture in values.maps.items():
            if key in (*MODELS[values.model].parameters, "alpha"):
                image = images.load(texture.path, linear and _is_color(key))
                set_texture(material, key, image, texture, side)
    for key in ("texture", "environment", "bump"):
        if texture := getattr(described, key):
            image = images.load(texture.path, linear and key != "bump")
            set_texture(material, key, image, texture, up=described.environment_up)
    if bump := described.bump and roles.find(material, "bump_normal"):
        bump.inputs["Distance"].default_value = 0.02 * described.bump_strength


def _is_color(key: str) -> bool:
    return parameters(Material)[key].kind == "color"


def with_pixels(described: Material, linear: bool) -> Material:
    """The material with its images read, for the reference, and its band texture as bands."""

    def read(texture: Texture, as_light: bool) -> Texture:
        if texture.pixels is not None:
            return texture
        return replace(texture, pixels=images.pixels_of(images.load(texture.path, as_light)))

    changes: dict[str, Any] = {}
    for key in ("texture", "environment"):
        if texture := getattr(described, key):
            changes[key] = read(texture, linear)
    if described.maps:
        maps = described.maps.items()
        changes["maps"] = {key: read(each, linear and _is_color(key)) for key, each in maps}
    if described.band_texture:
        pixels = np.asarray(read(described.band_texture, linear).pixels)
        changes.update(bands=ramps.from_pixels(pixels), band_texture=None)
    if described.back:
        changes["back"] = with_pixels(described.back, linear)
    return replace(described, **changes) if changes else described


def set_texture(
    material: Any,
    key: str,
    image: Any,
    texture: Texture | None = None,
    side: str = "front",
    up: str = "z",
) -> None:
    """Put an image on a material, or with None take it off.

    `key` is "texture", "environment", "bump", or a parameter that the image is to multiply.
    `texture` says how it is sampled; without one, an image already there keeps its sampling.
    """
    is_map = key not in ("texture", "environment", "bump")
    role = f"{side}_{key}_map" if is_map else key
    target = roles.socket(material, {"bump": "normal"}.get(key, key), side)
    old, links = roles.find(material, role), material.node_tree.links
    amount = "Tint" if target and target.type == "RGBA" else "Amount"
    if image is None or (target is None and key != "texture"):
        if old and target and is_map:
            target.default_value = old.inputs[amount].default_value
        stage(material, role, None)
        if key == "bump":
            stage(material, "bump_normal", None)
    else:
        how = texture or Texture(images.file_of(image))
        options = (how.filter, how.wrap, up if key == "environment" else "uv")
        node = stage(
            material,
            role,
            sampler(image, *(options_of(old.node_tree) if old and not texture else options)),
        )
        node.label = label(key)
        if texture:
            for name, third in (("scale", 1), ("offset", 0)):
                node.inputs[label(name)].default_value = (*getattr(texture, name), third)
            for name in ("base", "gain"):
                node.inputs[label(name)].default_value = getattr(texture, name)
        if is_map and (texture or not old):
            node.inputs[amount].default_value = target.default_value
        output = node.outputs["Color" if amount == "Tint" else label(how.channel)]
        if key == "bump":
            bump = roles.find(material, "bump_normal") or roles.add(
                material, "bump_normal", "ShaderNodeBump"
            )
            links.new(output, bump.inputs["Height"])
            output = bump.outputs["Normal"]
        if target and (texture or not old):
            links.new(output, target)
    arrange(material, choices_of(material))
    tidy(material)


def set_palette(material: Any, colors: Sequence[Vec3]) -> None:
    node = roles.find(material, "palette")
    pixels = np.array([[(*color, 1) for color in colors]])
    if node.image and node.image.users == 1:
        images.fill(node.image, pixels)
    else:
        node.image = images.generate(f"{material.name} Palette", pixels)
    arrange(material, choices_of(material))


def set_outline(material: Any, width: float, color: Vec3 = Material.outline_color) -> None:
    """A width of 0 takes the outline off."""
    for key, value in zip(OUTLINE, (width, color), strict=True):
        properties.store(material, key, parameters(Material)[key], value)
