# mypy: disable-error-code="valid-type"
"""Operators that add classic lights."""

from collections.abc import Sequence

import bpy
from bpy.props import EnumProperty
from bpy.types import Context

from ...scene import InputError, Light, presets
from ...scene.light import MAX_LIGHTS
from ...scene.material import BLACK
from .. import lamps
from ..data import properties
from ..data.ownership import is_own
from ..data.rig_layout import AREA_KEYS
from ..lamps import falloff, rig, stored
from .base import Done, Operator, SceneOperator, counted, select_only

# A new lamp's power is fitted to light Blender's own materials at this distance below it.
_HEIGHT = 3
_ABOVE = (0, 0, _HEIGHT, 1)
_KINDS = {
    "sun": ("LIGHT_SUN", "Parallel rays from one direction", Light(name="Classic Sun")),
    "point": ("LIGHT_POINT", "Rays from one place", Light(position=_ABOVE)),
    "spot": ("LIGHT_SPOT", "A cone of rays", Light(position=_ABOVE, spot_cutoff=30)),
    "area": (
        "LIGHT_AREA",
        "A rectangle of light, made of a grid of point lights",
        Light(position=_ABOVE, area=(1, 1), spot_cutoff=90),
    ),
    "ambient": (
        "WORLD",
        "Light with no direction",
        Light(ambient=(0.2, 0.2, 0.2), diffuse=BLACK, specular=BLACK),
    ),
}
_SETUPS = {
    "opengl": ("OpenGL's Default", "White parallel rays along the line of sight"),
    "headlight": ("Headlight", "A point light at the camera"),
    "three_point": ("Three-Point", "Key, fill and back lights"),
}


def light_of(context: Context) -> bpy.types.Light | None:
    """Return the light data that the Light tab shows, which may be pinned, or the active lamp's."""
    if hasattr(context, "light"):
        return context.light
    return context.object.data if context.object and context.object.type == "LIGHT" else None


def is_classic(data: bpy.types.Light) -> bool:
    return data is not None and properties.VERSION_KEY in data


def lacks_grid(data: bpy.types.Light) -> bool:
    """Whether an area lamp lacks our area properties, as when its type was changed to Area."""
    return data.type == "AREA" and any(properties.name(key) not in data for key in AREA_KEYS)


def _add(context: Context, lights: Sequence[Light]) -> list[bpy.types.Object]:
    """Add and select a lamp for each light. Raise InputError if that would exceed the limit."""
    scene = context.scene
    count = len(rig.plan(scene)) + sum(each.points for each in lights)
    if count > MAX_LIGHTS:
        raise InputError(f"the scene would have {count} lights; the limit is {MAX_LIGHTS}")
    collection = context.collection if is_own(context.collection) else None
    added = [lamps.add(scene, each, collection=collection) for each in lights]
    for lamp in added:
        stored.tie_highlight_as_it_is(lamp.data)
    select_only(context, added)
    return added


class CLASSIC_SHADING_OT_add_light(SceneOperator):
    """Add a light that shines on classic materials, at the 3D cursor"""

    bl_idname = "classic_shading.add_light"
    bl_label = "Add Classic Light"

    kind: EnumProperty(
        name="Type",
        items=[
            (key, key.title(), doc, icon, number)
            for number, (key, (icon, doc, _)) in enumerate(_KINDS.items())
        ],
    )

    def run(self, context: Context) -> Done:
        (lamp,) = _add(context, [_KINDS[self.kind][2]])
        lamp.location = context.scene.cursor.location
        return Done(f'Added "{lamp.name}"')


class CLASSIC_SHADING_OT_add_setup(SceneOperator):
    """Add a set of classic lights that move with the camera"""

    bl_idname = "classic_shading.add_setup"
    bl_label = "Add Classic Light Set-Up"

    setup: EnumProperty(
        name="Set-Up",
        items=[(key, *texts, "CAMERA_DATA", n) for n, (key, texts) in enumerate(_SETUPS.items())],
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and cls.allowed(context.scene.camera, "Needs a scene camera")

    def run(self, context: Context) -> Done:
        added = _add(context, presets.LIGHTS[self.setup])
        return Done(f"Added {counted(len(added), 'light')}, fixed to the camera")


class CLASSIC_SHADING_OT_fit_lamp(Operator):
    """Adjust the power so that EEVEE lights other materials correctly at the 3D cursor"""

    bl_idname = "classic_shading.fit_lamp"
    bl_label = "Fit EEVEE to Cursor"

    @classmethod
    def poll(cls, context: Context) -> bool:
        lamp = context.object
        ours = lamp and lamps.is_ours(lamp) and is_own(lamp.data)
        fit = ours and lamp.data.type != "SUN" and falloff.is_attached(lamp.data)
        return cls.allowed(fit, "Needs a point, spot or area light from Add > Light > Classic")

    def run(self, context: Context) -> Done:
        lamp = context.object
        lamps.refit(context.scene, lamp, tuple(context.scene.cursor.location))
        return Done(f'Fitted "{lamp.name}" to the 3D cursor; exact materials are unchanged')


class CLASSIC_SHADING_OT_edit_grid(Operator):
    """Give this lamp the grid and cone settings that it needs after being switched to Area"""

    bl_idname = "classic_shading.edit_grid"
    bl_label = "Edit Grid"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        data = light_of(context)
        return is_classic(data) and is_own(data) and lacks_grid(data)

    def run(self, context: Context) -> Done:
        data = light_of(context)
        for key in AREA_KEYS:
            lamps.put(data, key, lamps.get(data, key))
        return Done(f'"{data.name}" now has a grid to edit')
