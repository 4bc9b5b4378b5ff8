# mypy: disable-error-code="valid-type"
"""Operators that bring Blender's own materials and lamps over, and back."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Event

from ...scene import InputError, presets
from .. import lamps, materials
from ..convert import adopt, conversion, first_light, toon
from ..data.ownership import is_own
from ..lamps.stored import is_shadow_helper
from .base import Done, Operator, Status, counted, material_of

T = TypeVar("T")


def _change_each(
    blocks: Iterable[T], change: Callable[[T], list[str] | None], notes: list[str]
) -> int:
    """Call `change` on each datablock, and return how many succeeded.

    Its notes are added to `notes`. So is any InputError, which does not stop the remaining calls.
    """
    done = 0
    for block in blocks:
        try:
            notes += change(block) or ()
            done += 1
        except InputError as error:
            notes.append(str(error))
    return done


def _outcome(verb: str, changed_materials: int, changed_lamps: int, notes: list[str]) -> Done:
    """Return a report of what was changed, or raise InputError if nothing was."""
    counts = ((changed_materials, "material"), (changed_lamps, "lamp"))
    if not (changed_materials or changed_lamps):
        raise InputError(notes[0] if notes else "there is nothing here to change")
    return Done(f"{verb} {' and '.join(counted(*each) for each in counts if each[0])}", notes)


class _Scoped(Operator):
    scope: EnumProperty(
        name="Scope",
        items=[
            (
                "SELECTED",
                "Selected Objects",
                "The selected lamps, and the materials of the selected objects",
            ),
            ("FILE", "Whole File", "Every lamp and material in this file"),
        ],
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = is_own(context.scene) and bpy.data.objects
        return cls.allowed(fit, "Needs objects, in a scene that is not linked")

    def targets(self, context: Context) -> tuple[list[bpy.types.Material], list[bpy.types.Object]]:
        """Return the materials and the lamps that the chosen scope covers."""
        if self.scope == "FILE":
            objects = [each for each in bpy.data.objects if each.users_scene]
            used = [each for each in bpy.data.materials if each.users]
        else:
            objects = context.selected_objects
            used = [slot.material for each in objects for slot in each.material_slots]
        used = [each for each in dict.fromkeys(used) if each and not each.is_grease_pencil]
        # Lamps that share their data change together.
        own = (each for each in objects if each.type == "LIGHT" and not is_shadow_helper(each))
        return used, list({each.data: each for each in own}.values())


class CLASSIC_SHADING_OT_convert(_Scoped):
    """Convert Principled materials to classic ones with the same textures, lit by your lamps"""

    bl_idname = "classic_shading.convert"
    bl_label = "Convert to Classic"

    use_world: BoolProperty(
        name="Ambient from World",
        description="When converting the whole file, also set the scene's ambient light from "
        "the world",
        default=True,
    )

    def run(self, context: Context) -> Done:
        used, lamp_objects = self.targets(context)
        notes: list[str] = []
        chosen: list[bpy.types.Object] = []

        def choose(lamp: bpy.types.Object) -> None:
            adopt.check_adoptable(lamp)
            chosen.append(lamp)

        adopted = _change_each(filter(adopt.can_adopt, lamp_objects), choose, notes)
        notes += adopt.adopt_lamps(chosen, context.scene)
        foreign = [each for each in used if not materials.is_ours(each)]
        light_note = (
            first_light.light_up(context.scene) if any(map(adopt.can_convert, foreign)) else ""
        )
        converted = _change_each(
            foreign, partial(adopt.convert_without_sync, scene=context.scene), notes
        )
        if (converted or adopted) and self.scope == "FILE" and self.use_world:
            notes += adopt.adopt_world(context.scene)
        done = _outcome("Converted", converted, adopted, notes)
        return done._replace(summary=f"{done.summary}; {light_note}") if light_note else done


def _surfaces(context: Context) -> list[bpy.types.Object]:
    """Return the selected objects and their descendants that have materials.

    Descendants count because a character is often selected by its armature.
    """
    # `children_recursive` searches the whole file, so only objects that have children are asked.
    parents = {each.parent for each in bpy.data.objects}
    family: list[bpy.types.Object] = []
    for each in context.selected_objects:
        family += [each, *each.children_recursive] if each in parents else [each]
    return [each for each in dict.fromkeys(family) if any(s.material for s in each.material_slots)]


class CLASSIC_SHADING_OT_make_toon(Operator):
    """Give the selected objects toon shading with shared bands and an outline. Textures stay"""

    bl_idname = "classic_shading.make_toon"
    bl_label = "Make Toon"

    shade: FloatVectorProperty(
        name="Shade",
        description="The tint of the side that faces away from the light. Darker gives "
        "deeper shade",
        subtype="COLOR_GAMMA",
        default=presets.SHADE,
        min=0,
        max=1,
    )
    outline: FloatProperty(
        name="Outline",
        description="Width of the outline, or 0 for none. Outlines that the model already "
        "has are kept",
        subtype="PERCENTAGE",
        default=100 * toon.OUTLINE,
        min=0,
        soft_max=2,
        max=20,
        precision=2,
    )
    outline_of: EnumProperty(
        name="Of",
        description="Whether the outline's width is a percentage of the picture's height or "
        "of the model's size",
        items=[
            ("PICTURE", "Picture Height", "The line is as wide in a close-up as in a full shot"),
            ("MODEL", "Model Size", "A black line that gets wider as the camera comes closer"),
        ],
    )

    def invoke(self, context: Context, event: Event) -> Status:
        # Marks it as set, for `run`.
        self.outline_of = self.outline_of
        return self.execute(context)

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = is_own(context.scene) and context.selected_objects
        return cls.allowed(fit, "Needs selected objects, in a scene that is not linked")

    def run(self, context: Context) -> Done:
        objects = _surfaces(context)
        used = [slot.material for each in objects for slot in each.material_slots]
        if not any(materials.is_ours(each) or adopt.can_convert(each) for each in used):
            raise InputError("the selection has no material that can be made toon")
        light_note = first_light.light_up(context.scene)
        depsgraph, shade = context.evaluated_depsgraph_get(), tuple(self.shade)
        # A script that gives a width and nothing more means a share of the model's size.
        is_set = self.properties.is_property_set
        on_screen = self.outline_of == "PICTURE" and (is_set("outline_of") or not is_set("outline"))
        done, notes = toon.make_toon(objects, depsgraph, shade, self.outline / 100, on_screen)
        summary = f"Made {counted(len(done), 'material')} toon"
        return Done("; ".join(filter(None, (summary, light_note))), notes)


class CLASSIC_SHADING_OT_restore(_Scoped):
    """Restore the original nodes of converted materials, and stop lamps lighting exact ones"""

    bl_idname = "classic_shading.restore"
    bl_label = "Restore from Classic"

    def run(self, context: Context) -> Done:
        used, lamp_objects = self.targets(context)
        notes: list[str] = []
        restored = _change_each(filter(adopt.can_restore, used), conversion.restore, notes)
        released = _change_each(
            filter(lamps.is_ours, lamp_objects), adopt.release_without_sync, notes
        )
        if (restored or released) and self.scope == "FILE":
            adopt.release_world(context.scene)
        return _outcome("Restored", restored, released, notes)


class CLASSIC_SHADING_OT_convert_material(Operator):
    """Convert this material to a classic one that looks similar. You can revert it later"""

    bl_idname = "classic_shading.convert_material"
    bl_label = "Convert Material to Classic"

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = adopt.can_convert(material_of(context)) and is_own(context.scene)
        return cls.allowed(fit, "Needs a Principled, Diffuse or Emission shader, or a color image")

    def run(self, context: Context) -> Done:
        material, light_note = material_of(context), first_light.light_up(context.scene)
        notes = adopt.convert_material(material, context.scene)
        return Done("; ".join(filter(None, (f'Converted "{material.name}"', light_note))), notes)


class CLASSIC_SHADING_OT_restore_material(Operator):
    """Go back to the nodes that this material had before it was converted"""

    bl_idname = "classic_shading.restore_material"
    bl_label = "Restore Original Material"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(adopt.can_restore(material_of(context)), "Needs a converted material")

    def run(self, context: Context) -> Done:
        material = material_of(context)
        adopt.restore_material(material)
        return Done(f'Restored "{material.name}"')


def _active_lamp(context: Context) -> bpy.types.Object | None:
    """Return the active object if it is a lamp whose data can be edited."""
    lamp = context.object
    return lamp if lamp and lamp.type == "LIGHT" and is_own(lamp.data) else None


class CLASSIC_SHADING_OT_adopt_lamp(Operator):
    """Let this lamp light exact materials and cast shadows on them. Others are lit as before"""

    bl_idname = "classic_shading.adopt_lamp"
    bl_label = "Adopt Lamp"

    @classmethod
    def poll(cls, context: Context) -> bool:
        lamp = _active_lamp(context)
        return cls.allowed(lamp and adopt.can_adopt(lamp), "Needs one of Blender's own lamps")

    def run(self, context: Context) -> Done:
        notes = adopt.adopt_lamp(context.object, context.scene)
        return Done(f'Adopted "{context.object.name}"', notes)


class CLASSIC_SHADING_OT_release_lamp(Operator):
    """Stop this lamp lighting exact materials. It still lights all other materials"""

    bl_idname = "classic_shading.release_lamp"
    bl_label = "Release Lamp"

    @classmethod
    def poll(cls, context: Context) -> bool:
        lamp = _active_lamp(context)
        return cls.allowed(lamp, "Needs a lamp that is not linked")

    def run(self, context: Context) -> Done:
        adopt.release_lamp(context.object)
        return Done(f'Released "{context.object.name}"')
