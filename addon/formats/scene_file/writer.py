"""Writing a `Scene` as a scene file. Values that are the default are left out."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...scene import Material, Mesh, Object, Scene, Shape, Texture
from ...scene.errors import shown
from ...scene.parameters import parameters
from ..paths import find_file, relative
from ..stored_mirrors import mirror_keys
from . import keys
from .keys import Table
from .meshes import mesh_table
from .syntax import key_text, section

_PLAIN = Material()


def text(scene: Scene, folder: Path) -> tuple[str, list[str]]:
    """Return the file's text, with paths relative to `folder`, and what it could not hold."""
    losses = []
    if scene.foreign_background:
        losses.append(f"the background is written as one colour: {scene.foreign_background}")
    size = {"size": scene.size} if scene.size else {}
    parts = [section("", {"version": keys.VERSION, **size, **_changed(scene)})]
    if scene.camera:
        view = {key: getattr(scene.camera, key) for key in ("eye", "target", "up", "fov_y")}
        view |= _changed(scene.camera)
        if scene.camera.ortho_height is not None:
            del view["fov_y"]
        parts.append(section("[camera]", view))
    if _changed(scene.lighting):
        parts.append(section("[lighting]", _changed(scene.lighting)))
    if scene.fog:
        parts.append(section("[fog]", {"mode": scene.fog.mode, **_changed(scene.fog)}))
    if _changed(scene.screen):
        parts.append(section("[screen]", _changed(scene.screen)))
    for light in scene.lights:
        name = {"name": light.name} if light.name else {}
        parts.append(section("[[lights]]", {**name, "position": light.position, **_changed(light)}))
    for title, material in scene.materials.items():
        parts += _material(title, material, folder, losses)
    for each in scene.objects:
        parts += _object(each, folder, losses)
    return "\n".join(parts), losses


def _changed(owner: Any, base: Any = None) -> Table:
    return {
        key: getattr(owner, key)
        for key, parameter in parameters(type(owner)).items()  # type: ignore[arg-type]
        if getattr(owner, key) != (parameter.default if base is None else getattr(base, key))
    }


def _material(name: str, material: Material, folder: Path, losses: list[str]) -> Iterator[str]:
    def images(textures: dict[str, Texture | None]) -> Table:
        values: Table = {}
        for key, texture in textures.items():
            if texture and find_file(str(texture.path), folder):
                path, options = relative(texture.path, folder), _changed(texture)
                options |= {"uv_map": texture.uv_map} if texture.uv_map else {}
                values[key] = {"path": path, **options} if options else path
            elif texture:
                losses.append(
                    f"material {shown(name)}: the {key} image is left out; save it as a file first"
                )
        return values

    if material.foreign:
        losses.append(f"material {shown(name)}: only its numbers are kept: {material.foreign}")
    place = f"materials.{key_text(name)}"
    values = _changed(material) | images({key: getattr(material, key) for key in keys.TEXTURES})
    values |= mirror_keys(material)
    if material.outline_group:
        values["outline_group"] = material.outline_group
    if material.bands != _PLAIN.bands:
        values["bands"] = _bands(material)
    if material.palette != _PLAIN.palette:
        values["palette"] = list(material.palette)
    yield section(f"[{place}]", values)
    if maps := images(dict(material.maps)):
        yield section(f"[{place}.maps]", maps)
    if back := material.back:
        changed = _changed(back, material)
        if back.bands != material.bands:
            changed["bands"] = _bands(back)
        yield section(f"[{place}.back]", {key: changed[key] for key in changed if key in keys.BACK})
        if back.maps != material.maps:
            yield section(
                f"[{place}.back.maps]", dict.fromkeys(maps, False) | images(dict(back.maps))
            )


def _bands(material: Material) -> list[Table]:
    return [{"above": band.above, "color": band.color} for band in material.bands]


def _object(placed: Object, folder: Path, losses: list[str]) -> Iterator[str]:
    mesh = placed.mesh
    if isinstance(mesh, Mesh) and not len(mesh.triangles):
        losses.append(f"object {shown(placed.name)} has no faces and is left out")
        return
    values: Table = {"name": placed.name} if placed.name else {}
    if isinstance(mesh, Shape):
        values |= {"mesh": mesh.name} | ({"shape": mesh.options} if mesh.options else {})
    elif isinstance(mesh, Path):
        values["mesh"] = relative(mesh, folder)
    if placed.material is not None:
        values["material"] = placed.material
    yield section("[[objects]]", values | _changed(placed))
    if isinstance(mesh, Mesh):
        yield section("[objects.mesh]", mesh_table(mesh))
