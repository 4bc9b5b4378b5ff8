"""Our hooks in Blender's glTF importer, which restore classic materials and lamps from extras."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from io_scene_gltf2.io.com import gltf2_io

from ...formats.gltf import document, extras
from ...formats.gltf.textures import Textures
from ...formats.recolor import for_display
from .. import lamps, materials, sync
from ..convert import first_light
from ..data import settings
from . import rigged
from .importing import with_lit_back


class Import:
    """The hooks. Blender makes one instance for each import, which may read several files."""

    def gather_import_gltf_before_hook(self, importer: Any) -> None:
        self._path = Path(importer.filename)
        self._made: list[tuple[bpy.types.Material, document.Json]] = []
        self._lamps: list[tuple[bpy.types.Object, document.Json]] = []

    def gather_import_material_after_hook(
        self, given: gltf2_io.Material, colors: object, made: bpy.types.Material, importer: object
    ) -> None:
        if ours := extras.ours({"extras": given.extras}):
            self._made.append((made, ours))

    def gather_import_node_after_hook(
        self, virtual: object, node: gltf2_io.Node, made: bpy.types.Object, importer: object
    ) -> None:
        if node and (ours := extras.ours({"extras": node.extras})):
            made.pop(extras.KEY, None)
            self._lamps.append((made, ours))

    def gather_import_scene_after_animation_hook(
        self, given: gltf2_io.Scene | None, scene: bpy.types.Scene, importer: object
    ) -> None:
        if not self._made:
            return
        scene, is_new = bpy.context.scene, not settings.is_ours(bpy.context.scene)
        scene.pop(extras.KEY, None)
        own = extras.ours({"extras": given and given.extras})
        described = extras.scene(own or {"color_space": self._made[0][1]["color_space"]})
        space = described.color_space if is_new else settings.get(scene, "color_space")
        texture = Textures(document.load(self._path), [])
        for made, table in self._made:
            material = extras.material(table, texture)
            if (table["color_space"], space) == ("linear", "display"):
                material = for_display(material)
            if described.lighting.two_sided and not (is_new or settings.get(scene, "two_sided")):
                material = with_lit_back(material)
            ours = materials.new(name := made.name, material, space == "linear")
            for key in set(made.keys()) - {extras.KEY}:
                ours[key] = made[key]
            made.user_remap(ours)
            images = {node.image for node in made.node_tree.nodes if node.type == "TEX_IMAGE"}
            bpy.data.materials.remove(made)
            bpy.data.batch_remove([each for each in images if each and not each.users])
            ours.name = name
        for placed, table in self._lamps:
            if placed.type == "LIGHT":
                old, light = placed.data, extras.light(table, placed.name)
                rigged.hand_over(lamps.add(scene, replace(light, space="world")), placed)
                bpy.data.batch_remove([] if old.users else [old])
        if is_new:
            first_light.light_up(scene)
            settings.write(scene, described)
        sync.everything()
