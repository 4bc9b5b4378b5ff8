"""MTL's ray-traced illumination models, illum 3 to 7.

In all of them Ks is both the highlight's colour and the share of the mirrored ray. Models 6 and 7
add the refracted ray, times (1 - Ks) Tf, with Ni as the index. The glass of model 4 does not bend
rays: it is the dissolve, d. The Fresnel factor of models 5 and 7 has no counterpart here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...scene import Material
from ...scene.errors import shown
from ...scene.parameters import parameters
from ..text import number_text
from .statements import Statement

TRACED = range(3, 8)
_REFRACTING, _FRESNEL = (6, 7), (5, 7)


def read(
    material: Material, illum: float, lines: dict[str, Statement], note: Callable[[str], None]
) -> Material:
    """Return the material with the mirror and the glass that an illum from 3 to 7 asks for."""
    index = lines["Ni"].numbers(1, 3)[0] if "Ni" in lines else 1.0
    if illum == 4 and "Tf" in lines and "Ni" in lines and index == 1:
        # Maya writes these three lines for every material.
        note("illum 4 with Tf and Ni 1 is read as illum 2; for a mirror, write illum 3")
        return material
    mirrored = _share("Ks", material.specular, note)
    if illum in _FRESNEL:
        note(f"illum {illum:g} is read without its Fresnel factor")
    if illum not in _REFRACTING:
        return replace(material, traced=mirrored > 0, reflectivity=mirrored)

    declared = parameters(Material)["ior"]
    ior = min(max(index, declared.low), declared.high)
    if ior != index:
        note(f"Ni is {shown(index)}, and is held to {declared.low:g} to {declared.high:g}")
    # Exporters state a glass's clearness as its dissolve, in place of Tf or as well.
    clear = 1 - material.alpha or 1.0
    if "Tf" in lines and "".join(lines["Tf"].words[:1]).lower() in ("spectral", "xyz"):
        note("Tf is not read in this form; give r g b")
    elif "Tf" in lines:
        clear = _share("Tf", tuple(lines["Tf"].numbers(1, 3, 4)[:3]), note)
    transmission = round((1 - mirrored) * clear, 12)
    alpha = 1 if transmission else material.alpha
    return replace(
        material,
        traced=True,
        reflectivity=mirrored,
        transmission=transmission,
        ior=ior,
        alpha=alpha,
    )


def _share(word: str, color: tuple[float, ...], note: Callable[[str], None]) -> float:
    if max(color) != min(color):
        note(f"reflection and refraction take the brightest part of {word}, and not its colour")
    return min(max(*color, 0), 1)


def with_ks_as_mirror(material: Material, lose: Callable[[str], None]) -> Material:
    """Return a traced material with its highlight scaled to its reflectivity, as MTL needs."""
    peak = max(material.specular)
    if abs(peak - material.reflectivity) < 1e-6:
        return material
    lose("MTL has one Ks for the mirror and the highlight, so the highlight's strength changes")
    red, green, blue = (x / peak if peak > 0 else 1 for x in material.specular)
    share = material.reflectivity
    return replace(material, specular=(red * share, green * share, blue * share))


def lines(material: Material, lose: Callable[[str], None]) -> Iterator[str]:
    """Yield a traced material's illum, and for glass its Tf and Ni."""
    yield f"illum {6 if material.transmission else 3}"
    if material.transmission:
        room = 1 - material.reflectivity
        if material.transmission > room + 1e-6:
            lose("MTL holds the transmission to at most 1 minus the reflectivity")
        if material.alpha < 1:
            lose("the alpha of glass will be read as 1")
        clear = material.transmission / room if room > material.transmission else 1
        yield "Tf " + " ".join([number_text(clear)] * 3)
        yield f"Ni {number_text(material.ior)}"
