# mypy: disable-error-code="valid-type"
"""A keyframe button for colour swatches.

A swatch is a property of ours that stores nothing (see `views.py`), so Blender's own keyframe dot
cannot animate it. This button keyframes the socket or the lamp that really holds the colour.
"""

from bpy.props import StringProperty
from bpy.types import Context, UILayout, bpy_struct

from ..data import compat
from ..data.ownership import is_own
from .base import Done, Operator

# The context member by which a button tells the operator which struct holds the colour.
OWNER = "classic_shading_owner"


def is_driven(owner: bpy_struct, name: str) -> bool:
    animation = owner.id_data.animation_data
    path = owner.path_from_id(name)
    return bool(animation) and any(each.data_path == path for each in animation.drivers)


def _keyframe_icon(owner: bpy_struct, name: str, frame: int) -> str:
    """Return the icon that Blender's own keyframe dot would show for a property at a frame."""
    path = owner.path_from_id(name)
    curves = [each for each in compat.fcurves(owner.id_data) if each.data_path == path]
    if any(point.co.x == frame for each in curves for point in each.keyframe_points):
        values = getattr(owner, name)
        same = all(abs(c.evaluate(frame) - values[c.array_index]) < 1e-6 for c in curves)
        return "DECORATE_KEYFRAME" if same else "DECORATE_ANIMATE"
    return "DECORATE_ANIMATE" if curves else "DECORATE"


def decorator(layout: UILayout, context: Context, owner: bpy_struct, name: str) -> None:
    """Draw the keyframe button for the property `name` of `owner`."""
    layout.context_pointer_set(OWNER, owner)
    icon = _keyframe_icon(owner, name, context.scene.frame_current)
    layout.operator("classic_shading.keyframe", text="", icon=icon, emboss=False).attribute = name


class CLASSIC_SHADING_OT_keyframe(Operator):
    """Insert a keyframe on this color, or delete the one that it has at this frame"""

    bl_idname = "classic_shading.keyframe"
    bl_label = "Animate Color"
    bl_options = {"UNDO", "INTERNAL"}

    attribute: StringProperty(options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        owner = getattr(context, OWNER, None)
        return owner is not None and is_own(owner.id_data)

    def run(self, context: Context) -> Done:
        owner, frame = getattr(context, OWNER), context.scene.frame_current
        if _keyframe_icon(owner, self.attribute, frame) == "DECORATE_KEYFRAME":
            owner.keyframe_delete(self.attribute, frame=frame)
            return Done(f"Deleted the keyframe at frame {frame}")
        owner.keyframe_insert(self.attribute, frame=frame)
        return Done(f"Inserted a keyframe at frame {frame}")
