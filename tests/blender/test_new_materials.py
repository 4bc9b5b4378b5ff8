"""A new material may be a copy of an earlier one, and never shows it."""

from dataclasses import replace

import bpy
from cases import GLOSSY
from classic_shading.blender import materials


def seen(material):
    tree, surface = material.node_tree, materials.find(material, "surface")
    return (
        materials.read(material),
        sorted(material.keys()),
        (material.use_backface_culling, material.pass_index, material.cycles.emission_sampling),
        (len(tree.nodes), len(tree.links), tree.animation_data, material.preview),
        (surface.mute, surface.inputs["Environment"].default_value[:]),
    )


EDITS = {
    "none": lambda m: None,
    "model's number": lambda m: setattr(materials.socket(m, "shininess"), "default_value", 3),
    "surface's number": lambda m: setattr(materials.socket(m, "reflectivity"), "default_value", 1),
    "setting": lambda m: setattr(m, "use_backface_culling", True),
    "Cycles' setting": lambda m: setattr(m.cycles, "emission_sampling", "AUTO"),
    "property": lambda m: m.__setitem__("mine", 1),
    "node": lambda m: m.node_tree.nodes.new("ShaderNodeValue"),
    "mute": lambda m: setattr(materials.find(m, "surface"), "mute", True),
    "link": lambda m: m.node_tree.links.remove(m.node_tree.links[0]),
    "keyframe": lambda m: materials.socket(m, "shininess").keyframe_insert("default_value"),
    "choice": lambda m: materials.change(m, shading="flat"),
    "outline": lambda m: materials.set_outline(m, 0.1),
    "preview": lambda m: m.preview_ensure(),
    "removal": lambda m: bpy.data.materials.remove(m),
}


def test_no_edit_of_an_earlier_material_reaches_a_new_one():
    other = replace(GLOSSY, diffuse=(0, 1, 0.5), shininess=7)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    expected = seen(materials.new("Built", other))
    for name, edit in EDITS.items():
        bpy.data.batch_remove(bpy.data.materials)
        edit(materials.new("First", GLOSSY))
        assert seen(materials.new("Second", other)) == expected, name
