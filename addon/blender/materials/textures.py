"""A material's images: putting them on, taking them off, and reading their pixels."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket

from ...scene import MODELS, Material, Texture
from ...scene.material import IMAGES
from ...scene.parameters import Vec3, label, parameters
from ..data import images
from ..nodes import coordinates
from ..nodes.graph import find_socket
from ..nodes.images import Sampling, options_of, sampler
from . import color_spaces, ramps, roles
from .arrange import arrange, tidy
from .choices import choices_of
from .stages import stage

# The images whose target socket exists only once the image is on the material.
_MAKE_THEIR_SOCKETS = ("texture", "normal_map", "sphere_map", "face_map")


def write_textures(
    material: bpy.types.Material, described: Material, sides: dict[str, Material], linear: bool
) -> None:
    """Put all of a description's images on a material, with their strengths and UV animation."""

    def put(key: str, texture: Texture, model: str, side: str = "front") -> None:
        image = images.load(
            texture.path, texture.encode or is_light(key, model, linear), texture.data
        )
        up = described.matcap_up if key == "matcap" else described.environment_up
        set_texture(material, key, image, texture, side, up)

    for side, values in sides.items():
        for key, texture in values.maps.items():
            if key in (*MODELS[values.model].parameters, "alpha"):
                put(key, texture, values.model, side)
    for key in roles.WHOLE_IMAGES:
        if texture := getattr(described, key):
            put(key, texture, described.model)
    if bump := described.bump and roles.find(material, "bump_normal"):
        bump.inputs["Distance"].default_value = 0.02 * described.bump_strength
    if described.normal_map:
        roles.socket(material, "normal_strength").default_value = described.normal_strength
    if motion := roles.find(material, "motion"):
        find_socket(motion.inputs, "uv_scroll").default_value = (*described.uv_scroll, 0)
        find_socket(motion.inputs, "uv_spin").default_value = described.uv_spin


def is_light(key: str, model: str, linear: bool) -> bool:
    """Whether an image is decoded to linear light: only colours are, where lighting is linear."""
    if key in IMAGES:
        return linear and key in ("texture", "band_texture", "environment", "sphere_map")
    return parameters(Material)[key].kind == "color" and (linear or MODELS[model].linear)


def _is_hdr_panorama(key: str, path: Path) -> bool:
    """Whether an image is an environment in linear light, which a world would show encoded."""
    return key == "environment" and path.suffix.lower() in (".hdr", ".exr")


def with_pixels(described: Material, linear: bool) -> Material:
    """Return a description with its images' pixels read, and its band texture turned into bands."""

    def read(key: str, texture: Texture) -> Texture:
        if texture.pixels is not None:
            return texture
        if not linear and _is_hdr_panorama(key, texture.path):
            texture = replace(texture, encode=True)
        as_light = texture.encode or is_light(key, described.model, linear)
        image = images.load(texture.path, as_light, texture.data)
        return replace(texture, pixels=images.pixels_of(image))

    changes: dict[str, Any] = {}
    for key in IMAGES:
        if (texture := getattr(described, key)) and key != "bump":
            changes[key] = read(key, texture)
    if described.maps:
        changes["maps"] = {key: read(key, each) for key, each in described.maps.items()}
    if described.band_texture:
        changes.update(bands=ramps.from_pixels(changes["band_texture"].pixels), band_texture=None)
    if described.back:
        changes["back"] = with_pixels(described.back, linear)
    return replace(described, **changes) if changes else described


def role_of(key: str, side: str = "front") -> str:
    """Return the role of the node that samples a whole image, or a parameter's map."""
    return key if key in roles.WHOLE_IMAGES else f"{side}_{key}_map"


def set_texture(
    material: bpy.types.Material,
    key: str,
    image: Image | None,
    texture: Texture | None = None,
    side: str = "front",
    up: str = "z",
) -> None:
    """Put an image on a material, or with None take it off.

    `key` is one of `roles.WHOLE_IMAGES`, or a parameter that the image is to multiply.
    `texture` says how it is sampled; without one, an image already there keeps its sampling.
    """
    choices, role = choices_of(material), role_of(key, side)
    if image and (key == "uv_mask" or (key == "painted_shift" and choices.model == "toon")):
        # These two inputs are not always there, so arrange the nodes first to add them.
        choices = replace(choices, uv_animation=choices.uv_animation or key == "uv_mask")
        arrange(material, choices)
    target = roles.socket(material, {"bump": "normal"}.get(key, key), side)
    old, is_map = roles.find(material, role), key not in roles.WHOLE_IMAGES
    amount = "Tint" if target and target.type == "RGBA" else "Amount"
    encode = bool(image) and _is_hdr_panorama(key, images.file_of(image))
    encode = encode and color_spaces.of(material, bpy.context.scene) == "display"
    if image is None or (target is None and key not in _MAKE_THEIR_SOCKETS):
        if old and target and is_map:
            target.default_value = old.inputs[amount].default_value
        stage(material, role, None)
        if key == "bump":
            stage(material, "bump_normal", None)
    elif old and not texture:
        held = options_of(old.node_tree)
        stage(material, role, sampler(image, held._replace(encode=held.encode or encode)))
    else:
        looked_up = key in ("matcap", "sphere_map")
        wrap = "clamp" if looked_up else "repeat"
        how = texture or Texture(images.file_of(image), wrap=wrap, encode=encode)
        projection = up if key == "environment" else "given" if looked_up else "uv"
        node = stage(material, role, sampler(image, Sampling.of(how, projection)))
        node.label = label(key)
        _set_mapping(node, how)
        if is_map:
            node.inputs[amount].default_value = target.default_value
        if key == "matcap":
            stage(
                material,
                f"{side}_matcap_place",
                coordinates.matcap(up, choices.osl, choices.two_sided),
            )
        if key == "face_map":
            arrange(material, choices)
            target = roles.socket(material, key)
        _connect(
            material, key, node.outputs["Color" if amount == "Tint" else label(how.channel)], target
        )
    arrange(material, choices)
    tidy(material)


def _set_mapping(node: Node, texture: Texture) -> None:
    """Set a sampler node's scale, offset, rotation, base and gain from a `Texture`."""
    for name, third in (("scale", 1), ("offset", 0)):
        node.inputs[label(name)].default_value = (*getattr(texture, name), third)
    for name in ("base", "gain", *["rotation"] * bool(texture.rotation)):
        node.inputs[label(name)].default_value = getattr(texture, name)


def _connect(
    material: bpy.types.Material, key: str, output: NodeSocket, target: NodeSocket | None
) -> None:
    """Link a sampler's output to its target. A bump map goes through a Bump node."""
    links = material.node_tree.links
    if key == "bump":
        bump = roles.find(material, "bump_normal")
        bump = bump or roles.add(material, "bump_normal", "ShaderNodeBump")
        links.new(output, bump.inputs["Height"])
        output = bump.outputs["Normal"]
    if target:
        links.new(output, target)
    normal = roles.socket(material, "normal")
    if key == "normal_map" and normal and normal.is_linked and not roles.find(material, "bump"):
        # The new map takes over from whatever gave the normal.
        links.remove(normal.links[0])


def set_palette(material: bpy.types.Material, colors: Sequence[Vec3]) -> None:
    """Set a colour-index material's palette. An image that others use too is left unchanged."""
    node = roles.find(material, "palette")
    pixels = np.array([[(*color, 1) for color in colors]])
    if node.image and node.image.users == 1:
        images.fill(node.image, pixels)
    else:
        node.image = images.generate(f"{material.name} Palette", pixels)
    arrange(material, choices_of(material))
