"""The background colour, which is the world's, and the view settings that show exact colours."""

import bpy
import numpy as np
from bpy.types import Node, World

from ...scene.parameters import Vec3
from ...scene.picture import to_display, to_linear
from . import compat, settings


def is_encoded(scene: bpy.types.Scene) -> bool:
    """Whether screen values are the sRGB encoding of what the engines render."""
    return settings.get(scene, "color_space") == "display" and not settings.get(scene, "raw")


def show_exactly(scene: bpy.types.Scene, raw: bool = False) -> None:
    """Set the view so that the screen and saved PNGs hold the equation's numbers.

    OpenGL blends transparency in screen values. Blender does that only under the Raw transform.
    """
    background = read(scene)
    view = scene.view_settings
    view.view_transform, view.look = "Raw" if raw else "Standard", "None"
    view.exposure, view.gamma, view.use_curve_mapping = 0, 1, False
    scene.render.dither_intensity = 0
    # Without this EEVEE rounds normals to 10 bits, which shows in a highlight.
    scene.render.use_high_quality_normals = True
    was_raw = settings.get(scene, "raw")
    settings.follow_view_transform(scene)
    if background is not None and was_raw != raw and scene.world:
        _set_background(scene, background)


def write(scene: bpy.types.Scene, background: Vec3) -> None:
    """Give the scene a new world of one colour."""
    scene.world = bpy.data.worlds.new("Background")
    compat.node_tree(scene.world)
    _set_background(scene, background)


def _set_background(scene: bpy.types.Scene, background: Vec3) -> None:
    """Set the colour of the scene's world, so that it shows as `background`."""
    color = to_linear(np.minimum(background, 1)) if is_encoded(scene) else background
    scene.world.color = tuple(color)
    if node := _background_node(scene.world):
        node.inputs["Color"].default_value = (*color, 1)
        node.inputs["Strength"].default_value = 1


def _background_node(world: World) -> Node | None:
    """Return the world's Background node, if the world is that node alone."""
    output = compat.uses_nodes(world) and world.node_tree.get_output_node("ALL")
    if not output or output.inputs["Volume"].is_linked or not output.inputs["Surface"].is_linked:
        return None
    node = output.inputs["Surface"].links[0].from_node
    return node if node.type == "BACKGROUND" and not any(s.is_linked for s in node.inputs) else None


def read(scene: bpy.types.Scene) -> Vec3 | None:
    """Return the background in the scene's colour space, or None if it is not one plain colour."""
    world = scene.world
    if world is None or not compat.uses_nodes(world):
        color = np.array(world.color if world else (0, 0, 0), dtype=float)
    elif node := _background_node(world):
        strength = node.inputs["Strength"].default_value
        color = np.maximum(np.multiply(node.inputs["Color"].default_value[:3], strength), 0)
    else:
        return None
    red, green, blue = (float(each) for each in (to_display(color) if is_encoded(scene) else color))
    return red, green, blue
