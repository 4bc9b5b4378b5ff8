"""What the operators share: base classes, reporting, and finding what to act on."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import bpy
from bpy.types import Context, WindowManager

from ...scene import MODELS, InputError
from ...scene.parameters import label
from .. import sync
from ..data.ownership import is_own
from ..materials import editing, scene_settings, usage
from ..materials.choices import is_exact

Items = list[tuple[Any, ...]]
# What an operator tells Blender, such as {"FINISHED"}.
Status = set[Any]

_LABELS = {"none": "None", "exp": "Exponential", "exp2": "Exponential Squared"}


class Done(NamedTuple):
    """An operator's result: a summary for the status bar, and warnings for the Info log."""

    summary: str
    notes: Sequence[str] = ()


class Operator(bpy.types.Operator):
    """The base of our operators. A subclass implements `run`.

    An InputError from `run` becomes an error report. After an operator that can be undone, the
    whole file is brought up to date.
    """

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> Done:
        raise NotImplementedError

    def execute(self, context: Context) -> Status:
        try:
            scene = context.scene
            may_be_first = "UNDO" in self.bl_options and _awaits_exact_materials(scene)
            summary, notes = self.run(context)
            if "UNDO" in self.bl_options:
                sync.everything()
            if may_be_first and scene == context.scene and scene_settings.is_all_exact(scene):
                summary = "; ".join(filter(None, (summary, scene_settings.fit_sampling(scene))))
        except InputError as error:
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        report(self, summary, notes)
        return {"FINISHED"}

    @classmethod
    def allowed(cls, condition: object, otherwise: str) -> bool:
        """Return a condition for `poll`. If it is false, the button's tooltip shows `otherwise`."""
        if not condition:
            cls.poll_message_set(otherwise)
        return bool(condition)


def _awaits_exact_materials(scene: bpy.types.Scene) -> bool:
    """Whether a scene shows no exact material yet, so that the first may fit Cycles' sampling."""
    return is_own(scene) and not any(map(is_exact, usage.in_scene(scene)))


class MaterialOperator(Operator):
    """Acts on the classic material that the Material tab shows."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        material = material_of(context)
        fit = editing.is_intact(material) and is_own(material)
        return cls.allowed(fit, "Needs a classic material that is not linked")


class SceneOperator(Operator):
    """Adds to the scene, which Blender allows only in Object Mode."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = context.mode == "OBJECT" and is_own(context.scene)
        return cls.allowed(fit, "Needs Object Mode, in a scene that is not linked")


def report(operator: bpy.types.Operator, summary: str, notes: Sequence[str] = ()) -> None:
    """Report each note as a warning, and then the summary.

    The status bar shows only the last report, so the summary mentions the notes.
    """
    for note in notes:
        operator.report({"WARNING"}, sentence(note))
    if len(notes) == 1:
        summary += f"; {notes[0]}"
    elif notes:
        summary += f"; {len(notes)} notes are in the Info log"
    operator.report({"WARNING" if notes else "INFO"}, summary)


def sentence(text: str) -> str:
    """Capitalise a message, unless it starts with a file's name or a key."""
    return text[:1].upper() + text[1:] if text.split(" ")[0].isalpha() else text


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def material_of(context: Context) -> bpy.types.Material | None:
    """Return the Material tab's material, which may be pinned, or else the active object's."""
    if hasattr(context, "material"):
        return context.material
    return context.object.active_material if context.object else None


def select_only(context: Context, objects: Sequence[bpy.types.Object]) -> None:
    """Select these objects and no others. The last becomes the active object."""
    layer = context.view_layer
    for each in list(layer.objects.selected):
        each.select_set(False)
    # Objects that were just linked are not in the view layer until it is updated.
    layer.update()
    for each in objects:
        if layer.objects.get(each.name) == each:
            each.select_set(True)
            layer.objects.active = each


def redraw(window_manager: WindowManager) -> None:
    for window in window_manager.windows:
        for area in window.screen.areas:
            if area.type in ("VIEW_3D", "PROPERTIES"):
                area.tag_redraw()


def choice_items(choices: Iterable[str]) -> Items:
    return [(each, _LABELS.get(each, label(each).replace("And", "and")), "") for each in choices]


def model_items() -> Items:
    return [(key, model.label, model.formula) for key, model in MODELS.items()]
