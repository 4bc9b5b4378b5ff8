"""The interface's own settings. They are on the window manager, so they are not saved."""

from collections.abc import Iterator
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context

from . import previews, views
from .base import material_of, redraw
from .preset_operators import LAST_PRESET

ENGINES = [
    ("cycles", "Cycles", "Render in Cycles, using the node version of each material"),
    (
        "eevee",
        "EEVEE",
        "Render in EEVEE. The first picture is slow, because the shaders must compile",
    ),
    ("osl", "OSL", "Render in Cycles, using the Open Shading Language version of each material"),
]


def _shown_preset(_: object) -> int:
    material = material_of(bpy.context)
    last = material.get(LAST_PRESET) if material else None
    return next((item[-1] for item in previews.presets() if item[0] == last), 0)


def _pick_preset(_: object, number: int) -> None:
    operators: Any = bpy.ops
    if operators.classic_shading.apply_preset.poll():
        preset = previews.presets()[number][0]
        operators.classic_shading.apply_preset("INVOKE_DEFAULT", preset=preset)


def get(context: Context, key: str) -> Any:
    return getattr(context.window_manager, views.name(key))


def properties() -> Iterator[tuple[type, str, object]]:
    """Yield the type, the name and the declaration of each of these properties.

    They are not a property group, because Blender 4.2 leaks a group's callbacks and then crashes as
    it quits.
    """
    declared: dict[str, object] = {
        "preset": EnumProperty(
            name="Preset",
            description="Choose a ready-made material",
            items=previews.presets,
            get=_shown_preset,
            set=_pick_preset,
        ),
        "show_guides": BoolProperty(
            name="Guides",
            description="Draw the cone and the reach of selected classic lights in the viewport",
            default=True,
            update=lambda _, context: redraw(context.window_manager),
        ),
        "engines": EnumProperty(
            name="Engines", items=ENGINES, options={"ENUM_FLAG"}, default={"cycles", "eevee"}
        ),
        "percentage": IntProperty(
            name="Size",
            description="The size of the compared pictures, as a percentage of the scene's "
            "resolution",
            subtype="PERCENTAGE",
            default=25,
            min=1,
            max=100,
        ),
        "open_report": BoolProperty(
            name="Open Report When Done",
            description="Open the report in the web browser when the comparison is done",
            default=True,
        ),
    }
    for key, each in declared.items():
        yield bpy.types.WindowManager, views.name(key), each
