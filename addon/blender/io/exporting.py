"""The open scene as scene data that a file can hold, and as the text of another format."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Depsgraph

from ... import formats
from ...formats import mtl, scene_file
from ...formats.embedded import with_textures
from ...scene import InputError, Material, Mesh, Scene, Texture
from ...scene.picture import to_display
from ...scene.transforms import Floats
from .. import sync
from ..data import axes
from ..materials import modifiers
from . import extract, image_data


def describe(depsgraph: Depsgraph, y_up: bool, geometry: bool = False) -> Scene:
    """Read the open scene's classic lights and materials, and with `geometry` its meshes."""
    described = extract.description(depsgraph)
    if not (described.lights or described.materials):
        raise InputError("there is no classic light or material to export")
    if geometry:
        described = with_geometry(described, depsgraph)
    described = with_image_data(described)
    return axes.to_y_up(described) if y_up else described


def with_geometry(described: Scene, depsgraph: Depsgraph) -> Scene:
    """Add the viewport's meshes, without their outlines' hulls, which the materials imply."""
    with sync.paused(), modifiers.switched_off(bpy.data.objects):
        depsgraph.update()
        drawn = extract.scene(depsgraph)
    hidden = {each.name for each in bpy.data.objects if each.hide_render}
    materials, objects, notes = dict(described.materials), [], []
    for placed in drawn.objects:
        mesh = placed.mesh
        assert isinstance(mesh, Mesh)
        if placed.name in hidden or not placed.seen or not len(mesh.triangles):
            continue
        used = [drawn.materials[name] for name in mesh.materials]
        boxes = [each.foreign for each in used if each.foreign.startswith("it is a ")]
        if boxes:
            notes.append(f'"{placed.name}" is left out: {boxes[0]}')
            continue
        for name, material in zip(mesh.materials, used, strict=True):
            materials.setdefault(
                name, _from_viewport_color(name, described) if material.foreign else material
            )
        if placed.unlit_by or placed.clear_to:
            notes.append(f'"{placed.name}": its light linking is left out')
        if len(mesh.uv_maps) > 1:
            notes.append(f'"{placed.name}": only the UV map that it renders with is kept')
        objects.append(replace(placed, mesh=_rounded(mesh), normalize_late=False))
    plain = [
        name for name in materials.keys() - described.materials if drawn.materials[name].foreign
    ]
    notes += [
        f'material "{name}" is not classic, so it has only its viewport colour'
        for name in sorted(plain)
    ]
    return replace(described, materials=materials, objects=tuple(objects), warnings=tuple(notes))


def _from_viewport_color(name: str, scene: Scene) -> Material:
    """Return a Lambert material with the viewport colour of a material that is not classic."""
    known = name in bpy.data.materials
    light = np.array(bpy.data.materials[name].diffuse_color[:3] if known else Material.diffuse)
    color = tuple((to_display(light) if scene.color_space == "display" else light).round(4))
    return Material(model="lambert", ambient=color, diffuse=color)


def _rounded(mesh: Mesh) -> Mesh:
    """Round a mesh's numbers to the seven digits of Blender's floats, to keep a file short."""

    def short(values: Floats) -> Floats:
        largest = max(float(np.abs(values).max(initial=0)), 1e-30)
        return np.round(values.astype(float), 7 - int(np.ceil(np.log10(largest)))) + 0.0

    keys = ("positions", "normals", "uvs", "colors")
    slots = mesh.face_materials
    return replace(
        mesh,
        face_materials=None if slots is None else np.clip(slots, 0, len(mesh.materials) - 1),
        **{key: short(held) for key in keys if (held := getattr(mesh, key)) is not None},  # type: ignore[arg-type]
    )


def with_image_data(described: Scene) -> Scene:
    """Give each texture its image's bytes, if the image exists only inside the .blend file."""

    def with_data(texture: Texture) -> Texture:
        image = None if texture.data else image_data.image_of(texture)
        if image is None or image_data.is_on_disk(image):
            return texture
        name, data = image_data.encoded(image)
        return replace(texture, path=Path(name), data=data)

    own = {name: with_textures(each, with_data) for name, each in described.materials.items()}
    return replace(described, materials=own)


def text(described: Scene, suffix: str, folder: Path) -> tuple[str, list[str]]:
    """Return text for the clipboard, with paths relative to `folder`, and what it cannot hold."""
    if suffix == ".c":
        return formats.opengl_text(described)
    return (mtl if suffix == ".mtl" else scene_file).text(described, folder)
