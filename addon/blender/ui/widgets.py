"""Rows that several panels share."""

import textwrap
from typing import Any

import bpy
from bpy.types import ID, Context, UILayout

from ...scene import MODELS
from ...scene.parameters import label
from .. import materials
from ..data import properties, settings
from ..materials import color_spaces, editing
from . import keyframes, views

# Blender's own share of a row for its label.
_LABEL_SHARE = 0.4


def form(layout: UILayout) -> UILayout:
    """Give a layout the two columns of the Properties editor: labels, and fields."""
    layout.use_property_split = True
    return layout


def view(layout: UILayout, owner: ID, key: str, **options: Any) -> None:
    """Draw one of the properties of `views.py`."""
    layout.prop(owner, views.name(key), **options)


def custom(layout: UILayout, owner: ID, key: str, text: str | None = None, **options: Any) -> None:
    """Draw one of our custom properties, if the owner has it."""
    if properties.name(key) in owner:
        text = label(key) if text is None else text
        layout.prop(owner, properties.path(key), text=text, **options)


def components(layout: UILayout, owner: ID, key: str, *titles: str) -> None:
    """Draw the numbers of a custom property one below the other, each with its own label."""
    column = layout.column(align=True)
    for index, title in enumerate(titles):
        custom(column, owner, key, title, index=index)


def labelled(layout: UILayout, text: str) -> tuple[UILayout, UILayout]:
    """Add a labelled row to a form. Return the layouts for its field and its keyframe button."""
    row = layout.row(align=True)
    row.use_property_split = row.use_property_decorate = False
    split = row.split(factor=_LABEL_SHARE, align=True)
    title = split.row()
    title.alignment = "RIGHT"
    title.label(text=text)
    return split.row(align=True), row.row(align=True)


def buttons(layout: UILayout, text: str = "") -> UILayout:
    """Add a labelled row to a form, and return the layout for its buttons."""
    field, end = labelled(layout, text)
    end.label(icon="BLANK1")
    return field


def shows_screen_values(context: Context) -> bool:
    return bool(settings.get(context.scene, "color_space") == "display")


def parameter(
    layout: UILayout, context: Context, material: bpy.types.Material, key: str, side: str = "front"
) -> None:
    """Draw a material's parameter, with Blender's own button for linking a node to it."""
    socket = editing.value_socket(material, key, side)
    if socket is None:
        return
    tree, mapped = material.node_tree, socket != materials.socket(material, key, side)
    swatch = socket.type == "RGBA" and hasattr(material, views.name(f"{side}_{key}"))
    plain = not (socket.is_linked or keyframes.is_driven(socket, "default_value"))
    choices = materials.choices_of(material)
    linear = MODELS[choices.back_model if side == "back" else choices.model].linear
    if swatch and plain and not linear and color_spaces.of(material, context.scene) == "display":
        field, end = labelled(layout, label(key))
        if not mapped:
            field.template_node_link(tree, socket.node, socket)
        view(field, material, f"{side}_{key}", text="")
        keyframes.decorator(end, context, socket, "default_value")
    elif mapped:
        layout.prop(socket, "default_value", text=label(key))
    else:
        layout.template_node_view(tree, socket.node, socket)


def paragraph(layout: UILayout, context: Context, text: str, icon: str = "NONE") -> None:
    """Draw text in lines that fit the region's width, since Blender's labels do not wrap."""
    width = context.region.width / context.preferences.system.ui_scale
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in textwrap.wrap(text, max(int((width - 85) / 5.8), 12)):
        column.label(text=line, icon=icon)
        icon = icon if icon == "NONE" else "BLANK1"
