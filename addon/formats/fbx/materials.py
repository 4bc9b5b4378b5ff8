"""FBX's Lambert and Phong surfaces."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np

from ...scene import MODELS, Material, Texture, gloss
from ...scene.errors import shown
from ...scene.material import BLACK, WHITE
from ...scene.parameters import Vec3
from ...scene.picture import to_display
from ..assets import with_usable_shininess
from ..blender_lamps import blender_version, writes_watts
from ..notes import ByName
from ..paths import absolute, find_moved_file
from ..surface import surface_of
from .document import Item

# Each colour's name in the file, and the FBX SDK's default for it.
COLORS = {
    "ambient": ("Ambient", 0.2),
    "diffuse": ("Diffuse", 0.8),
    "specular": ("Specular", 0.2),
    "emission": ("Emissive", 0.0),
}
# Properties of our own. FBX calls both highlights Phong, and does not say whether vertex colours
# are used. Every material that we export has the first one.
BLINN, VERTEX_COLORS = "BlinnHighlight", "UsesVertexColors"
# 3ds Max connects a Standard material's diffuse image to a property of its own.
_OTHER_NAMES = {"DiffuseColor": ("3dsMax|maps|texmap_diffuse",)}


def is_ours(item: Item) -> bool:
    return BLINN in item.own


def material(name: str, item: Item, path: Path, exporter: str, notes: ByName) -> Material:
    values, from_blender = item.values, blender_version(exporter) is not None
    # Since 2.80 Blender derives these numbers from a Principled BSDF.
    from_principled = writes_watts(exporter) and not is_ours(item)

    def texture(*keys: str) -> Texture | None:
        keys = (*keys, *_OTHER_NAMES.get(keys[0], ()))
        found = [each for key in keys for each in item.connected("Texture", key)]
        for layers in (each for key in keys for each in item.connected("LayeredTexture", key)):
            found += layers.connected("Texture")
        if len(found) > 1 and len({each.values.get("FileName") for each in found}) > 1:
            notes.add(name, "only the first of its layered textures is read")
        return _texture(name, found[0], path, notes) if found else None

    matte = str(values.get("ShadingModel", "")).lower() == "lambert"
    colors = {}
    maps: dict[str, Texture] = {}
    for key, (word, default) in COLORS.items():
        if matte and key == "specular":
            continue
        color = values.get(f"{word}Color", (default,) * 3)[:3]
        factor = values.get(f"{word}Factor", 1.0)
        # A texture replaces the property that it is connected to. In our exports it multiplies it.
        on_color, on_factor = texture(f"{word}Color"), texture(f"{word}Factor")
        if on_color and not is_ours(item):
            color = WHITE
        elif on_factor and not is_ours(item):
            color = color if any(color) else WHITE
            # Blender writes half of its Specular input as the factor.
            factor = 0.5 if from_principled and key == "specular" else 1.0
        image = on_color or on_factor
        if from_principled and key == "specular" and "diffuse" in maps:
            # Its specular colour is a copy of the base colour that the texture has replaced.
            color, image = WHITE, image or maps["diffuse"]
        if image:
            maps[key] = image
        colors[key] = tuple(np.multiply(color, factor))
    alpha = _alpha(item, from_principled)
    if image := texture("TransparentColor", "TransparencyFactor"):
        shared = "diffuse" in maps and maps["diffuse"].path == image.path
        maps["alpha"] = replace(image, channel="alpha") if shared else image
        alpha = alpha if is_ours(item) else 1.0
    given = item.own.get("ShininessExponent", item.own.get("Shininess"))
    shininess = values.get("ShininessExponent", 20.0) if given is None else given
    read = Material(
        model="lambert" if matte else "blinn_phong" if values.get(BLINN) else "phong",
        shininess=0 if matte else max(shininess, 0),
        alpha=float(np.clip(alpha, 0, 1)),
        maps=maps,
        normal_map=texture("NormalMap"),
        bump=texture("Bump"),
        **colors,  # type: ignore[arg-type]
    )
    strength = values.get("BumpFactor", 1.0)
    if read.normal_map:
        read = replace(read, normal_strength=strength, bump=None)
    elif read.bump:
        read = replace(read, bump_strength=strength)
    if 0 < read.shininess < 1 and is_ours(item):
        return read
    if 0 < read.shininess < 1 and from_blender:
        notes.add(
            name,
            "its shininess is below 1, which Blender shows as matte, so it is Lambert, with no "
            "highlight",
        )
        return replace(read, model="lambert")
    return with_usable_shininess(name, read, notes)


def _alpha(item: Item, from_principled: bool) -> float:
    """A material's opacity. Exporters disagree on the colour and its factor, but not on Opacity."""
    if "Opacity" in item.own:
        return float(item.own["Opacity"])
    color = item.values.get("TransparentColor", BLACK)
    factor = float(item.values.get("TransparencyFactor", 0.0))
    # Maya gives opaque materials a factor of 1 and no colour, so only a fraction counts alone.
    has_color = "TransparentColor" in item.own and any(color) and not from_principled
    if 0 < factor < 1 and not has_color:
        return 1 - factor
    return float(1 - np.mean(color) * factor)


