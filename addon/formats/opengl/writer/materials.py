"""A material as a function that sets it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from ....scene import MODELS, Material
from ....scene.errors import shown
from ....scene.material import BLACK
from ...notes import ByName
from ...unused import lost_settings
from .syntax import Body, function, switch

MAX_SHININESS = 128
# The material parameters that can be written as OpenGL calls.
_SUPPORTED = (
    *("model", "shading", "provoking_vertex", "ambient", "diffuse", "specular", "emission"),
    *("shininess", "alpha", "blend", "alpha_cutoff", "cull_back", "color_material"),
)


def function_names(names: Iterable[str], losses: ByName) -> dict[str, str]:
    """Return a distinct, valid C function name for each material's name."""
    taken: dict[str, str] = {}
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        word = stem = re.sub(r"\W+", "_", letters)[:60] or "unnamed"
        count = len(taken)
        while word in taken:
            word, count = f"{stem}_{count}", count + 1
        taken[word] = name
        if word != name:
            losses.add(name, f"it is written as {shown(word)}")
    return {name: f"material_{word}" for word, name in taken.items()}


def material_function(function_name: str, name: str, material: Material, losses: ByName) -> str:
    for loss in _losses(material):
        losses.add(name, loss)
    body = Body()
    # While GL_COLOR_MATERIAL is on, glMaterial cannot set the colours that it tracks.
    body.calls.append(switch("GL_COLOR_MATERIAL", False))
    if material.back:
        _face(body, "GL_FRONT", "", material)
        _face(body, "GL_BACK", "back_", material.back)
    else:
        _face(body, "GL_FRONT_AND_BACK", "", material)
    if material.color_material != "none":
        body.add("glColorMaterial", "GL_FRONT_AND_BACK", f"GL_{material.color_material.upper()}")
        body.add("glColor4f", 1, 1, 1, 1)
        body.calls.append(switch("GL_COLOR_MATERIAL", True))
    body.add("glShadeModel", "GL_FLAT" if material.shading == "flat" else "GL_SMOOTH")
    body.calls += [
        switch("GL_CULL_FACE", material.cull_back),
        switch("GL_BLEND", blends(material)),
        switch("GL_ALPHA_TEST", material.alpha_cutoff),
    ]
    if blends(material):
        body.add("glBlendFunc", "GL_SRC_ALPHA", "GL_ONE_MINUS_SRC_ALPHA")
    if material.alpha_cutoff:
        body.add("glAlphaFunc", "GL_GEQUAL", material.alpha_cutoff)
    return function(function_name, body.lines())


def blends(material: Material) -> bool:
    """Return whether the material needs GL_BLEND, for its own alpha or for vertex alpha."""
    return material.blends or (material.blend and "diffuse" in material.color_material)


def _face(body: Body, face: str, prefix: str, material: Material) -> None:
    shines = "specular" in MODELS[material.model].parameters
    for key, color in (
        ("ambient", (*material.ambient, 1)),
        ("diffuse", (*material.diffuse, material.alpha)),
        ("specular", (*(material.specular if shines else BLACK), 1)),
        ("emission", (*material.emission, 1)),
    ):
        body.add("glMaterialfv", face, f"GL_{key.upper()}", body.array(prefix + key, color))
    body.add("glMaterialf", face, "GL_SHININESS", min(material.shininess, MAX_SHININESS))


def _losses(material: Material) -> Iterable[str]:
    if material.foreign:
        yield f"only its numbers are kept: {material.foreign}"
    if material.model not in ("blinn_phong", "lambert"):
        yield f"OpenGL has no {MODELS[material.model].label} model, so it is Blinn-Phong"
    if material.shading == "phong":
        yield "OpenGL lights each vertex, not each pixel, so it is Gouraud shaded"
    if material.shading == "flat" and not material.provoking_vertex:
        yield "OpenGL lights a flat face at its last vertex, not at its centre"
    if max(material.shininess, (material.back or material).shininess) > MAX_SHININESS:
        yield f"its shininess is cut to OpenGL's limit of {MAX_SHININESS}"
    if material.texture or material.maps or material.environment or material.bump:
        yield "its images are left out"
    if lost := lost_settings(material, _SUPPORTED):
        yield f"OpenGL has no {', '.join(lost)}"
