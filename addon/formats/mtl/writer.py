"""Writing materials as an MTL file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ...scene import MODELS, Lighting, Material, Scene, Texture
from ...scene.errors import InputError, shown
from ..notes import ByName
from ..paths import find_file
from ..text import number_text
from ..unused import changed, lost_settings
from . import rays
from .maps import map_text
from .statements import COLORS, MAPS, material_name

# The material parameters that MTL can store.
_SUPPORTED = ("model", *COLORS.values(), "shininess", "alpha", "bump_strength", "normal_strength")
_OF_RAYS = ("traced", "reflectivity", "transmission", "ior")
_WRAPS = (("repeat", "repeat"), ("clamp", "clamp"))
_MAX_NAME = 255


def text(scene: Scene, folder: Path) -> tuple[str, list[str]]:
    """Return the file's text, with paths relative to `folder`, and warnings of what was lost."""
    if not scene.materials:
        raise InputError("there are no materials to write")
    losses = ByName("material")
    blocks: dict[str, str] = {}
    for name, material in scene.materials.items():
        written = stem = material_name(_one_line(name).rstrip("\\ ")[:_MAX_NAME])
        while written in blocks:
            written = f"{stem}_{len(blocks)}" if written == stem else f"{written}_"
        if written != name:
            losses.add(name, f"it is written as {shown(written)}")
        lines = [f"newmtl {written}", *_lines(material, folder, partial(losses.add, name))]
        blocks[written] = "\n".join(lines) + "\n"
    others = {
        "the lights": scene.lights,
        "the light model": scene.lighting != Lighting(),
        "fog": scene.fog,
        "the screen": changed(scene.screen),
        "the camera": scene.camera,
        "the objects": scene.objects,
        "the background": any(scene.background),
        "the linear colour space": scene.color_space != "display",
    }
    left_out = ", ".join(name for name, present in others.items() if present)
    summary = [f"MTL holds only materials; left out: {left_out}"] if left_out else []
    return "\n".join(blocks.values()), [*summary, *losses.lines()]


def _one_line(name: str) -> str:
    return "".join(each if each.isprintable() else " " for each in name)


def _lines(material: Material, folder: Path, lose: Callable[[str], None]) -> Iterator[str]:
    """Yield one material's statements. `lose` is called with each thing that MTL cannot store."""

    def image(word: str, texture: Texture | None, options: str = "") -> Iterator[str]:
        if texture is None:
            return
        if not (str(texture.path).isprintable() and find_file(str(texture.path), folder)):
            lose(f"the {word} image is left out; save it as a file first")
            return
        if texture.filter != "linear":
            kind = "nearest-texel" if texture.filter == "nearest" else "three-point"
            lose(f"MTL has no {kind} filter")
        if texture.mipmaps != "none":
            lose("MTL cannot ask for mipmaps")
        if texture.rotation or texture.uv_map or texture.wraps not in _WRAPS:
            lose("MTL cannot turn or mirror an image, wrap it one way, or choose its UV map")
        yield f"{word} {options}{map_text(texture, folder, word in ('map_d', 'map_Ns', 'bump'))}"

    _list_losses(material, lose)
    if material.traces:
        material = rays.with_ks_as_mirror(material, lose)
    for word, key in COLORS.items():
        yield f"{word} {' '.join(map(number_text, getattr(material, key)))}"
    yield f"Ns {number_text(material.shininess)}"
    yield f"d {number_text(material.alpha)}"
    mirror = material.environment if material.reflectivity and not material.traces else None
    if material.traces:
        yield from rays.lines(material, lose)
    else:
        shines = "specular" in MODELS[material.model].parameters
        yield f"illum {3 if mirror else 2 if shines else 1}"
    maps = ({"diffuse": material.texture} if material.texture else {}) | dict(material.maps)
    for word, key in MAPS.items():
        yield from image(word, maps.get(key))
    yield from image("bump", material.bump, f"-bm {number_text(material.bump_strength)} ")
    yield from image("norm", material.normal_map, f"-bm {number_text(material.normal_strength)} ")
    yield from image("refl", mirror, "-type sphere ")


def _list_losses(material: Material, lose: Callable[[str], None]) -> None:
    if material.foreign:
        lose(f"only its numbers are kept: {material.foreign}")
    if material.model not in ("blinn_phong", "lambert"):
        lose(f"MTL has no {MODELS[material.model].label} model, so it will look different")
    elif material.model == "blinn_phong" and material.shininess == 0 and any(material.specular):
        lose("Ns 0 will be read as no highlight")
    lost = lost_settings(material, (*_SUPPORTED, *(_OF_RAYS if material.traces else ())))
    if material.environment and material.reflectivity == max(material.specular):
        lost = [key for key in lost if key != "reflectivity"]
    lost += [f"the {key} map" for key in material.maps if key not in MAPS.values()]
    lost += [key for key in ("sphere_map", "uv_mask") if getattr(material, key)]
    if material.back:
        lost.append("the back material")
    if material.texture and "diffuse" in material.maps:
        lost.append("the texture")
    elif material.texture:
        lose("the texture is written as map_Kd, which colours only the diffuse term")
    if lost:
        lose(f"MTL cannot hold {', '.join(lost)}")
