"""Reading a scene file into a `Scene`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ... import file_formats
from ...scene import (
    Camera,
    Fog,
    Light,
    Lighting,
    Mesh,
    Object,
    Scene,
    Screen,
    Shape,
    presets,
    shapes,
)
from ...scene.camera import MAX_SIDE, MIN_SIDE
from ...scene.errors import InputError, located, shown, suggest
from ...scene.material import BLACK, Material
from ...scene.parameters import Parameter, parameters
from ..notes import brief
from ..text import MEGABYTE, plain, read_text
from . import keys, syntax
from .keys import Table
from .materials import named_file, read_material
from .meshes import read_mesh

MAX_BYTES = 32 * MEGABYTE
MESH_SUFFIXES = file_formats.suffixes(lambda each: each.mesh_file)
AMBIENT_ONLY = (0.2, 0.2, 0.2)

_SIZE = Parameter("integer", None, "Width and height", MIN_SIDE, MAX_SIDE, size=2)
_FLAG = Parameter("flag", False, "A switch")
T = TypeVar("T")


def read(path: Path) -> Scene:
    warnings: list[str] = []
    with located(f"{path.name}: "):
        scene = _scene(_document(read_text(path, MAX_BYTES, warnings)), path.parent)
    return replace(scene, warnings=brief(warnings, f"{path.name}: "))


def _document(text: str) -> Table:
    try:
        return syntax.parse(text)
    except InputError:
        # Typeset characters are left alone where they are legal, as they are in a name.
        if plain(text) == text:
            raise
        return syntax.parse(plain(text))


def _scene(document: Table, folder: Path) -> Scene:
    if not document:
        raise InputError("the file is empty")
    _check_version(document.get("version", keys.VERSION))
    values = keys.table(document, "the file", (*keys.TOP, *keys.SECTIONS))
    values.pop("version", None)
    values["size"] = _SIZE.checked("size", values.get("size"))
    for key, owner in (
        ("camera", Camera),
        ("lighting", Lighting),
        ("fog", Fog),
        ("screen", Screen),
    ):
        if key in values:
            values[key] = _section(owner, values[key], key)
    if {"fov_y", "ortho_height"} <= document.get("camera", {}).keys():
        raise InputError("camera has both fov_y and ortho_height; keep one")
    lights = keys.tables(values.get("lights", []), "lights", keys.LIGHT)
    values["lights"] = [_light(*each) for each in lights]
    materials = values["materials"] = {
        name: read_material(each, f"materials.{syntax.key_text(name)}", folder)
        for name, each in keys.table(values.get("materials", {}), "materials").items()
    }
    objects = keys.tables(values.get("objects", []), "objects", keys.OBJECT)
    values["objects"] = [_object(*each, folder, materials) for each in objects]
    scene = Scene(**values)
    if scene.screen.has_few_colors and scene.color_space == "linear":
        raise InputError('screen.color_bits counts screen values; it needs color_space = "display"')
    return scene


def _check_version(version: Any) -> None:
    if isinstance(version, bool) or version != keys.VERSION:
        newer = isinstance(version, int | float) and version > keys.VERSION
        cause = (
            "a newer Classic Shading is needed; this one reads"
            if newer
            else "it must be the number"
        )
        raise InputError(f"version is {shown(version)}; {cause} {keys.VERSION}")


def _section(owner: type[T], value: Any, place: str) -> T:
    values = keys.table(value, place, parameters(owner))  # type: ignore[arg-type]
    with located(f"{place}."):
        return owner(**values)


def _light(place: str, values: Table) -> Light:
    with located(f"{place}."):
        keys.string(values.get("name", ""), "name")
        position = values.get("position")
        if isinstance(position, list) and len(position) == 3:
            raise InputError(
                f"position is {shown(position)}; it needs a fourth number: "
                "1 for a place, 0 for a direction"
            )
        if _FLAG.checked("ambient_only", values.pop("ambient_only", False)):
            for key in values.keys() - {"ambient", "name"}:
                raise InputError(f"{key} has no effect with ambient_only; set ambient")
            values = {"ambient": AMBIENT_ONLY, "diffuse": BLACK, "specular": BLACK, **values}
        return Light(**values)


def _object(place: str, values: Table, folder: Path, materials: dict[str, Material]) -> Object:
    if "mesh" not in values:
        raise InputError(f'{place} has no mesh; name a file, or a shape such as "sphere"')
    with located(f"{place}."):
        keys.string(values.get("name", ""), "name")
        mesh = values["mesh"] = _mesh(values["mesh"], values.pop("shape", None), folder)
        if "material" in values:
            name = keys.string(values["material"], "material")
            values["material"] = keys.spelt(name, [*presets.MATERIALS, *materials])
            _require(values["material"], "material", materials)
        for name in mesh.materials if isinstance(mesh, Mesh) else ():
            _require(name, "mesh.materials", materials)
        return Object(**values)


def _require(name: str, place: str, materials: dict[str, Material]) -> None:
    """Check that a material is defined. If it is the name of a preset, define it."""
    if name in materials:
        return
    if name not in presets.MATERIALS:
        hint = suggest(name, [*materials, *presets.MATERIALS])
        raise InputError(f"{place} is {shown(name)}, which is not defined; {hint}")
    materials[name] = presets.MATERIALS[name]


def _mesh(value: Any, options: Any, folder: Path) -> Path | Shape | Mesh:
    if isinstance(value, str) and "." not in value:
        shape = Shape(value, keys.table({} if options is None else options, "shape"))
        shapes.options(shape)
        return shape
    if options is not None:
        raise InputError("shape is only for built-in shapes; use scale to size a mesh")
    if isinstance(value, dict):
        return read_mesh(value)
    if not keys.string(value, "mesh").lower().endswith(MESH_SUFFIXES):
        kinds = ", ".join(MESH_SUFFIXES)
        raise InputError(f"mesh is {shown(value)}; a mesh file must be one of {kinds}")
    return named_file(value, "mesh", folder)
