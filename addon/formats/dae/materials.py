"""The four shaders of COLLADA's common profile."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import collada
import numpy as np

from ...scene import Material, Texture
from ...scene.errors import shown
from ...scene.material import BLACK
from ..assets import matte_if_dull
from ..notes import ByName
from ..paths import find_moved_file
from .document import find, text_of

_MODELS = {"constant": "lambert", "lambert": "lambert", "phong": "phong", "blinn": "blinn_phong"}
_COLORS = ("ambient", "diffuse", "specular", "emission")
_WRAPS = {"MIRROR": "mirror", "CLAMP": "clamp", "BORDER": "clamp", "NONE": "clamp"}
# The specification's weights, for RGB_ZERO.
_LUMINANCE = (0.212671, 0.715160, 0.072169)


class Effects:
    def __init__(self, document: collada.Collada, folder: Path) -> None:
        self.notes = ByName("material")
        self._folder = folder
        root = document.xmlnode.getroot()
        # A_ONE came with 1.4.1, and Autodesk's exporter kept to the old meaning.
        tool = text_of(root, "asset/contributor/authoring_tool")
        self._is_old = root.get("version") == "1.4.0" or tool.startswith("FBX COLLADA")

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
        if any((effect.reflective or BLACK)[:3]) and effect.reflectivity:
            self.notes.add(name, "its reflection is left out")
        material = Material(
            model=_MODELS[effect.shadingtype],
            shininess=effect.shininess or 0,
            alpha=float(np.clip(alpha, 0, 1)),
            maps=maps | ({"alpha": alpha_map} if alpha_map else {}),
            **colors,
        )
        bump = find(effect.xmlnode, ".//extra//bump")
        if bump is not None and (texture := self._texture(name, bump)):
            heights = bump.get("bumptype") == "HEIGHTFIELD"
            material = replace(material, **{"bump" if heights else "normal_map": texture})  # type: ignore[arg-type]
        return matte_if_dull(name, material, self.notes)

    def _alpha(
        self, name: str, effect: collada.material.Effect, transparent: Element | None
    ) -> tuple[float, Texture | None]:
        """COLLADA 1.4.1, "Determining Transparency"."""
        has_amount = find(effect.xmlnode, "profile_COMMON/technique/*/transparency") is not None
        if transparent is None and not has_amount:
            return 1.0, None
        amount = effect.transparency if has_amount else 1.0
        *color, alpha = effect.transparent or (1, 1, 1, 1)
        texture = self._texture(name, transparent)
        if not texture and transparent is not None and find(transparent, "map") is not None:
            return 1.0, None
        mode = None if transparent is None else transparent.get("opaque")
        if mode is None and self._is_old and not texture:
            mode = "RGB_ZERO"
        elif mode is None and amount == 0:
            self.notes.add(name, "its transparency of 0 names no mode, and is read as opaque")
            amount = 1.0
        if mode != "RGB_ZERO":
            return alpha * amount, texture and replace(texture, channel="alpha")
        if texture:
            return 1.0, replace(texture, base=1, gain=-amount)
        return 1 - float(np.dot(color, _LUMINANCE)) * amount, None

    def _texture(self, name: str, holder: Element | None) -> Texture | None:
        named = None if holder is None else find(holder, "map")
        if named is None:
            return None
        written = named.get("file", "").removeprefix("file://")
        path = find_moved_file(unquote(written), self._folder) or find_moved_file(
            written, self._folder
        )
        if path is None:
            self.notes.add(name, f"the image {shown(written)} is missing")
            return None
        across, up = (_WRAPS.get(text_of(named, f"wrap_{axis}"), "repeat") for axis in "st")

        def maya(key: str, default: float) -> list[float]:
            return [float(text_of(named, f"extra/*/{key}{axis}") or default) for axis in "UV"]

        return Texture(
            path,
            filter="nearest" if text_of(named, "magfilter") == "NEAREST" else "linear",
            wrap=across,
            wrap_v="same" if up == across else up,
            scale=maya("repeat", 1),  # type: ignore[arg-type]
            offset=maya("offset", 0),  # type: ignore[arg-type]
        )
