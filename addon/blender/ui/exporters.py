# mypy: disable-error-code="valid-type"
"""File > Export > Classic Shading, for FBX and OBJ."""

from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context

from ... import file_formats
from .base import Done
from .file_operators import SavingFile

_MODEL_SUFFIXES = file_formats.FBX.suffixes + file_formats.OBJ.suffixes


class CLASSIC_SHADING_OT_export_model(SavingFile):
    """Write an FBX or an OBJ, with the classic materials' own colours and textures"""

    bl_idname = "classic_shading.export_model"
    bl_label = "Export Model"
    bl_options = set()
    suffixes = tuple(each[1:] for each in _MODEL_SUFFIXES)

    filter_glob: StringProperty(default=file_formats.pattern(_MODEL_SUFFIXES), options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        items=[
            ("fbx", "FBX", "With skins, shape keys and animation"),
            ("obj", "OBJ", "With an MTL"),
        ],
    )
    selected_only: BoolProperty(
        name="Selected Only", description="Export only the selected objects"
    )
    outlines: BoolProperty(
        name="Outlines",
        description="Export each outline as a separate object with a plain material",
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.allowed(
            context.mode == "OBJECT" and context.scene.objects, "Needs objects, in Object Mode"
        )

    def run(self, context: Context) -> Done:
        from ..io import game_files

        if self.path.suffix[1:].lower() not in self.suffixes:
            self.check(context)
        lost = game_files.write(self.path, self.selected_only, self.outlines)
        return Done(f"Wrote {self.path.name}", lost)
