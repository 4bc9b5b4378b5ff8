# mypy: disable-error-code="valid-type"
"""Operators for face maps and for passes."""

from pathlib import Path

import bpy
import numpy as np
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ...scene import InputError, face_masks
from .. import materials
from ..data import images, settings
from ..data.ownership import is_own
from ..materials import editing, face_map
from ..render import passes
from .base import Done, MaterialOperator, Operator, Status, counted, material_of
from .image_operators import FromFile

_FACINGS = {"-Y": (0, -1, 0), "+X": (1, 0, 0), "+Y": (0, 1, 0), "-X": (-1, 0, 0)}


def _bones(operator: bpy.types.Operator, context: Context, text: str) -> list[str]:
    armature = context.object and face_map.armature_of(context.object)
    return [each.name for each in armature.data.bones] if armature else []


class CLASSIC_SHADING_OT_aim_face(MaterialOperator):
    """Choose which way the face looks and which bone turns it, so that its face map follows"""

    bl_idname = "classic_shading.aim_face"
    bl_label = "Aim Face Map"

    bone: StringProperty(
        name="Head Bone",
        description="The bone that moves the face, usually the head. Leave it empty if the "
        "face turns with its object",
        search=_bones,
        options={"SKIP_SAVE"},
    )
    facing: EnumProperty(
        name="Facing",
        description="The world's axis along which the face looks, with the bone in its rest pose",
        items=[(each, each, "") for each in _FACINGS],
    )
    for_left: BoolProperty(
        name="Painted for the Left",
        description="The map is painted for a lamp on your left as you look at the face",
    )

    def invoke(self, context: Context, event: Event) -> Status:
        likely = face_map.likely_head(context.object) if context.object else ""
        self.bone = face_map.followed_bone(material_of(context)) or likely
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> Done:
        if context.object is None:
            raise InputError("select the object that has the face")
        face_map.aim(
            material_of(context), context.object, self.bone, _FACINGS[self.facing], self.for_left
        )
        return Done(f'The face map follows "{self.bone or context.object.name}"')


class CLASSIC_SHADING_OT_face_map_from_masks(FromFile):
    """Make a face map from black and white images that each show the shade at one lamp angle"""

    bl_idname = "classic_shading.face_map_from_masks"
    bl_label = "Face Map from Masks"

    directory: StringProperty(subtype="DIR_PATH", options={"HIDDEN"})
    files: CollectionProperty(
        type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}
    )

    def run(self, context: Context) -> Done:
        material = self.material(context)
        if materials.choices_of(material).model != "toon":
            raise InputError("only a toon material takes a face map")
        paths = [Path(bpy.path.abspath(self.directory), x.name) for x in self.files if x.name]
        face_masks.check_count(len(paths))
        masks = {str(each): face_masks.lit_area(images.read_pixels(each)) for each in paths}
        angles = face_masks.face_map(masks)[::-1]
        rgba = np.dstack([angles] * 3 + [np.ones_like(angles)])
        image = images.generate(f"{material.name} Face Map", rgba)
        editing.put_image(material, "face_map", image, placed=context.object)
        return Done(f'Made "{image.name}" from {counted(len(paths), "mask")}')


class CLASSIC_SHADING_OT_add_passes(Operator):
    """Add render passes (AOVs) with the colors and masks of exact materials, for compositing"""

    bl_idname = "classic_shading.add_passes"
    bl_label = "Add Passes"

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = is_own(context.scene) and settings.is_ours(context.scene)
        return cls.allowed(fit, "Needs a classic scene that is not linked")

    def run(self, context: Context) -> Done:
        return Done(
            "The passes are now outputs of the compositor's Render Layers node",
            passes.add(context.scene),
        )


class CLASSIC_SHADING_OT_remove_passes(Operator):
    """Remove the render passes that Add Passes made, and the nodes that write them"""

    bl_idname = "classic_shading.remove_passes"
    bl_label = "Remove Passes"

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = is_own(context.scene) and passes.are_listed(context.scene)
        return cls.allowed(
            fit, "Needs a scene in which Add Passes was used, and that is not linked"
        )

    def run(self, context: Context) -> Done:
        passes.remove(context.scene)
        return Done("Removed the passes")
