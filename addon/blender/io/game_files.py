"""FBX and OBJ through Blender's exporters, which have no hooks and cannot read our nodes."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import bpy
from bpy.types import Object
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper

from ... import file_formats
from ...formats import embedded, mtl
from ...formats.fbx import materials as fbx
from ...formats.recolor import for_display
from ...formats.text import write_text
from ...scene import InputError, Material, Scene
from ...scene.errors import located
from .. import materials, sync
from ..materials import color_spaces, modifiers
from . import exporting, hulls, rigged, stand_ins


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
            with rigged.enabled("io_scene_fbx"), for_fbx():
                bpy.ops.export_scene.fbx(
                    filepath=str(path),
                    use_selection=selected_only,
                    path_mode="COPY",
                    embed_textures=True,
                    add_leaf_bones=False,
                    colors_type="LINEAR" if _paint_is_screen_values(objects) else "SRGB",
                )
        except OSError as error:
            raise InputError(f"it cannot be written: {error.strerror}") from None
        except RuntimeError as error:
            raise InputError(f"Blender's exporter failed: {rigged.cause_of(error)}") from None
    return []


def _paint_is_screen_values(objects: Sequence[Object]) -> bool:
    """Whether the objects' vertex colours are screen values already, and must not be encoded."""
    used = {slot.material for each in objects for slot in each.material_slots}
    classic = (_on_screen(each) for each in used if materials.is_ours(each))
    return any(each.painted and not each.color_encode for each in classic)


@contextmanager
def for_fbx() -> Iterator[None]:
    """Inside this block the FBX exporter sees no hull, and writes classic materials' numbers."""
    from io_scene_fbx import encode_bin, export_fbx_bin, fbx_utils

    if isinstance(export_fbx_bin.node_shader_utils, SimpleNamespace):  # This block is nested.
        yield
        return
    write_material, images = export_fbx_bin.fbx_data_material_elements, set(bpy.data.images)
    plain: dict[bpy.types.Material, bpy.types.Material] = {}

    def wrapper(material: bpy.types.Material, **options: bool) -> PrincipledBSDFWrapper:
        if materials.is_ours(ours := material.original):
            if ours not in plain:
                plain[ours] = stand_ins.with_images(ours.name, materials.read(ours))
            material = plain[ours]
        return PrincipledBSDFWrapper(material, **options)  # type: ignore[call-arg]

    def write_exactly(
        root: encode_bin.FBXElem, material: bpy.types.Material, scene_data: object
    ) -> None:
        write_material(root, material, scene_data)
        if materials.is_ours(material.original):
            values = fbx.properties(_on_screen(material.original))
            table = next(each for each in root.elems[-1].elems if each.id == b"Properties70")
            # An element's first value is its name, after four bytes of length.
            names = (each.props[0][4:].decode() for each in table.elems)
            table.elems[:] = [
                each
                for each, name in zip(list(table.elems), list(names), strict=True)
                if name not in values and not name.startswith("classic_")
            ]
            for name, value in values.items():
                kind = "p_color" if isinstance(value, tuple) else "p_number"
                fbx_utils.elem_props_set(table, kind, name.encode(), value)

    with ExitStack() as undo:
        undo.enter_context(sync.paused())
        undo.enter_context(modifiers.switched_off(bpy.data.objects))
        undo.callback(lambda: bpy.data.batch_remove({*plain.values(), *bpy.data.images} - images))
        for name, ours in {
            "node_shader_utils": SimpleNamespace(PrincipledBSDFWrapper=wrapper),
            "fbx_data_material_elements": write_exactly,
        }.items():
            undo.callback(setattr, export_fbx_bin, name, getattr(export_fbx_bin, name))
            setattr(export_fbx_bin, name, ours)
        yield


def _on_screen(material: bpy.types.Material) -> Material:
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
    ours = {n: _on_screen(named[n]) for n in theirs if materials.is_ours(named.get(n))}
    if not ours:
        return []
    described = exporting.with_image_data(Scene(materials=ours))
    with embedded.saved_beside(described, library) as described:
        text, losses = mtl.text(described, library.parent)
        kept = "".join(entry for name, entry in theirs.items() if name not in ours)
        write_text(library, f"{head}{text}\n{kept}")
    return losses
