"""The lighting equation as lines of text, with one point's numbers put in, for the pixel probe.

The results come from the shader. A line shows numbers only if they multiply to that result. They do
not where an image or a vertex colour feeds a parameter, or several places are lit and blended.
"""

from __future__ import annotations

from math import pi
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..scene import MODELS, Light, Lighting, Material
from .terms import Terms

_MATTE_MODELS = ("lambert", "phong", "blinn_phong", "translucent", "anisotropic", "metal")


class Cosines(NamedTuple):
    n_dot_l: float
    n_dot_h: float
    r_dot_v: float


class _Factor(NamedTuple):
    symbol: str
    value: ArrayLike
    # How the value is written, if not as a plain number or colour.
    text: str = ""


def of_scene(material: Material, lighting: Lighting, terms: Terms) -> tuple[str, ...]:
    """Return the whole equation, and the line for the term that no light gives."""
    formula = MODELS[material.model].formula
    whole = f"Colour = emission + ambient + for each light, reach × light × [{formula}]"
    factors = [_Factor("Ka", material.ambient), _Factor("scene ambient", lighting.ambient)]
    return whole, _line("Ambient", factors, terms.ambient)


def of_light(
    material: Material, light: Light, reach: float, in_shadow: bool, cosines: Cosines, terms: Terms
) -> tuple[str, ...]:
    """Return a line for each term that one light adds."""
    arrives = [] if reach == 1 else [_Factor("reach", reach)]
    direct = [*arrives, _Factor("shadow", 0)] if in_shadow else arrives
    diffuse, specular = _diffuse(material, cosines), _specular(material, cosines)
    lines = []
    if any(light.ambient):
        factors = [_Factor("Ka", material.ambient), _Factor("La", light.ambient), *arrives]
        lines.append(_line("Ambient", factors, terms.ambient))
    if diffuse:
        diffuse += [_Factor("Ld", light.diffuse), *direct]
    lines.append(_line("Diffuse", diffuse, terms.diffuse))
    if specular:
        specular += [_Factor("Ls", light.specular), *direct]
    if specular or terms.specular.any():
        lines.append(_line("Specular", specular, terms.specular))
    return tuple(lines)


def _clamped(symbol: str, cosine: float, exponent: float | None = None) -> _Factor:
    """Return max(cosine, 0), or its power. A high power needs more of the cosine's digits."""
    digits = 3 + max(0, int(np.log10(max(exponent or 1, 1))))
    text = f"{cosine:.{digits}f}" if cosine >= 0 else f"max({cosine:.3f}, 0)"
    if exponent is None:
        return _Factor(symbol, max(cosine, 0), text)
    return _Factor(f"({symbol})^n", max(cosine, 0) ** exponent, f"{text}^{exponent:g}")


def _diffuse(material: Material, cosines: Cosines) -> list[_Factor]:
    """List the factors of the model's diffuse term; none if the model's is no simple product."""
    color = _Factor("Kd", material.diffuse)
    if material.model == "toon":
        passed = [band for band in material.bands if cosines.n_dot_l > band.above]
        return [color, _Factor("band(N·L)", (passed or material.bands[:1])[-1].color)]
    if material.model not in _MATTE_MODELS:
        return []
    normalized = material.normalized and "normalized" in MODELS[material.model].parameters
    return [color, _clamped("N·L", cosines.n_dot_l), *[_Factor("1/π", 1 / pi)] * normalized]


def _specular(material: Material, cosines: Cosines) -> list[_Factor]:
    """List the factors of the model's highlight; none if the model's is no simple product."""
    color, n = _Factor("Ks", material.specular), material.shininess
    if material.model in ("phong", "gooch"):
        factors, norm = [color, _clamped("R·V", cosines.r_dot_v, n)], (n + 2) / (2 * pi)
    elif material.model in ("blinn_phong", "oren_nayar_blinn", "translucent"):
        factors = [color, _clamped("N·H", cosines.n_dot_h, n)]
        norm = (n + 2) * (n + 4) / (8 * pi * (2 ** (-n / 2) + n))
    else:
        return []
    if material.normalized or material.cosine_highlight:
        factors.append(_clamped("N·L", cosines.n_dot_l))
    elif cosines.n_dot_l <= 0:
        factors.append(_Factor("(N·L > 0)", 0))
    return [*factors, *[_Factor("norm", norm)] * material.normalized]


def _line(term: str, factors: list[_Factor], result: ArrayLike) -> str:
    """Return "Diffuse = Kd × N·L × Ld = 0.80 × 0.500 × 1.00 = 0.40", or only the result."""
    product = np.prod([np.broadcast_to(each.value, 3) for each in factors], axis=0)
    if not factors or not np.allclose(product, result, rtol=2e-3, atol=2e-3):
        return f"{term} = {_written(result)}"
    symbols = " × ".join(each.symbol for each in factors)
    numbers = " × ".join(each.text or _written(each.value) for each in factors)
    return f"{term} = {symbols} = {numbers} = {_written(result)}"


def _written(value: ArrayLike) -> str:
    """Write a number or a colour. A grey is written as one number."""
    parts = [f"{round(each, 3) + 0:.3f}".removesuffix("0") for each in np.ravel(value).tolist()]
    return parts[0] if len(set(parts)) == 1 else f"({', '.join(parts)})"
