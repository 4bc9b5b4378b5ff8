"""Drawing the cones and attenuation rings of the selected classic lamps in the viewport."""

from collections.abc import Iterator
from typing import Final

import bpy
import numpy as np
from bpy.types import Context

from ...scene import InputError
from .. import lamps
from ..lamps import guides
from . import state

_FONT = 0
# Light blue, to differ from the orange in which Blender draws a selected spot's own cone.
_COLOR = (0.55, 0.8, 1.0)


def _guides(context: Context) -> Iterator[guides.Guide]:
    space = context.space_data
    shown = space.overlay.show_overlays and space.overlay.show_extras and context.mode == "OBJECT"
    if not (shown and state.get(context, "show_guides")):
        return
    _, up, toward_viewer = np.array(context.region_data.view_matrix)[:3, :3]
    for lamp in filter(lamps.is_ours, context.selected_objects):
        try:
            light = lamps.read(lamp)
        except InputError:
            continue  # The Light tab says which value is out of range.
        yield from guides.guides(light, toward_viewer, up)


def _draw_lines() -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    context = bpy.context
    for guide in _guides(context):
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", 1.5 * context.preferences.system.pixel_size)
        shader.uniform_float("color", (*_COLOR, guide.strength))
        gpu.state.blend_set("ALPHA")
        batch_for_shader(shader, "LINE_STRIP", {"pos": guide.points.tolist()}).draw(shader)
        gpu.state.blend_set("NONE")


def _draw_labels() -> None:
    import blf
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    context = bpy.context
    scale = context.preferences.system.ui_scale
    for guide in _guides(context):
        place = location_3d_to_region_2d(context.region, context.region_data, guide.points[0])
        if guide.label and place:
            blf.size(_FONT, 11 * scale)
            blf.color(_FONT, *_COLOR, 1)
            blf.position(_FONT, place.x + 4 * scale, place.y + 4 * scale, 0)
            blf.draw(_FONT, guide.label)


HANDLERS: Final = ((_draw_lines, "POST_VIEW"), (_draw_labels, "POST_PIXEL"))
