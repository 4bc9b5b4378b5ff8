# mypy: disable-error-code="valid-type"
"""The operators that import, export, paste, copy and repair."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ... import file_formats
from ...scene import InputError, Scene
from .. import materials
from ..data import settings
from .base import Done, Operator, SceneOperator, Status, counted, select_only

SUFFIXES = file_formats.READABLE
# Blender opens these as text when they are dropped, and should go on doing so without asking.
_NOT_DROPPED = (".py", ".txt")
FORMATS = [
    ("c", "OpenGL Calls", "The scene as a C program"),
    ("mtl", "MTL", "Materials as a Wavefront library"),
    ("toml", "Scene File", "The scene as a Classic Shading scene file"),
]


def _contents(described: Scene) -> str:
    """Count a scene's materials and lights in words, for the status bar."""
    counts = (
        (len(described.materials), "material"),
        (len(described.lights), "light"),
    )
    return ", ".join(counted(*each) for each in counts if each[0]) or "the settings"


class _OnFile(Operator):
    filepath: StringProperty(subtype="FILE_PATH", options={"HIDDEN", "SKIP_SAVE"})

    @property
    def path(self) -> Path:
        return Path(bpy.path.abspath(self.filepath))

    def invoke(self, context: Context, event: Event) -> Status:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class SavingFile(_OnFile):
    suffixes = tuple(item[0] for item in FORMATS)

    format: EnumProperty(name="Format", items=FORMATS)
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> Status:
        self.filepath = self.filepath or Path(bpy.data.filepath).stem or "untitled"
        self.check(context)
        return super().invoke(context, event)

    def check(self, context: Context) -> bool:
        """Give the name the format's extension now, so that Blender can warn of overwriting."""
        before, path = self.filepath, Path(self.filepath)
        if path.name and not before.endswith(("/", "\\")):
            ours = path.suffix[1:].lower() in self.suffixes
            self.filepath = f"{before.removesuffix(path.suffix) if ours else before}.{self.format}"
        return bool(self.filepath != before)


class _Importing(SceneOperator):
    y_up: BoolProperty(
        name="Y Up to Z Up",
        description="Turn the imported scene so that it stands upright in Blender. Use this "
        "if its Y axis is up, as is usual in OpenGL",
        default=True,
    )
    replace_settings: BoolProperty(
        name="Replace Scene Settings",
        description="Replace your camera, background, light model and fog with the imported ones",
        options={"SKIP_SAVE"},
    )

    def add(self, context: Context, described: Scene, name: str) -> Done:
        from ..io import importing

        added = importing.add(context.scene, described, name, self.y_up, self.replace_settings)
        built = added.built
        if built.objects or built.lamps:
            select_only(context, built.objects or built.lamps)
        objects = f"{counted(len(built.objects), 'object')}, " if built.objects else ""
        return Done(f"Imported {objects}{_contents(built.scene)}", added.notes)


class CLASSIC_SHADING_OT_import_file(_Importing, _OnFile):
    """Add a model, a scene file or an OpenGL program to the scene, with classic materials"""

    bl_idname = "classic_shading.import_file"
    bl_label = "Import Classic"

    filter_glob: StringProperty(
        default=file_formats.pattern(SUFFIXES), options={"HIDDEN", "SKIP_SAVE"}
    )

    encoding: StringProperty(
        name="Encoding",
        description="If names come out garbled, enter the file's code page here, such as "
        "cp1251. Leave it empty to have it guessed",
    )

    def invoke(self, context: Context, event: Event) -> Status:
        if not self.filepath:
            return super().invoke(context, event)
        # A file that was dropped on the window comes with its path.
        manager = context.window_manager
        return manager.invoke_props_dialog(self, title=self.path.name, confirm_text="Import")

    def run(self, context: Context) -> Done:
        from ... import formats
        from ...formats.text import encoding

        with encoding(self.encoding.strip() or None):
            return self.add(context, formats.read(self.path), self.path.stem)


class CLASSIC_SHADING_FH_import(bpy.types.FileHandler):
    bl_label = "Classic Shading"
    bl_import_operator = CLASSIC_SHADING_OT_import_file.bl_idname
    bl_file_extensions = ";".join(each for each in SUFFIXES if each not in _NOT_DROPPED)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")


