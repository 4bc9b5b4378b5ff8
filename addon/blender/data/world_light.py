"""The world's light as OpenGL's global ambient light: its average over all directions.

While the ambient light follows the world, drivers read the world's colour and strength, so
keyframes play with no add-on. Only an image's average is a fixed number, made anew with the image.
"""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Image, Node, NodeSocket, World

from ...scene.transforms import Floats
from . import compat, images, properties, settings, sockets
from .drivers import Read, drive, undrive

# On a scene whose ambient light follows the world: a description of what its drivers read.
_FOLLOWED = settings.AMBIENT_FOLLOWS


class _Source(NamedTuple):
    """Where a world's light comes from: a colour or an image, times a strength."""

    # Paths from the world. Without nodes there is no strength; with an image there is no colour.
    color: str
    strength: str = ""
    image: Image | None = None


def _source(world: World) -> _Source | None:
    """None if the world's nodes are more than a colour or a panorama."""
    if not compat.uses_nodes(world):
        return _Source("color")
    output = world.node_tree.get_output_node("CYCLES")
    node = output and _lighting_shader(output.inputs["Surface"])
    if not node or node.type not in ("BACKGROUND", "EMISSION"):
        return None
    color, strength = (_plain_value(node.inputs[name]) for name in ("Color", "Strength"))
    fed = sockets.source(node.inputs["Color"])
    image = fed.node.image if fed and fed.node.type == "TEX_ENVIRONMENT" else None
    if strength and image and image.size[0]:
        return _Source("", strength, image)
    return _Source(color, strength) if color and strength else None


def _lighting_shader(socket: NodeSocket) -> Node | None:
    """The shader that lights surfaces, where a Mix Shader shows the camera another."""
    fed = sockets.source(socket)
    if fed and fed.node.type == "MIX_SHADER":
        share = sockets.source(fed.node.inputs[0])
        if share and share.name == "Is Camera Ray":
            return _lighting_shader(fed.node.inputs[1])
    return fed.node if fed else None


def _plain_value(socket: NodeSocket) -> str:
    """The path of an input's value, also through an RGB or a Value node; "" if it is computed."""
    fed = sockets.source(socket)
    if fed and fed.node.type not in ("RGB", "VALUE"):
        return ""
    holder = fed or socket
    fits = holder.type == socket.type
    return f"node_tree.{holder.path_from_id('default_value')}" if fits else ""


def _image_average(image: Image) -> Floats:
    rows = images.pixels_of(image)[..., :3].mean(axis=1)
    solid_angles = np.sin(np.pi * (np.arange(len(rows)) + 0.5) / len(rows))
    return np.average(rows, axis=0, weights=solid_angles)


def is_readable(world: World | None) -> bool:
    return world is None or _source(world) is not None


def has_image(world: World | None) -> bool:
    source = world and _source(world)
    return bool(source and source.image)


def average(world: World | None) -> Floats | None:
    """The world's light, averaged over all directions; None if its nodes cannot be read."""
    if world is None:
        return np.zeros(3)
    if (source := _source(world)) is None:
        return None
    color = _image_average(source.image) if source.image else _numbers(world, source.color)[:3]
    return np.maximum(color * (_numbers(world, source.strength) if source.strength else 1), 0)


def _numbers(world: World, path: str) -> Floats:
    return np.array(world.path_resolve(path), dtype=float)


def is_followed(scene: bpy.types.Scene) -> bool:
    return _FOLLOWED in scene


def start_following(scene: bpy.types.Scene) -> None:
    """The drivers are made by the next `update_drivers`."""
    scene[_FOLLOWED] = ""


def update_drivers(scene: bpy.types.Scene) -> bool:
    """Make the ambient light's drivers read the scene's world. Return whether they had to change.

    While the world's nodes cannot be read, the ambient light keeps its last value.
    """
    if not is_followed(scene):
        return False
    world, path = scene.world, properties.path("ambient")
    source = _source(world) if world else None
    image = source.image if source else None
    named = world and world.name_full, image and (image.name_full, image.filepath, image.size[:])
    wanted = repr((named, source and source[:2], image and image.colorspace_settings.name))
    if scene[_FOLLOWED] == wanted and _driven_from(scene) == (world if source else None):
        return False
    scene[_FOLLOWED] = wanted
    undrive(scene, path)
    if world is None:
        scene[properties.name("ambient")][:] = (0, 0, 0)
    fixed = _image_average(image) if image else None
    for channel in range(3) if source else ():
        variables = {"linear": Read(scene, properties.path("color_space"))}
        if fixed is None:
            variables["color"] = Read(world, f"{source.color}[{channel}]")
        if source.strength:
            variables["strength"] = Read(world, source.strength)
        light = "color" if fixed is None else f"{fixed[channel]:.7f}"
        light = f"max({light}{' * strength' * bool(source.strength)}, 0)"
        encoded = (
            f"12.92 * {light} if {light} < 0.0031308 else 1.055 * pow({light}, 1 / 2.4) - 0.055"
        )
        drive(scene, path, channel, f"{light} if linear else {encoded}", **variables)
    scene.update_tag()
    return True


def _driven_from(scene: bpy.types.Scene) -> World | None:
    drivers = scene.animation_data.drivers if scene.animation_data else None
    curve = drivers and drivers.find(properties.path("ambient"), index=0)
    return curve.driver.variables[-1].targets[0].id if curve else None  # type: ignore[return-value]
