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
from ..assets import matte_if_dull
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
# Our own property, since FBX calls both highlights Phong.
BLINN = "BlinnHighlight"


def material(name: str, item: Item, path: Path, notes: ByName) -> Material:
    values = item.values

    def texture(*keys: str) -> Texture | None:
        found = [each for key in keys for each in item.connected("Texture", key)]
        for layers in (each for key in keys for each in item.connected("LayeredTexture", key)):
            found += layers.connected("Texture")
        if len(found) > 1 and len({each.values.get("FileName") for each in found}) > 1:
            notes.add(name, "only the first of its layered textures is read")
        return _texture(name, found[0], path, notes) if found else None

    matte = values.get("ShadingModel", "").lower() == "lambert"
    colors, maps = {}, {}
    for key, (word, default) in COLORS.items():
        if matte and key == "specular":
            continue
        color = values.get(f"{word}Color", (default,) * 3)[:3]
        if image := texture(f"{word}Color", f"{word}Factor"):
            maps[key], color = image, color if any(color) else WHITE
        colors[key] = tuple(np.multiply(color, values.get(f"{word}Factor", 1.0)))
    alpha = _alpha(item)
    if image := texture("TransparentColor", "TransparencyFactor"):
        shared = "diffuse" in maps and maps["diffuse"].path == image.path
        maps["alpha"] = replace(image, channel="alpha") if shared else image
        alpha = alpha or 1.0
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
    return matte_if_dull(name, read, notes)


def _alpha(item: Item) -> float:
    """Exporters disagree on the colour and its factor; Opacity is what each of them meant."""
    if "Opacity" in item.own:
        return float(item.own["Opacity"])
    color = item.values.get("TransparentColor", (0, 0, 0))
    return float(1 - np.mean(color) * item.values.get("TransparencyFactor", 0.0))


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


def properties(described: Material) -> dict[str, Vec3 | float]:
    """A material's numbers, by their names in an FBX file."""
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
    }
