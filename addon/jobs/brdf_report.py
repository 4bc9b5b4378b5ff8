"""Understanding a model: choosing the material, and putting its analysis in words and a plot."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from numbers import Real
from typing import Any

from ..compare.plots import brdf_plot
from ..reference.analysis import Analysis, analyse
from ..scene import MODELS, InputError, Material
from ..scene.errors import shown, suggest
from ..scene.parameters import parameters
from ..scene.presets import MATERIALS
from .arguments import PathLike, path
from .files import check_writable, publish_text

# OpenGL's default material has no highlight, and so no lobe to look at.
GREY_PLASTIC = Material(diffuse=(0.5, 0.5, 0.5), specular=(0.4, 0.4, 0.4), shininess=20)
# These do not act on the light from one direction, or are fixed by the analysis.
_NOT_IN_A_BRDF = ("ambient", "emission", "rim", "rim_width", "silhouette", "tangent")


def brdf(
    model: str | Material,
    out: PathLike | None = None,
    *,
    preset: str | None = None,
    **settings: Any,
) -> Analysis:
    """A model's lobes and reflectance, and whether it conserves energy and is reciprocal.

    `model` is a Material, or a model's name, whose parameters are then a `preset`'s or a grey
    plastic's. `settings` override them; one number for a colour is a grey. `out` is an .svg.
    The result's angles are in degrees. Raises InputError for an unknown name or a bad value.
    """
    material = choose_material(model, preset, settings)
    file = None if out is None else path(out, "out")
    if file:
        if file.suffix.lower() != ".svg":
            raise InputError(f"{out}: the output's name must end in .svg")
        check_writable(file)
    found = analyse(material)
    if file:
        lobes = {lobe.incidence: (lobe.view_angles, lobe.values) for lobe in found.lobes}
        title, *notes = summary(found)
        leaving = found.reflectance + found.transmittance
        publish_text(brdf_plot(title, notes, lobes, found.angles, leaving), file)
    return found


def choose_material(
    model: str | Material, preset: str | None, settings: dict[str, Any]
) -> Material:
    if isinstance(model, Material):
        if preset is not None:
            raise InputError(
                "preset goes with a model's name, not with a Material; leave out the preset, or "
                "name a model"
            )
        material = model
    elif preset is None or preset in MATERIALS:
        material = replace(MATERIALS[preset] if preset else GREY_PLASTIC, model=model)
    else:
        raise InputError(f"preset is {shown(preset)}; {suggest(str(preset), MATERIALS)}")
    keys = _keys(material)
    changes: dict[str, Any] = {}
    for key, value in settings.items():
        if key not in keys:
            raise InputError(
                f"the BRDF of {material.model} has no parameter {shown(key)}; {suggest(key, keys)}"
            )
        grey = parameters(Material)[key].kind == "color" and isinstance(value, Real)
        changes[key] = (value,) * 3 if grey else value
    return replace(material, **changes)


def summary(found: Analysis) -> list[str]:
    """Lines for the formula, the parameters, the energy and the reciprocity."""
    material, (peak, angle) = found.material, found.peak
    model = MODELS[material.model]
    values = ", ".join(f"{key} {shown(getattr(material, key))}" for key in _keys(material))
    swapped = f"no, f changes by up to {100 * found.asymmetry:.3g}% when light and eye swap"
    return [
        f"{model.label}: {model.formula}",
        *textwrap.wrap(values, 125),
        f"Conserves energy: {'yes' if found.conserves_energy else 'no'}, "
        f"up to {peak:.3f} of the light leaves, at {angle:g}°",
        f"Reciprocal: {'yes' if found.reciprocal else swapped}",
    ]


def _keys(material: Material) -> list[str]:
    return [key for key in MODELS[material.model].parameters if key not in _NOT_IN_A_BRDF]
