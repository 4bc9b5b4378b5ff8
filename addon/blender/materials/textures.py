"""A material's images: putting them on, taking them off, and reading their pixels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Image

from ...scene import MODELS, Material, Texture
from ...scene.parameters import Vec3, label, parameters
from ..data import images
from ..nodes.images import options_of, sampler
from . import ramps, roles
from .arrange import arrange, stage, tidy
from .choices import choices_of


def write_textures(
    material: bpy.types.Material, described: Material, sides: dict[str, Material], linear: bool
) -> None:
    for side, values in sides.items():
        for key, texture in values.maps.items():
            if key in (*MODELS[values.model].parameters, "alpha"):
                image = images.load(texture.path, linear and _is_color(key), texture.data)
                set_texture(material, key, image, texture, side)
    for key in ("texture", "environment", "bump"):
        if texture := getattr(described, key):
            image = images.load(texture.path, linear and key != "bump", texture.data)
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
        image = images.load(texture.path, as_light, texture.data)
        return replace(texture, pixels=images.pixels_of(image))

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
    material: bpy.types.Material,
    key: str,
    image: Image,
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


def set_palette(material: bpy.types.Material, colors: Sequence[Vec3]) -> None:
    node = roles.find(material, "palette")
    pixels = np.array([[(*color, 1) for color in colors]])
    if node.image and node.image.users == 1:
        images.fill(node.image, pixels)
    else:
        node.image = images.generate(f"{material.name} Palette", pixels)
    arrange(material, choices_of(material))
