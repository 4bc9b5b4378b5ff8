"""glTF, VRM and FBX files through Blender's importers, which keep their skins and animation."""

import contextlib
import io
import tempfile
from pathlib import Path
from typing import NamedTuple

import bpy
from bpy.types import ID, Collection, Object

from ... import edition, file_formats
from ...formats import fbx, gltf
from ...scene import InputError
from ...scene.errors import shown
from ..data import meshes

_KINDS = ("objects", "materials", "images", "collections", "actions")
# Blender's own add-ons that we call, and their names in its preferences.
_ADDONS = {"io_scene_fbx": "FBX format", "io_scene_gltf2": "glTF 2.0 format"}


class Rigged(NamedTuple):
    """The objects that an importer made, and the index in the file of each material it made."""

    objects: list[Object]
    materials: dict[bpy.types.Material, int]


def read(path: Path, scene: bpy.types.Scene, collection: Collection) -> Rigged:
    """Bring a file's objects into a collection, with Z up."""
    before = {block for kind in _KINDS for block in getattr(bpy.data, kind)}

    def added(kind: str) -> list[ID]:
        new = (block for block in getattr(bpy.data, kind) if block not in before)
        return sorted(new, key=lambda block: block.session_uid)

    render = scene.render
    rate = render.fps, render.fps_base
    try:
        _run_importer(path)
    finally:
        # Keyframes are at the file's frame rate, so only a file that has some may set it.
        if not added("actions"):
            render.fps, render.fps_base = rate
    objects = [each for each in added("objects") if isinstance(each, Object)]
    for placed in objects:
        for other in placed.users_collection:
            other.objects.unlink(placed)
        collection.objects.link(placed)
    bpy.data.batch_remove(added("images") + added("collections"))
    for data in {each.data for each in objects if each.type == "MESH"}:
        data.validate(clean_customdata=False)
        if data.color_attributes and file_formats.of(path) == file_formats.FBX:
            meshes.mark_colors_as_written(data)
        if data.has_custom_normals:
            meshes.mend(data)
            meshes.settle_normals(data, 0)
    made = [each for each in added("materials") if isinstance(each, bpy.types.Material)]
    if file_formats.of(path) == file_formats.FBX:
        return Rigged(objects, {each: index for index, each in enumerate(made)})
    numbers = {each: each.name.split(".")[0] for each in made}
    return Rigged(objects, {each: int(n) if n.isdigit() else -1 for each, n in numbers.items()})


def _run_importer(path: Path) -> None:
    is_fbx = file_formats.of(path) == file_formats.FBX
    try:
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
        ):
            if is_fbx:
                result = _import_fbx(path)
            else:
                copy = gltf.bare_copy(path, Path(folder))
                with enabled("io_scene_gltf2"):
                    result = set(
                        bpy.ops.import_scene.gltf(filepath=str(copy), disable_bone_shape=True)
                    )
        cause = "" if "FINISHED" in result else "it gave up"
    except RuntimeError as error:
        cause = cause_of(error)
    if cause:
        if bpy.context.mode != "OBJECT":  # It may stop while it makes bones.
            bpy.ops.object.mode_set(mode="OBJECT")
        raise InputError(f"{path.name}: Blender's importer cannot read it: {cause}")


def _import_fbx(path: Path) -> set[str]:
    """Run the importer that suits the file. "LINEAR" keeps vertex colours' numbers as written."""
    if not fbx.is_text_file(path):
        with enabled("io_scene_fbx"):
            return set(
                bpy.ops.import_scene.fbx(
                    filepath=str(path), use_image_search=False, colors_type="LINEAR"
                )
            )
    if "fbx_import" not in dir(bpy.ops.wm):
        raise InputError(
            f"{path.name}: it is a text (ASCII) FBX, whose meshes this Blender cannot read; "
            "use Blender 4.5 or later, or save the file as binary FBX"
        )
    return set(bpy.ops.wm.fbx_import(filepath=str(path), import_colors="LINEAR"))


def cause_of(error: RuntimeError) -> str:
    """Return the last line of an operator's error, which may be a whole traceback."""
    lines = [each for each in str(error).splitlines() if each.strip()]
    last = [each for each in lines if not each.startswith("Location:")][-1]
    return shown(Exception(last.removeprefix("Error: ")))


def enabled(addon: str) -> contextlib.AbstractContextManager[None]:
    """Have one of Blender's own add-ons enabled inside this block.

    If the user has switched it off, the store's zip may not switch it on, and asks the user to.
    """
    if not edition.STORE:
        from . import addon_switch

        return addon_switch.switched_on(addon)
    if addon not in bpy.context.preferences.addons:
        raise InputError(
            f"Blender's add-on {_ADDONS[addon]} is switched off; "
            "tick it in Edit > Preferences > Add-ons, and try again"
        )
    return contextlib.nullcontext()


def moves(placed: Object | None) -> bool:
    """Return whether an object or any of its ancestors is animated."""
    return placed is not None and bool(placed.animation_data or moves(placed.parent))


def hand_over(ours: Object, imported: Object) -> None:
    """Move our lamp's or camera's data to the imported object, and delete our own object.

    The imported object has the file's keyframes and children.
    """
    imported.data, imported.visible_camera = ours.data, ours.visible_camera
    for curve in ours.animation_data.drivers if ours.animation_data else ():
        imported.animation_data_create().drivers.from_existing(src_driver=curve)
    for collection in ours.users_collection:
        collection.objects.unlink(ours)
    ours.user_remap(imported)
    bpy.data.objects.remove(ours)


def remove(imported: Object) -> None:
    """Delete an imported object, leaving its children where they are in the world."""
    for child in imported.children:
        within = (
            imported.matrix_parent_inverse @ imported.matrix_basis @ child.matrix_parent_inverse
        )
        child.parent = imported.parent
        child.matrix_parent_inverse = within
    bpy.data.objects.remove(imported)
