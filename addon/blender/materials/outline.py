"""A material's outline.

Its settings are custom properties, which can be keyframed. To draw it, the material's model and
Surface groups are replaced by wrappers from `nodes/ink.py`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
from bpy.types import Image, Node, NodeSocket

from ...scene import MODELS, Material, Texture
from ...scene.parameters import Vec3, label, parameters
from ..data import compat, images, properties, sockets
from ..data.drivers import Read, drive, undrive
from ..nodes import hull, ink
from . import roles
from .choices import choices_of

DECLARED = {key: each for key, each in parameters(Material).items() if key.startswith("outline")}
GROUP, IMAGE, SAMPLING = (properties.name(f"outline_{x}") for x in ("group", "texture", "sampling"))


def get(material: bpy.types.Material, key: str) -> Any:
    return properties.load(material, key, DECLARED[key])


def put(material: bpy.types.Material, key: str, value: object) -> None:
    properties.store(material, key, DECLARED[key], value)


def set_outline(
    material: bpy.types.Material,
    width: float,
    color: Vec3 = Material.outline_color,
    **more: float | str,
) -> None:
    """Give a material an outline, or remove it with a width of 0.

    `more` takes the other outline fields of `Material` without their prefix, as in
    `units="pixels"`.
    """
    for key, value in {"outline": width, "outline_color": color}.items():
        put(material, key, value)
    for key, other in more.items():
        if key == "group":
            material[GROUP] = other
        else:
            put(material, f"outline_{key}", other)


def set_image(material: bpy.types.Material, image: Image | None, how: Texture | None) -> None:
    """Set the image that multiplies the outline's width, and how it is sampled."""
    # This refuses the filters that the outline's modifier does not have.
    Material(outline_texture=how)
    material[IMAGE] = image
    material.id_properties_ui(IMAGE).update(
        id_type="IMAGE",
        description="An image that multiplies the outline's width: white keeps it, and black "
        "removes it",
    )
    keys = (*parameters(Texture), "uv_map") if how else ()
    material[SAMPLING] = {key: getattr(how, key) for key in keys}


def write(material: bpy.types.Material, described: Material) -> None:
    if described.outline or properties.name("outline") in material:
        for key in DECLARED:
            put(material, key, getattr(described, key))
        material[GROUP] = described.outline_group
        if texture := described.outline_texture:
            set_image(material, images.load(texture.path, False, texture.data), texture)


def read(material: bpy.types.Material) -> dict[str, object]:
    """Return the values of the outline fields of `Material`."""
    values = {key: get(material, key) for key in DECLARED}
    image, how = _image(material)
    texture = how and replace(how, pixels=images.pixels_of(image))
    return values | {"outline_group": material.get(GROUP, ""), "outline_texture": texture}


def _image(material: bpy.types.Material) -> tuple[Image | None, Texture | None]:
    """Return the image that multiplies the width and how it is sampled, or (None, None)."""
    image: Image = material.original.get(IMAGE)
    if not (isinstance(image, Image) and image.size[0]):
        return None, None
    stored = material[SAMPLING].to_dict() if SAMPLING in material else {}
    return image, Texture(images.file_of(image), **{**stored, "encode": False})


def _is_animated(material: bpy.types.Material, key: str) -> bool:
    animation = material.animation_data
    if animation is None or properties.name(key) not in material:
        return False
    curves = (*compat.fcurves(material), *animation.drivers)
    return bool(animation.nla_tracks) or any(x.data_path == properties.path(key) for x in curves)


def is_outlined(material: bpy.types.Material) -> bool:
    """Whether the material has an outline on any frame."""
    return get(material, "outline") > 0 or _is_animated(material, "outline")


def is_drawn(material: bpy.types.Material) -> bool:
    """Whether the material's nodes have the wrappers that draw a hull's faces as the outline."""
    surface = roles.find(material, "surface")
    return surface is not None and ink.is_wrapped(surface.node_tree)


def ink_of(material: bpy.types.Material) -> hull.Ink | None:
    """Return what the outline modifier must know of a material, or None if it needs no hull."""
    if not (is_outlined(material) and is_drawn(material)):
        return None
    keys = ("outline_units", "outline_offset")
    camera = any(get(material, x) != DECLARED[x].default or _is_animated(material, x) for x in keys)
    vanishes = _is_animated(material, "outline")
    return hull.Ink(material, vanishes, camera, material.get(GROUP, ""), *_image(material))


def users_links(material: bpy.types.Material) -> list[NodeSocket]:
    """Return the wrapper's outline inputs that the user has linked to their own nodes."""
    surface = roles.find(material, "surface")
    names = [label(key) for key in (*ink.DRIVEN, *ink.TINTS)]
    own = [each for each in surface.inputs if each.name in names] if surface else []
    return [x for x in own if (fed := sockets.source(x)) and roles.KEY not in fed.node]


@contextmanager
def set_aside(material: bpy.types.Material) -> Iterator[None]:
    """Take the outline's wrappers off for the length of the block, and put them back if needed.

    A wrapper has the sockets of the group that it wraps, so values, links and keyframes stay on the
    node.
    """
    user_links = {each.name: sockets.source(each) for each in users_links(material)}
    for socket in users_links(material):
        material.node_tree.links.remove(socket.links[0])
    for role, node in roles.nodes(material).items():
        if role in ("front", "surface") and ink.is_wrapped(node.node_tree):
            for key in ink.DRIVEN if role == "surface" else ():
                undrive(material.node_tree, f"{node.inputs[label(key)].path_from_id()}.")
            node.node_tree = ink.inner(node.node_tree)
    yield
    if is_outlined(material):
        _wrap(material, roles.nodes(material), user_links)


def _wrap(
    material: bpy.types.Material, ours: dict[str, Node], user_links: dict[str, NodeSocket]
) -> None:
    """Put the wrappers on, and drive their inputs from the material's outline properties."""
    for key, declared in DECLARED.items():
        if properties.name(key) not in material:
            put(material, key, declared.default)
    if GROUP not in material:
        material[GROUP] = ""
    if IMAGE not in material:
        set_image(material, None, None)
    in_light = MODELS[choices_of(material).model].linear
    ours["front"].node_tree = ink.model(ours["front"].node_tree)
    ours["surface"].node_tree = ink.surface(ours["surface"].node_tree, in_light)
    tree, inputs = material.node_tree, ours["surface"].inputs
    links = {"Base Color": ours["front"].outputs["Base Color"]}
    if "texture" in ours:
        links["Base Texture"] = ours["texture"].outputs["Color"]
    for name, start in (links | user_links).items():
        tree.links.new(start, inputs[name])
    for key in ink.DRIVEN:
        socket, size = inputs[label(key)], DECLARED[key].size
        for index in range(size):
            read = Read(material, properties.path(key, index if size > 1 else None))
            drive(tree, socket.path_from_id("default_value"), index, "v", v=read)
    # EEVEE casts the whole hull's shadow without this.
    material.use_transparent_shadow = True