class CLASSIC_SHADING_OT_paste(_Importing):
    """Add the lights, materials and shapes in the OpenGL code on the clipboard. It is not run"""

    bl_idname = "classic_shading.paste"
    bl_label = "Paste OpenGL Calls"

    # Kept, so that the redo panel does not read a clipboard that has changed since.
    text: StringProperty(options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context) -> Done:
        from ... import formats

        self.text = self.text or context.window_manager.clipboard
        if not self.text.strip():
            raise InputError("the clipboard holds no text")
        return self.add(context, formats.read_opengl(self.text), "OpenGL")


class CLASSIC_SHADING_OT_repair(SceneOperator, _OnFile):
    """Correct materials from Blender's own importer with the values in their MTL or FBX file"""

    bl_idname = "classic_shading.repair"
    bl_label = "Repair Materials"

    filter_glob: StringProperty(
        default=file_formats.pattern(file_formats.suffixes(lambda each: each.repairs)),
        options={"HIDDEN"},
    )
    selected_only: BoolProperty(
        name="Selected Only", description="Repair only the materials of the selected objects"
    )

    def run(self, context: Context) -> Done:
        from ... import formats
        from ..convert import first_light
        from ..io import importing

        library, candidates = formats.read(self.path), list(bpy.data.materials)
        if self.selected_only:
            used = {s.material for x in context.selected_objects for s in x.material_slots}
            candidates = [each for each in candidates if each in used]
        linear = settings.get(context.scene, "color_space") == "linear"
        repaired = importing.repair(candidates, library, linear)
        if not repaired:
            raise InputError(f"{self.path.name}: no material that needs repair is named in it")
        done = f"Repaired {counted(len(repaired), 'material')}"
        also = first_light.light_up(context.scene)
        return Done(f"{done}; {also}" if also else done, library.warnings)


class _Exporting(Operator):
    bl_options = set()

    format: EnumProperty(name="Format", items=FORMATS)
    y_up: BoolProperty(
        name="Z Up to Y Up",
        description="Turn the exported scene so that its Y axis is up, as is usual in OpenGL",
        default=True,
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        fit = settings.is_ours(context.scene) or any(map(materials.is_ours, bpy.data.materials))
        return cls.allowed(
            fit, "Add a classic material or light first. The file has nothing classic yet"
        )

    def describe(self, context: Context, geometry: bool = False) -> Scene:
        from ..io import exporting

        return exporting.describe(context.evaluated_depsgraph_get(), self.y_up, geometry)

    def contents(self, described: Scene) -> str:
        if self.format == "mtl":
            return counted(len(described.materials), "material")
        objects = f"{counted(len(described.objects), 'object')}, " if described.objects else ""
        return objects + _contents(described)


class CLASSIC_SHADING_OT_export_file(_Exporting, SavingFile):
    """Write the scene's meshes, classic lights and materials to a file"""

    bl_idname = "classic_shading.export_file"
    bl_label = "Export Classic"

    filter_glob: StringProperty(
        default=file_formats.pattern(file_formats.WRITABLE), options={"HIDDEN"}
    )
    geometry: BoolProperty(
        name="Geometry",
        description="Write the meshes too, with their modifiers applied",
        default=True,
    )

    def run(self, context: Context) -> Done:
        from ... import formats

        described = self.describe(
            context, self.geometry and file_formats.of(self.path) != file_formats.MTL
        )
        lost = [*described.warnings, *formats.write(described, self.path)]
        self.format = self.path.suffix[1:].lower()
        return Done(f"Wrote {self.contents(described)} to {self.path.name}", lost)


class CLASSIC_SHADING_OT_copy(_Exporting):
    """Copy the classic lights and materials to the clipboard"""

    bl_idname = "classic_shading.copy"
    bl_label = "Copy Classic"

    def run(self, context: Context) -> Done:
        from ..io import exporting

        described = self.describe(context)
        folder = Path(bpy.data.filepath).parent if bpy.data.filepath else Path.home()
        context.window_manager.clipboard, lost = exporting.text(
            described, f".{self.format}", folder
        )
        return Done(f"Copied {self.contents(described)}", lost)