def _texture(name: str, item: Item, path: Path, notes: ByName) -> Texture | None:
    values = item.values
    written = [each for each in map(values.get, ("RelativeFilename", "FileName")) if each]
    data = next(filter(None, (each.own.get("Content") for each in item.connected("Video"))), None)
    if data:
        file = absolute(path) / (PureWindowsPath(*written[:1]).name or "image")
    else:
        found = next(filter(None, (find_moved_file(each, path.parent) for each in written)), None)
        if found is None:
            missing = PureWindowsPath(*written[:1]).name or item.name
            notes.add(name, f"the image {shown(missing)} is missing")
            return None
        file = found
    across, up = ("clamp" if values.get(f"WrapMode{axis}") else "repeat" for axis in "UV")
    return Texture(
        file,
        wrap=across,
        wrap_v="same" if up == across else up,
        scale=values.get("Scaling", (1, 1))[:2],
        offset=values.get("Translation", (0, 0))[:2],
        rotation=values.get("Rotation", (0, 0, 0))[2],
        data=data,
    )


def textures(described: Material) -> dict[str, Texture]:
    """The textures that an FBX export gives a classic material, by the property that each feeds."""
    seen = surface_of(described)
    found = {
        "DiffuseColor": seen.image,
        "TransparencyFactor": seen.alpha_image,
        "SpecularFactor": described.maps.get("specular"),
        "EmissiveColor": described.maps.get("emission"),
        "NormalMap": described.normal_map,
    }
    return {name: texture for name, texture in found.items() if texture}


def properties(described: Material) -> dict[str, Vec3 | float]:
    """The properties that an FBX export gives a classic material, by their names in the file."""
    reads, seen = MODELS[described.model].parameters, surface_of(described)
    colors = {key: getattr(described, key) if key in reads else BLACK for key in COLORS}
    colors["emission" if seen.unlit else "diffuse"] = seen.color
    if MODELS[described.model].linear:
        colors = {key: tuple(to_display(each).tolist()) for key, each in colors.items()}
    values: dict[str, Vec3 | float] = {}
    for key, (word, _) in COLORS.items():
        values |= {f"{word}Color": colors[key], f"{word}Factor": 1.0}
    alpha = described.alpha if described.blend else 1.0
    shininess = described.shininess
    if "shininess" not in reads:
        shininess = (
            2
            * gloss.ON_SCREEN.exponent
            / max(gloss.metal_and_roughness(described, True)[1], gloss.SMOOTHEST) ** 4
        )
    return values | {
        "Shininess": shininess,
        "ShininessExponent": shininess,
        "TransparentColor": (1 - alpha,) * 3 if alpha in (0, 1) else WHITE,
        "TransparencyFactor": 1 - alpha,
        "Opacity": alpha,
        "BumpFactor": described.normal_strength,
        BLINN: float(described.model != "phong"),
        VERTEX_COLORS: float(bool({"diffuse", "emission"} & set(described.painted))),
    }
