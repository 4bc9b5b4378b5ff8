"""The scene that the benchmark draws, and stock materials to hold it against."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
import classic_shading
from classic_shading.blender.data import compat
from classic_shading.scene import Camera, Light, Lighting, Object, Scene, Shape
from classic_shading.scene.presets import CLASSIC

FULL_HD = (1920, 1080)


def spheres(triangles: int = 100_000, materials: int = 1, **changes: Any) -> Scene:
    """24 spheres before a wall, so that every pixel is shaded, under 8 attenuated point lights."""
    stacks = round(math.sqrt(triangles / 24 / 4) + 0.5)
    ball = Shape("sphere", {"slices": 2 * stacks, "stacks": stacks})
    names = list(CLASSIC)[:materials]
    objects = [
        Object(ball, names[i % materials], (2.3 * (i % 6 - 2.5), 2.1 * (i // 6 - 1.5), 0))
        for i in range(24)
    ]
    objects.append(Object(Shape("plane", {"size": 40}), names[0], (0, 0, -1.5)))
    lights = [
        Light(
            position=(8 * math.cos(i * math.tau / 8), 5 * math.sin(i * math.tau / 8), 6, 1),
            diffuse=(0.25, 0.25, 0.25),
            specular=(0.5, 0.5, 0.5),
            attenuation=(1, 0.02, 0.004),
        )
        for i in range(8)
    ]
    return Scene(
        Camera(eye=(0, 0, 12.5), target=(0, 0, 0)),
        Lighting(local_viewer=True),
        lights=tuple(lights),
        materials={name: replace(CLASSIC[name], **changes) for name in names},
        objects=tuple(objects),
    )


def stock(node_type: str) -> bpy.types.Material:
    """A material of one of Blender's own shader nodes."""
    material = bpy.data.materials.new(node_type)
    tree = compat.node_tree(material)
    tree.links.new(
        tree.nodes.new(node_type).outputs[0], tree.get_output_node("ALL").inputs["Surface"]
    )
    material.cycles.emission_sampling = "NONE"
    return material


def stock_toon() -> bpy.types.Material:
    """The usual one: Diffuse > Shader to RGB > Color Ramp."""
    material = stock("ShaderNodeBsdfDiffuse")
    tree = material.node_tree
    surface = tree.get_output_node("ALL").inputs["Surface"]
    lit, ramp = tree.nodes.new("ShaderNodeShaderToRGB"), tree.nodes.new("ShaderNodeValToRGB")
    ramp.color_ramp.interpolation, ramp.color_ramp.elements[1].position = "CONSTANT", 0.3
    tree.links.new(surface.links[0].from_socket, lit.inputs[0])
    tree.links.new(lit.outputs[0], ramp.inputs[0])
    tree.links.new(ramp.outputs[0], surface)
    return material


def stock_lamps(scene: bpy.types.Scene, count: int) -> list[bpy.types.Object]:
    made = [
        bpy.data.objects.new("Lamp", bpy.data.lights.new("Lamp", "POINT")) for _ in range(count)
    ]
    for lamp in made:
        scene.collection.objects.link(lamp)
    return made


def empty_file() -> bpy.types.Scene:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


@contextmanager
def add_on(enabled: bool) -> Iterator[None]:
    if enabled:
        classic_shading.register()
    try:
        yield
    finally:
        if enabled:
            classic_shading.unregister()
