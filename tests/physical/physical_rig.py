"""Scenes and measures that the tests of physical materials share."""

import tempfile
from pathlib import Path

import bpy
import numpy as np
from classic_shading.blender.data import compat, images
from classic_shading.blender.render import engines
from classic_shading.scene.picture import to_display


def native(name, kind="ShaderNodeBsdfPrincipled", **inputs):
    """One of Blender's own materials, and its shader node."""
    material = bpy.data.materials.new(name)
    tree = compat.node_tree(material)
    tree.nodes.clear()
    shader, output = tree.nodes.new(kind), tree.nodes.new("ShaderNodeOutputMaterial")
    tree.links.new(shader.outputs[0], output.inputs["Surface"])
    for key, value in inputs.items():
        shader.inputs[key.replace("_", " ").title()].default_value = value
    return material, shader


def render(engine="cycles", samples=16, bounces=0, scene=None):
    """Linear light at the pixels' centres, from the scene as it stands."""
    scene = scene or bpy.context.scene
    engines.isolate(scene)
    scene.render.engine = compat.EEVEE if engine == "eevee" else "CYCLES"
    scene.cycles.shading_system, scene.cycles.max_bounces = engine == "osl", bounces
    scene.cycles.samples, scene.eevee.taa_render_samples = samples, 1
    scene.cycles.filter_width, scene.render.filter_size = 0.01, 0
    images.use_exr(scene)
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.render.render()
        path = Path(folder, "render.exr")
        bpy.data.images["Render Result"].save_render(str(path), scene=scene)
        return images.read_pixels(path)[..., :3]


def levels(linear):
    return 255 * np.clip(to_display(linear), 0, 1)
