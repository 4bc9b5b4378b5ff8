"""The four shaders of COLLADA's common profile."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import collada
import numpy as np

from ...scene import Material, Texture
from ...scene.errors import InputError, shown, suggest
from ...scene.material import BLACK
from ...scene.parameters import parameters
from .. import blender_lamps, texels
from ..assets import BROADEST_SHININESS, with_usable_shininess
from ..notes import ByName
from .document import find, text_of

_MODELS = {"constant": "lambert", "lambert": "lambert", "phong": "phong", "blinn": "blinn_phong"}
_COLORS = ("ambient", "diffuse", "specular", "emission")
_WRAPS = {"MIRROR": "mirror", "CLAMP": "clamp", "BORDER": "clamp", "NONE": "clamp"}
# For each mode of transparency: whether it reads the colour and not alpha, and whether 0 is opaque.
_MODES = {
    "A_ONE": (False, False),
    "A_ZERO": (False, True),
    "RGB_ONE": (True, False),
    "RGB_ZERO": (True, True),
}
_AMOUNT = "profile_COMMON/technique/*/transparency"
_SKETCHUP_VERSION = re.compile(r"(?i)sketchup\D{0,20}(\d{1,4})(?:\.(\d{1,4}))?(?:\.(\d{1,6}))?")
# The specification's weights, for the RGB modes.
_LUMINANCE = (0.212671, 0.715160, 0.072169)


# Finds an image by its name in the file. Gives its path, and its bytes if it is in an archive.
ImageFinder = Callable[[str], tuple[Path, bytes | None] | None]


class Effects:
    """Turns a document's effects into materials, and gathers warnings about them."""

    def __init__(self, document: collada.Collada, exporter: str, find_image: ImageFinder) -> None:
        self.notes = ByName("material")
        self._find_image = find_image
        # Blender writes an index of refraction for every material, and means plain alpha.
        self._is_blenders = blender_lamps.blender_version(exporter) is not None
        # A_ONE came with 1.4.1, and Autodesk's exporter kept to the old meaning.
        is_1_4_0 = document.xmlnode.getroot().get("version") == "1.4.0"
        self._defaults_to_rgb_zero = is_1_4_0 or exporter.startswith("FBX COLLADA")
        # Before 7.1.1 SketchUp wrote the share that shows through, where COLLADA wants the opacity.
        version = _SKETCHUP_VERSION.search(exporter)
        self._is_old_sketchup = bool(version and _numbers_of(version) < (7, 1, 1))
        # Other exporters that do so give themselves away by a 0 on what is plainly opaque.
        amounts = {each.transparency for each in document.effects if _has_bare_amount(each)}
        self._seems_reversed = 0 in amounts and 1 not in amounts

    def material(self, name: str, effect: collada.material.Effect) -> Material:
        shader = find(effect.xmlnode, f"profile_COMMON/technique/{effect.shadingtype}")
        assert shader is not None
        lit = _COLORS if effect.shadingtype != "constant" else ("emission",)
        colors: dict[str, Any] = dict.fromkeys(_COLORS, BLACK)
        colors |= {key: (getattr(effect, key) or BLACK)[:3] for key in lit}
        maps = {}
        for key in lit:
            if texture := self._texture(name, find(shader, key)):
                maps[key] = texture
            elif find(shader, f"{key}/map") is not None:
                colors[key] = getattr(Material, key)
        alpha, alpha_map = self._alpha(name, effect, find(shader, "transparent"))
        material = Material(
            model=_MODELS[effect.shadingtype],
            shininess=self._shininess(name, effect),
            alpha=float(np.clip(alpha, 0, 1)),
            maps=maps | ({"alpha": alpha_map} if alpha_map else {}),
            **colors,
        )
        material = self._with_rays(name, material, effect, shader)
        bump = find(effect.xmlnode, ".//extra//bump")
        if bump is not None and (texture := self._texture(name, bump)):
            heights = bump.get("bumptype") == "HEIGHTFIELD"
            material = replace(material, **{"bump" if heights else "normal_map": texture})  # type: ignore[arg-type]
        return with_usable_shininess(name, material, self.notes)

    def _with_rays(
        self, name: str, material: Material, effect: collada.material.Effect, shader: Element
    ) -> Material:
        """Add the mirror, and turn transparency with an index of refraction into glass."""
        color, amount = (effect.reflective or BLACK)[:3], effect.reflectivity or 0
        if find(shader, "reflective/map") is not None:
            if amount:
                self.notes.add(name, "its reflection image is left out")
        elif (share := min(max(color) * amount, 1)) > 0:
            if max(color) != min(color):
                self.notes.add(name, "its mirror takes the brightest part of its reflective colour")
            material = replace(material, traced=True, reflectivity=share)
        index, alpha = effect.index_of_refraction or 1, material.alpha
        if index <= 1 or alpha == 1 or "alpha" in material.maps or self._is_blenders:
            return material
        if index > (most := parameters(Material)["ior"].high):
            self.notes.add(
                name, f"its index of refraction is held to {most:g}, the largest allowed"
            )
        # Blending dims the surface's own colour, and a refracted ray is only added to it.
        own = ("ambient", "diffuse", "emission")
        dimmed: dict[str, Any] = {x: tuple(np.multiply(getattr(material, x), alpha)) for x in own}
        return replace(material, alpha=1, transmission=1 - alpha, ior=min(index, most), **dimmed)

    def _shininess(self, name: str, effect: collada.material.Effect) -> float:
        """The highlight's exponent.

        COLLADA 1.4.1 says that a <blinn> shininess from 0 to 1 belongs to Blinn's model of 1977,
        where it is the facets' eccentricity. The exponent with the same half-width stands for it.
        """
        given = effect.shininess or 0
        if effect.shadingtype != "blinn" or not 0 < given <= 1:
            return given
        if any((effect.specular or BLACK)[:3]):
            self.notes.add(name, "its shininess is at most 1, and is read as Blinn's eccentricity")
        # The distribution (c² / (1 + (c² - 1) cos²))² is half its peak at this cos². From c = 0.84
        # on it is never that low, and long before that the exponent is the broadest allowed.
        squared = min(max(given, 0.01), 0.8) ** 2
        half_at = (1 - math.sqrt(2) * squared) / (1 - squared)
        return max(-2 * math.log(2) / math.log(half_at), BROADEST_SHININESS)

    def _alpha(
        self, name: str, effect: collada.material.Effect, transparent: Element | None
    ) -> tuple[float, Texture | None]:
        """The opacity and its map, by "Determining Transparency" in COLLADA 1.4.1 and 1.5."""
        has_amount = find(effect.xmlnode, _AMOUNT) is not None
        if transparent is None and not has_amount:
            return 1.0, None
        amount = effect.transparency if has_amount else 1.0
        *color, alpha = effect.transparent or (1, 1, 1, 1)
        texture = self._texture(name, transparent)
        if not texture and transparent is not None and find(transparent, "map") is not None:
            return 1.0, None
        mode = None if transparent is None else transparent.get("opaque")
        if mode is not None and mode not in _MODES:
            raise InputError(f"opaque is {shown(mode)}; {suggest(mode, _MODES)}")
        if mode is None and self._defaults_to_rgb_zero and not texture:
            mode = "RGB_ZERO"
        elif mode in (None, "A_ONE") and has_amount and self._is_old_sketchup:
            amount = 1 - amount
        elif mode is None and has_amount and (amount == 0 or self._seems_reversed):
            self.notes.add(name, "its transparency names no mode, and 0 is read as opaque")
            amount = 1 - amount
        by_color, zero_is_opaque = _MODES[mode or "A_ONE"]
        if texture:
            texture = replace(texture, channel="luminance" if by_color else "alpha")
            if not zero_is_opaque:
                return amount, texture
            if by_color:
                return 1.0, replace(texture, base=1, gain=-amount)
            # A texture's base and gain do not apply to its alpha, so that goes into a new image.
            if (image := texels.decoded(texture)) is None:
                self.notes.add(name, "its transparency image cannot be read, and is left out")
                return 1.0, None
            return 1.0, texels.with_texels(texture, "opacity", 1 - amount * image[..., 3])
        share = amount * (float(np.dot(color, _LUMINANCE)) if by_color else alpha)
        return 1 - share if zero_is_opaque else share, None

    def _texture(self, name: str, holder: Element | None) -> Texture | None:
        named = None if holder is None else find(holder, "map")
        if named is None:
            return None
        written = named.get("file", "").removeprefix("file://")
        found = self._find_image(unquote(written)) or self._find_image(written)
        if found is None:
            self.notes.add(name, f"the image {shown(written)} is missing")
            return None
        across, up = (_WRAPS.get(text_of(named, f"wrap_{axis}"), "repeat") for axis in "st")

        def maya(key: str, default: float) -> list[float]:
            return [float(text_of(named, f"extra/*/{key}{axis}") or default) for axis in "UV"]

        return Texture(
            found[0],
            data=found[1],
            filter="nearest" if text_of(named, "magfilter") == "NEAREST" else "linear",
            wrap=across,
            wrap_v="same" if up == across else up,
            scale=maya("repeat", 1),  # type: ignore[arg-type]
            offset=maya("offset", 0),  # type: ignore[arg-type]
        )


def _has_bare_amount(effect: collada.material.Effect) -> bool:
    """Whether an effect gives a transparency, but no mode that says which end of it is opaque."""
    mode = find(effect.xmlnode, "profile_COMMON/technique/*/transparent[@opaque]")
    return mode is None and find(effect.xmlnode, _AMOUNT) is not None


def _numbers_of(version: re.Match[str]) -> tuple[int, ...]:
    return tuple(int(each or 0) for each in version.groups())
