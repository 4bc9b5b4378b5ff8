"""The scene that the benchmark draws, and stock materials to hold it against."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import bpy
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


def stock(node_type: str) -> Any:
    """A material of one of Blender's own shader nodes."""
    material = bpy.data.materials.new(node_type)
    tree = compat.node_tree(material)
    tree.links.new(
        tree.nodes.new(node_type).outputs[0], tree.get_output_node("ALL").inputs["Surface"]
    )
    material.cycles.emission_sampling = "NONE"
    return material
