"""The sidebar's Compare panel: options, progress and results, for comparing and for grading."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bpy.types import Context, UILayout

from ..nodes import osl
from . import grading, previews, views, widgets
from .base import sentence
from .comparison import current, in_panel_words
from .sidebar import OfClassicScene
from .state import ENGINES

if TYPE_CHECKING:
    from ...api import Result

_PICTURES = {"expected": "Reference", "render": "Render", "error": "Error"}


class CLASSIC_SHADING_PT_compare(OfClassicScene):
    bl_label = "Compare"
    bl_order = 3

    def draw(self, context: Context) -> None:
        layout = self.layout
        manager = context.window_manager
        options = layout.column()
        options.enabled = not current.running
        row = options.row(align=True)
        for key, *_ in ENGINES:
            cell = row.row(align=True)
            cell.enabled = key != "osl" or not osl.missing()
            cell.prop_enum(manager, views.name("engines"), key)
        widgets.view(options, manager, "percentage")
        widgets.view(options, manager, "open_report")
        if current.running:
            current.draw_progress(layout, "classic_shading.cancel_compare")
        else:
            layout.operator("classic_shading.compare", icon="RENDER_STILL")
        grading.draw(layout, context)
        if current.report:
            for result in current.report.results:
                self._result(layout.box(), context, result)
            if current.unjudged:
                again = layout.operator("classic_shading.compare", text="Leave Out and Compare")
                again.leave_out = True
            layout.operator("classic_shading.open_report", icon="URL")

    def _result(self, box: UILayout, context: Context, result: Result) -> None:
        assert current.report is not None
        engine = next(title for key, title, _ in ENGINES if key == result.engine)
        icon = "CHECKMARK" if result.passed else "CANCEL" if result.failed else "INFO"
        title = box.row()
        title.alert = result.failed
        title.label(text=f"{engine}: {result.status}", icon=icon)
        widgets.paragraph(box, context, sentence(in_panel_words(result.detail)))
        row = box.row(align=True)
        for role, text in _PICTURES.items():
            if file := result.images.get(role):
                column = row.column(align=True)
                column.template_icon(previews.icon(current.report.folder / file), scale=3.6)
                column.operator("classic_shading.view_picture", text=text).file = file
