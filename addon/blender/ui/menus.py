"""Our menus, and our entries in Blender's."""

from collections.abc import Callable, Iterator
from typing import Any

import bpy
from bpy.types import Context, Menu

from ... import file_formats
from ..io import asset_library
from .base import model_items
from .file_operators import FORMATS
from .node_operators import SURFACE, edits_material


class CLASSIC_SHADING_MT_add_light(bpy.types.Menu):
    bl_label = "Classic"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_enum("classic_shading.add_light", "kind")
        layout.separator()
        layout.operator_enum("classic_shading.add_setup", "setup")


class CLASSIC_SHADING_MT_add_node(bpy.types.Menu):
    bl_label = "Classic Shading"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"
        for key, title, _ in (*model_items(), SURFACE):
            if key == SURFACE[0]:
                layout.separator()
            layout.operator("classic_shading.add_node", text=title).group = key


class CLASSIC_SHADING_MT_object(bpy.types.Menu):
    bl_label = "Classic Shading"

    def draw(self, context: Context) -> None:
        layout = self.layout
        for name in ("convert", "restore"):
            operator = f"classic_shading.{name}"
            layout.operator(operator, text=f"{name.title()} Selected").scope = "SELECTED"
            layout.operator(operator, text=f"{name.title()} Whole File").scope = "FILE"
            layout.separator()
        layout.operator("classic_shading.make_toon")
        layout.operator("classic_shading.bake_colors")


class CLASSIC_SHADING_MT_import(bpy.types.Menu):
    bl_label = "Classic Shading"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for text, pattern in file_formats.import_menu():
            layout.operator("classic_shading.import_file", text=text).filter_glob = pattern
        layout.separator()
        layout.operator("classic_shading.paste", icon="PASTEDOWN")
        layout.operator("classic_shading.repair", text="Repair Materials from MTL or FBX...")


class CLASSIC_SHADING_MT_export(bpy.types.Menu):
    bl_label = "Classic Shading"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for key, title in (("fbx", "FBX"), ("obj", "Wavefront")):
            layout.operator("classic_shading.export_model", text=f"{title} (.{key})").format = key
        layout.separator()
        for key, title, _ in FORMATS:
            layout.operator("classic_shading.export_file", text=f"{title} (.{key})").format = key
        layout.separator()
        for key, title, _ in FORMATS:
            text = f"Copy as {title}"
            layout.operator("classic_shading.copy", text=text, icon="COPYDOWN").format = key


def _in_add_light(menu: Menu, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("CLASSIC_SHADING_MT_add_light", icon="LIGHT")


def _in_add_node(menu: Menu, context: Context) -> None:
    if edits_material(context):
        menu.layout.separator()
        menu.layout.menu("CLASSIC_SHADING_MT_add_node")


def _in_object(menu: Menu, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("CLASSIC_SHADING_MT_object")


def _in_import(menu: Menu, context: Context) -> None:
    menu.layout.menu("CLASSIC_SHADING_MT_import")


def _in_export(menu: Menu, context: Context) -> None:
    menu.layout.menu("CLASSIC_SHADING_MT_export")


def _in_new(menu: Menu, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("CLASSIC_SHADING_MT_new_scene")


def _in_asset_browser(menu: Menu, context: Context) -> None:
    if not asset_library.is_current():
        verb = "Update" if asset_library.listed() else "Add"
        menu.layout.operator("classic_shading.make_assets", text=f"{verb} Classic Presets")


def entries() -> Iterator[tuple[Any, Callable[[Menu, Context], None]]]:
    """Blender's menus, and the function that draws our entry in each."""
    yield bpy.types.VIEW3D_MT_light_add, _in_add_light
    yield bpy.types.VIEW3D_MT_object, _in_object
    yield bpy.types.NODE_MT_add, _in_add_node
    yield bpy.types.ASSETBROWSER_MT_editor_menus, _in_asset_browser
    yield bpy.types.TOPBAR_MT_file_new, _in_new
    yield bpy.types.TOPBAR_MT_file_import, _in_import
    yield bpy.types.TOPBAR_MT_file_export, _in_export
