"""Operators that bake."""

from collections.abc import Generator

import bpy
from bpy.types import Context, Event

from ...scene import InputError
from .. import materials, shadows, sync
from ..data import rig_layout
from .base import Done, SceneOperator, Status, counted, report, sentence

_TICK = 0.02


class ShadowOperator(SceneOperator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        casts = any(each for _, each in rig_layout.features(context.scene))
        return super().poll(context) and cls.allowed(casts, "No classic light casts shadows")


def _require_maps(scene: bpy.types.Scene) -> None:
    sync.everything()
    if not shadows.mapped_slots(scene):
        raise InputError(
            "no material reads a shadow map, so there is nothing to bake; this engine's shadows "
            "are live"
        )


class CLASSIC_SHADING_OT_bake_shadows(ShadowOperator):
    """Bake shadow maps for this frame, for lamps whose shadows the engine cannot draw live"""

    bl_idname = "classic_shading.bake_shadows"
    bl_label = "Bake Shadows"

    def run(self, context: Context) -> Done:
        from ..render import shadow_maps

        _require_maps(context.scene)
        return Done(f"Baked {counted(shadow_maps.bake_frame(context.scene), 'shadow map')}")


class CLASSIC_SHADING_OT_bake_shadow_animation(ShadowOperator):
    """Bake every frame's shadow maps to files, to render without the add-on. Esc cancels"""

    bl_idname = "classic_shading.bake_shadow_animation"
    bl_label = "Bake Shadow Animation"

    def run(self, context: Context) -> Done:
        for _ in self._frames(context.scene):
            pass
        return self._done(context.scene)

    def _frames(self, scene: bpy.types.Scene) -> Generator[int, None, None]:
        from ..render import shadow_maps

        _require_maps(scene)
        yield from shadow_maps.bake_frames(scene)

    def _done(self, scene: bpy.types.Scene) -> Done:
        from ..shadows.maps import store

        frames = counted(scene.frame_end - scene.frame_start + 1, "frame")
        return Done(f"Baked {frames} to {bpy.path.relpath(str(store.folder(scene)))}")

    def invoke(self, context: Context, event: Event) -> Status:
        manager, scene = context.window_manager, context.scene
        self._baking = self._frames(scene)
        self._timer = manager.event_timer_add(_TICK, window=context.window)
        manager.progress_begin(scene.frame_start, scene.frame_end + 1)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Status:
        """All other input is swallowed, as an edit would spoil the frames that are done."""
        if event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, "Cancelled; the shadow maps are as they were")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"RUNNING_MODAL"}
        frame = None
        try:
            frame = next(self._baking, None)
        except InputError as error:
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        finally:
            if frame is None:
                self.cancel(context)
        if frame is None:
            report(self, *self._done(context.scene))
            return {"FINISHED"}
        context.window_manager.progress_update(frame + 1)
        text = f"Baking shadows: frame {frame} of {context.scene.frame_end}. Esc cancels"
        context.workspace.status_text_set(text)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        self._baking.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        if context.workspace:
            context.workspace.status_text_set(None)


def _bakeable(context: Context) -> list[bpy.types.Object]:
    meshes = (each for each in context.selected_objects if each.type == "MESH")
    return [x for x in meshes if any(materials.is_ours(s.material) for s in x.material_slots)]


class CLASSIC_SHADING_OT_bake_colors(SceneOperator):
    """Store the baked lamps' light on the selected meshes, and their colors for a game engine"""

    bl_idname = "classic_shading.bake_colors"
    bl_label = "Bake to Color Attribute"

    @classmethod
    def poll(cls, context: Context) -> bool:
        otherwise = "Select a mesh that has a classic material"
        return super().poll(context) and cls.allowed(_bakeable(context), otherwise)

    def run(self, context: Context) -> Done:
        from ..render import baking

        count = baking.bake_colors(context.evaluated_depsgraph_get(), _bakeable(context))
        return Done(f'Baked {counted(count, "object")} to the attribute "{baking.ATTRIBUTE}"')
