"""Changing Blender's FBX exporter for the length of one export, so that it reads classic materials.

Only Blender's own File > Export > FBX needs this. The store's zip leaves this module out.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import bpy
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper

from ...formats.fbx import materials as fbx
from ...scene import Material
from .. import materials, sync
from ..data import images
from ..materials import modifiers
from . import game_files, image_data, stand_ins

# Where the exporter looks for the texture of each FBX property.
_WRAPPER_SLOTS = {
    "DiffuseColor": "base_color_texture",
    "TransparencyFactor": "alpha_texture",
    "SpecularFactor": "specular_texture",
    "EmissiveColor": "emission_color_texture",
    "NormalMap": "normalmap_texture",
}


@contextmanager
def patched() -> Iterator[None]:
    """Inside this block the FBX exporter sees no hull, and writes classic materials' numbers."""
    from io_scene_fbx import encode_bin, export_fbx_bin, fbx_utils

    if isinstance(export_fbx_bin.node_shader_utils, SimpleNamespace):  # This block is nested.
        yield
        return
    write_material, earlier = export_fbx_bin.fbx_data_material_elements, set(bpy.data.images)
    plain: dict[bpy.types.Material, bpy.types.Material] = {}

    def wrapper(material: bpy.types.Material, **options: bool) -> PrincipledBSDFWrapper:
        if materials.is_ours(ours := material.original):
            if ours not in plain:
                plain[ours] = _with_images(ours.name, materials.read(ours))
            material = plain[ours]
        return PrincipledBSDFWrapper(material, **options)  # type: ignore[call-arg]

    def write_exactly(
        root: encode_bin.FBXElem, material: bpy.types.Material, scene_data: object
    ) -> None:
        write_material(root, material, scene_data)
        if materials.is_ours(material.original):
            values = fbx.properties(game_files.on_screen(material.original))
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
        undo.callback(lambda: bpy.data.batch_remove({*plain.values(), *bpy.data.images} - earlier))
        for name, ours in {
            "node_shader_utils": SimpleNamespace(PrincipledBSDFWrapper=wrapper),
            "fbx_data_material_elements": write_exactly,
        }.items():
            undo.callback(setattr, export_fbx_bin, name, getattr(export_fbx_bin, name))
            setattr(export_fbx_bin, name, ours)
        yield


def _with_images(name: str, described: Material) -> bpy.types.Material:
    """Make a Principled material with a classic material's images, for the FBX exporter to find."""
    material = stand_ins.new(name)
    wrapper = PrincipledBSDFWrapper(material, is_readonly=False)  # type: ignore[call-arg]
    for fed, texture in fbx.textures(described).items():
        image = image_data.image_of(texture)
        if not image:
            continue
        if image.source != "FILE" or image.is_dirty:
            file, data = image_data.encoded(image)
            image = images.load(Path(file), data=data)
        slot = getattr(wrapper, _WRAPPER_SLOTS[fed])
        # The wrapper's own setter would change the image's colour space.
        slot.node_image.image = image
        slot.extension = "EXTEND" if texture.wrap == "clamp" else "REPEAT"
        # The exporter writes the reciprocal of the scale, and the negative of the angle.
        slot.scale = (*(1 / (each or 1) for each in texture.scale), 1)
        slot.translation, slot.rotation = (*texture.offset, 0), (0, 0, -texture.rotation)
    return material
