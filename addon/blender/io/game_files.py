"""FBX and OBJ through Blender's exporters, which have no hooks and cannot read our nodes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import bpy
from bpy.types import Object

from ... import file_formats
from ...formats import embedded, mtl
from ...formats.fbx import writer
from ...formats.recolor import for_display
from ...formats.text import write_text
from ...scene import InputError, Material, Scene, Texture
from ...scene.errors import located
from .. import materials, sync
from ..materials import color_spaces, modifiers
from . import exporting, hulls, image_data, rigged


def write(path: Path, selected_only: bool, outlines: bool) -> list[str]:
    """Write the scene or the selection as an FBX or an OBJ. The result lists what is lost."""
    context = bpy.context
    objects = list(context.selected_objects if selected_only else context.view_layer.objects)
    if not objects:
        raise InputError("nothing is selected" if selected_only else "the scene is empty")
    with located(f"{path.name}: "), sync.paused(), hulls.as_objects(objects if outlines else ()):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.open("ab").close()
            if file_formats.of(path) == file_formats.OBJ:
                return _write_obj(path, objects, selected_only)
            _write_fbx(path, objects, selected_only)
        except OSError as error:
            raise InputError(f"it cannot be written: {error.strerror}") from None
        except RuntimeError as error:
            raise InputError(f"Blender's exporter failed: {rigged.cause_of(error)}") from None
    return []


def _write_fbx(path: Path, objects: Sequence[Object], selected_only: bool) -> None:
    """Have Blender write the FBX, then put the classic materials' numbers and textures into it."""
    with rigged.enabled("io_scene_fbx"), modifiers.switched_off(bpy.data.objects):
        from io_scene_fbx.fbx_utils import get_blenderID_key, get_fbx_uuid_from_key

        bpy.ops.export_scene.fbx(
            filepath=str(path),
            use_selection=selected_only,
            path_mode="COPY",
            embed_textures=True,
            add_leaf_bones=False,
            colors_type="LINEAR" if _paint_is_screen_values(objects) else "SRGB",
        )
        # A name would not do to find a material in the file: two libraries may have the same one.
        by_id = {
            get_fbx_uuid_from_key(get_blenderID_key(each)): each
            for each in filter(materials.is_ours, bpy.data.materials)
        }

    def describe(number: int) -> Material | None:
        if number not in by_id:
            return None
        return embedded.with_textures(on_screen(by_id[number]), _with_bytes)

    writer.put_materials(path, describe)


def _with_bytes(texture: Texture) -> Texture:
    """Give a texture the bytes of its image's file. An image that is missing gets none."""
    image = image_data.image_of(texture)
    if image is None:
        return texture
    if image.source != "FILE" or image.is_dirty:
        name, data = image_data.encoded(image)
        return replace(texture, path=Path(name), data=data)
    packed = image.packed_file
    return replace(texture, data=packed.data if packed else texture.path.read_bytes())


def _paint_is_screen_values(objects: Sequence[Object]) -> bool:
    """Whether the objects' vertex colours are screen values already, and must not be encoded."""
    used = {slot.material for each in objects for slot in each.material_slots}
    classic = (on_screen(each) for each in used if materials.is_ours(each))
    return any(each.painted and not each.color_encode for each in classic)


def on_screen(material: bpy.types.Material) -> Material:
    """Read a material with its colours as screen values, which is what FBX and OBJ hold."""
    is_linear = color_spaces.of(material, bpy.context.scene) == "linear"
    return for_display(materials.read(material)) if is_linear else materials.read(material)


def _write_obj(path: Path, objects: Sequence[Object], selected_only: bool) -> list[str]:
    """Have Blender write the OBJ and its MTL, then replace the entries of classic materials."""
    painted = any(each.type == "MESH" and each.data.color_attributes for each in objects)
    with modifiers.switched_off(bpy.data.objects):
        bpy.ops.wm.obj_export(
            filepath=str(path), export_selected_objects=selected_only, export_colors=painted
        )
    library = path.with_suffix(".mtl")
    if not library.is_file():
        return []
    head, *entries = re.split(r"(?m)^(?=newmtl )", library.read_text("utf-8", "replace"))
    theirs = {entry.partition("\n")[0].removeprefix("newmtl "): entry for entry in entries}
    named = {each.name.replace(" ", "_"): each for each in bpy.data.materials}
    ours = {n: on_screen(named[n]) for n in theirs if materials.is_ours(named.get(n))}
    if not ours:
        return []
    described = exporting.with_image_data(Scene(materials=ours))
    with embedded.saved_beside(described, library) as described:
        text, losses = mtl.text(described, library.parent)
        kept = "".join(entry for name, entry in theirs.items() if name not in ours)
        write_text(library, f"{head}{text}\n{kept}")
    return losses
