"""Reading an MTL file into materials."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...scene import Material, Scene
from ...scene.errors import InputError, located, shown, suggest
from ...scene.material import BLACK, WHITE
from ...scene.parameters import parameters
from ..notes import ByName, brief
from ..text import MEGABYTE, read_text
from . import rays
from .maps import Map, read_map
from .statements import COLORS, MAPS, Statement, material_name, statements

MAX_BYTES = 8 * MEGABYTE
MAX_MATERIALS = 10_000

_READ = ("newmtl", *COLORS, "Ns", "d", "Tr", "Ni", "Tf", "illum", *MAPS, "bump", "norm", "refl")
_SPELLINGS = {word.lower(): word for word in _READ} | {"map_bump": "bump", "map_opacity": "map_d"}
_SPELLINGS |= dict.fromkeys(("map_kn", "map_normal"), "norm")
# Statements that are ignored without a warning. They tune ray tracing and filtering, and exporters
# write them whether or not they matter.
_IGNORED = ("kt", "km", "sharpness", "map_aat")
# Statements that classic shading has no counterpart for. Each one gives a warning.
_NOT_CLASSIC = (
    *("pr", "pm", "ps", "pc", "pcr", "aniso", "anisor", "disp", "decal"),
    *("map_pr", "map_pm", "map_ps", "map_disp", "map_refl", "map_tr"),
)
_SUFFIXES_WITH_ALPHA = (".png", ".tga", ".tif", ".tiff", ".webp", ".dds", ".exr")
_BRIGHT_SPECULAR = 0.25
_BY_BLENDER = re.compile(r"(?m)^# *Blender\b[^\n]{0,60}MTL File")
# In a file from Blender, map_Ns holds a roughness r, which stands for Ns = 1000 (1 - r)². Our maps
# can only scale and offset, so use the straight line through the middle of that curve. The line
# stays above 0, because a highlight of shininess 0 has no edge.
_ROUGH_SHININESS, _ROUGH_GAIN = 490.0, -0.98
# The shininess that any other map_Ns multiplies if there is no Ns: the most that OpenGL allows.
_MAPPED_SHININESS = 128.0


def read(path: Path, *, may_be_empty: bool = False) -> Scene:
    library = _Library(path.parent)
    with located(f"{path.name}: "):
        groups = library.group(read_text(path, MAX_BYTES, library.warnings))
        if not groups and not may_be_empty:
            raise InputError("there are no materials; each starts with a newmtl line")
        materials = {name: library.material(name, lines) for name, lines in groups.items()}
    lines = [*library.warnings, *library.remarks.lines()]
    return Scene(materials=materials, warnings=brief(lines, f"{path.name}: "))


class _Library:
    """Reads the materials of one MTL file, and collects the warnings."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.by_blender = False
        self.warnings: list[str] = []
        self.remarks = ByName("material")

    def group(self, text: str) -> dict[str, dict[str, Statement]]:
        """Return each material's statements by keyword, under the material's name."""
        groups: dict[str, dict[str, Statement]] = {}
        self.by_blender = bool(_BY_BLENDER.search(text[:1000]))
        name = ""
        unknown: dict[str, int] = {}
        for each in statements(text):
            word = each.keyword.lower()
            if word == "newmtl":
                name = material_name(each.rest)
                if name in groups:
                    self.remarks.add(name, "defined more than once; the last is used")
                groups[name] = {}
                if len(groups) > MAX_MATERIALS:
                    raise InputError(f"line {each.line}: the limit is {MAX_MATERIALS} materials")
            elif word in _SPELLINGS and not name:
                raise InputError(f"line {each.line}: {each.keyword} comes before any newmtl")
            elif word in _SPELLINGS:
                groups[name][_SPELLINGS[word]] = each
            elif word in _NOT_CLASSIC:
                if each.words:
                    self.remarks.add(
                        name, f"{each.keyword} has no classic counterpart and is left out"
                    )
            elif word not in _IGNORED and len(unknown) < 20:
                unknown.setdefault(each.keyword[:40], each.line)
        for word, line in unknown.items():
            self.warnings.append(f"line {line}: {shown(word)} is not read; {suggest(word, _READ)}")
        return groups

    def material(self, name: str, lines: dict[str, Statement]) -> Material:
        values = self._colors(lines)
        if "Ns" in lines:
            values["shininess"] = _checked("shininess", lines["Ns"], *lines["Ns"].numbers(1))
        values["alpha"] = self._alpha(name, lines)
        self._add_maps(name, lines, values)
        illum = lines["illum"].numbers(1)[0] if "illum" in lines else 2
        if illum not in range(11):
            raise lines["illum"].error("it must be a whole number from 0 to 10")
        with located(f"material {shown(name)}: "):
            material = Material(**values)
        if illum == 0:
            self.remarks.add(name, "illum 0 means no lighting, so Kd is read as emission")
            return _unlit(material)
        material = self._with_reflection(name, material, illum, lines)
        return (
            replace(material, model="lambert")
            if illum == 1
            else self._handle_low_shininess(name, material)
        )

    def _colors(self, lines: dict[str, Statement]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for word in (word for word in COLORS if word in lines):
            line = lines[word]
            form = "".join(line.words[:1]).lower()
            if form in ("spectral", "xyz"):
                self.warnings.append(f"line {line.line}: {word} {form} is not read; give r g b")
                continue
            numbers = line.numbers(1, 3, 4)
            values[COLORS[word]] = _checked(COLORS[word], line, (numbers * 3)[:3])
        return values

    def _alpha(self, name: str, lines: dict[str, Statement]) -> float:
        """Return the opacity from the d and Tr statements, allowing for exporters' habits."""
        given = []
        for word in (word for word in ("d", "Tr") if word in lines):
            line = lines[word]
            halo = "".join(line.words[:1]).lower() == "-halo"
            if halo:
                self.remarks.add(name, "d -halo is read as an even opacity")
            # Some exporters repeat the number for each of red, green and blue.
            value = line.numbers(1, 3, skip=halo)[0]
            if not 0 <= value <= 1:
                self.remarks.add(name, f"{word} is {shown(value)}, and is held to 0 to 1")
            value = min(max(value, 0), 1)
            given.append(value if word == "d" else round(1 - value, 12))
        if len(given) == 2 and abs(given[0] - given[1]) > 1e-3:
            self.remarks.add(name, "d and Tr disagree; d is used")
        if not given or given[0]:
            return given[0] if given else 1
        # An opacity of 0 is often not meant. MeshLab wrote opacity as Tr, and Blender before 2.8
        # wrote d 0 when a map gave the opacity.
        if "d" not in lines or ("map_d" in lines and lines["map_d"].words):
            return 1
        self.remarks.add(name, "d 0 makes it invisible; if it is solid, write d 1")
        return 0

    def _map(self, word: str, lines: dict[str, Statement]) -> Map | None:
        return read_map(lines[word], self.folder, self.warnings.append) if word in lines else None

    def _add_maps(self, name: str, lines: dict[str, Statement], values: dict[str, Any]) -> None:
        """Add the material's images to `values`, with the numbers that they multiply."""
        found = {key: each for word, key in MAPS.items() if (each := self._map(word, lines))}
        maps = values["maps"] = {key: each.texture for key, each in found.items()}
        for word, key in COLORS.items():
            # A map multiplies its colour, and exporters leave out the colour that a map replaces.
            if key not in maps or any(values.setdefault(key, WHITE)):
                continue
            if key == "diffuse":
                values[key] = WHITE
                self.remarks.add(name, "Kd 0 would turn map_Kd black, so it is read as Kd 1")
            else:
                self.remarks.add(name, f"{word} is 0, so map_{word} does not show")
        if "alpha" in maps and "diffuse" in maps and "-imfchan" not in found["alpha"].options:
            # Exporters ask for an image's alpha channel by naming it in both map_Kd and map_d.
            path = maps["alpha"].path
            if path == maps["diffuse"].path and path.suffix.lower() in _SUFFIXES_WITH_ALPHA:
                maps["alpha"] = replace(maps["alpha"], channel="alpha")
        if "shininess" in maps and "Ns" not in lines and self.by_blender:
            values["shininess"] = _ROUGH_SHININESS
            maps["shininess"] = replace(maps["shininess"], base=1.0, gain=_ROUGH_GAIN)
        elif "map_Ns" in lines and lines["map_Ns"].words:
            values.setdefault("shininess", _MAPPED_SHININESS)
        for word in ("bump", "norm"):
            if image := self._map(word, lines):
                # Blender writes its normal map as map_Bump.
                heights = word == "bump" and not self.by_blender
                values["bump" if heights else "normal_map"] = image.texture
                strength = image.options.get("-bm", [1])[0]
                values["bump_strength" if heights else "normal_strength"] = strength

    def _with_reflection(
        self, name: str, material: Material, illum: float, lines: dict[str, Statement]
    ) -> Material:
        reflection = self._map("refl", lines)
        if reflection and 3 <= illum <= 9 and reflection.options.get("-type") == "sphere":
            self.remarks.add(name, "refl is mixed in by the brightest part of Ks, not added")
            strength = min(max(*material.specular, 0), 1)
            return replace(material, environment=reflection.texture, reflectivity=strength)
        if reflection:
            self.remarks.add(name, "refl is left out; it needs -type sphere and illum 3 to 9")
        if illum in rays.TRACED:
            return rays.read(material, illum, lines, partial(self.remarks.add, name))
        if illum > 2:
            self.remarks.add(name, f"illum {illum:g} is read as illum 2, with no ray tracing")
        return material

    def _handle_low_shininess(self, name: str, material: Material) -> Material:
        """Switch to Lambert if Ns is 0, and warn of a bright highlight with Ns below 1.

        Exporters write Ns 0 for "no highlight", but in the equation it covers the whole lit side.
        """
        if material.shininess == 0 and any(material.specular):
            self.remarks.add(
                name,
                "Ns 0 would spread Ks over the whole lit side, so the model is Lambert; "
                "for a highlight, choose Blinn-Phong and raise the shininess",
            )
            return replace(material, model="lambert")
        if material.shininess < 1 and max(material.specular) > _BRIGHT_SPECULAR:
            self.remarks.add(name, "Ns is below 1, so a bright Ks washes out the lit side")
        return material


def _checked(key: str, line: Statement, value: Any) -> Any:
    with located(f"line {line.line}: "):
        return parameters(Material)[key].checked(line.keyword, value)


def _unlit(material: Material) -> Material:
    """Return the material for illum 0, which emits its diffuse colour and takes no light."""
    sources = {"emission": "diffuse", "alpha": "alpha"}
    return Material(
        model="lambert",
        ambient=BLACK,
        diffuse=BLACK,
        emission=material.diffuse,
        alpha=material.alpha,
        maps={key: material.maps[old] for key, old in sources.items() if old in material.maps},
    )
