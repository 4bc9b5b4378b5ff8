"""Using the world's light, averaged over all directions, as OpenGL's global ambient light.

While the ambient light follows the world, drivers read the world's colour and strength, so
keyframes play without the add-on. The average of an environment image is a constant in the driver's
expression, and is computed again when the image is replaced.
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


class Source(NamedTuple):
    """Where a world's light comes from: a colour or an image, times a strength."""

    # Data paths from the world. `strength` is "" for a world without nodes, and `color` is "" for a
    # world with an image.
    color: str
    strength: str = ""
    image: Image | None = None
    # The Environment Texture node that holds the image.
    panorama: Node | None = None


def source_of(world: World) -> Source | None:
    """Return the source of a world's light, or None if it is not a plain colour or a panorama."""
    if not compat.uses_nodes(world):
        return Source("color")
    output = world.node_tree.get_output_node("CYCLES")
    node = output and _lighting_shader(output.inputs["Surface"])
    if not node or node.type not in ("BACKGROUND", "EMISSION"):
        return None
    color, strength = (_plain_value(node.inputs[name]) for name in ("Color", "Strength"))
    fed = sockets.source(node.inputs["Color"])
    image = fed.node.image if fed and fed.node.type == "TEX_ENVIRONMENT" else None
    if strength and image and image.size[0]:
        return Source("", strength, image, fed.node)
    return Source(color, strength) if color and strength else None


def _lighting_shader(socket: NodeSocket) -> Node | None:
    """Return the shader node that lights surfaces, skipping any that only camera rays see."""
    fed = sockets.source(socket)
    if fed and fed.node.type == "MIX_SHADER":
        factor = sockets.source(fed.node.inputs[0])
        if factor and factor.name == "Is Camera Ray":
            return _lighting_shader(fed.node.inputs[1])
    return fed.node if fed else None


def _plain_value(socket: NodeSocket) -> str:
    """Return the path of an input's value, or of the RGB or Value node that feeds the input.

    The result is "" if other nodes compute the value.
    """
    fed = sockets.source(socket)
    if fed and fed.node.type not in ("RGB", "VALUE"):
        return ""
    holder = fed or socket
    fits = holder.type == socket.type
    return f"node_tree.{holder.path_from_id('default_value')}" if fits else ""


def _image_average(image: Image) -> Floats:
    """Return a panorama's mean colour, with each row weighted by the solid angle that it covers."""
    rows = images.pixels_of(image)[..., :3].mean(axis=1)
    solid_angles = np.sin(np.pi * (np.arange(len(rows)) + 0.5) / len(rows))
    return np.average(rows, axis=0, weights=solid_angles)


def is_readable(world: World | None) -> bool:
    """Whether `average` can work out this world's light."""
    return world is None or source_of(world) is not None


def has_image(world: World | None) -> bool:
    source = world and source_of(world)
    return bool(source and source.image)


def average(world: World | None) -> Floats | None:
    """Return the world's light averaged over all directions, or None if it cannot be read."""
    if world is None:
        return np.zeros(3)
    if (source := source_of(world)) is None:
        return None
    color = _image_average(source.image) if source.image else _numbers(world, source.color)[:3]
    return np.maximum(color * (_numbers(world, source.strength) if source.strength else 1), 0)


def _numbers(world: World, path: str) -> Floats:
    return np.array(world.path_resolve(path), dtype=float)


def is_followed(scene: bpy.types.Scene) -> bool:
    """Whether the scene's ambient light follows its world."""
    return _FOLLOWED in scene


def start_following(scene: bpy.types.Scene) -> None:
    """Make the ambient light follow the world. The next `update_drivers` adds the drivers."""
    scene[_FOLLOWED] = ""


def update_drivers(scene: bpy.types.Scene) -> bool:
    """Make the ambient light's drivers read the scene's world. Return whether they had to change.

    While the world's nodes cannot be read, the ambient light keeps its last value.
    """
    if not is_followed(scene):
        return False
    world, path = scene.world, properties.path("ambient")
    source = source_of(world) if world else None
    image = source.image if source else None
    identity = world and world.name_full, image and (image.name_full, image.filepath, image.size[:])
    wanted = repr((identity, source and source[:2], image and image.colorspace_settings.name))
    if scene[_FOLLOWED] == wanted and _driven_from(scene) == (world if source else None):
        return False
    scene[_FOLLOWED] = wanted
    undrive(scene, path)
    if world is None:
        scene[properties.name("ambient")][:] = (0, 0, 0)
    image_average = _image_average(image) if image else None
    for channel in range(3) if source else ():
        variables = {"linear": Read(scene, properties.path("color_space"))}
        if image_average is None:
            variables["color"] = Read(world, f"{source.color}[{channel}]")
        if source.strength:
            variables["strength"] = Read(world, source.strength)
        light = "color" if image_average is None else f"{image_average[channel]:.7f}"
        light = f"max({light}{' * strength' * bool(source.strength)}, 0)"
        encoded = (
            f"12.92 * {light} if {light} < 0.0031308 else 1.055 * pow({light}, 1 / 2.4) - 0.055"
        )
        drive(scene, path, channel, f"{light} if linear else {encoded}", **variables)
    scene.update_tag()
    return True


def _driven_from(scene: bpy.types.Scene) -> World | None:
    """Return the world that the ambient light's drivers now read, or None."""
    drivers = scene.animation_data.drivers if scene.animation_data else None
    curve = drivers and drivers.find(properties.path("ambient"), index=0)
    return curve.driver.variables[-1].targets[0].id if curve else None  # type: ignore[return-value]
