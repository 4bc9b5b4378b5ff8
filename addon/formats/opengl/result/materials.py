"""One material for each distinct state that something was drawn with."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from ....scene import Material
from ....scene.material import BLACK
from ..context.context import Context
from ..context.frame import Draw
from ..context.state import Surface

# Words that say what an array is for, not which material it belongs to.
_GENERIC_WORDS = {
    *("mat", "material", "materials", "mtl", "m", "k", "ka", "kd", "ks", "ke", "and", "no"),
    *("ambient", "amb", "diffuse", "diff", "dif", "specular", "spec", "emission", "emissive"),
    *("shininess", "shine", "color", "colour", "col", "set", "setup", "apply", "use", "init"),
    *("front", "back", "low", "high", "params", "v", "my", "a", "d", "s", "c"),
}


class Materials:
    """Collects and names the materials of the draw calls. `named` holds the result."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.named: dict[str, Material] = {}
        self._names: dict[tuple[Any, ...], list[str]] = {}

    def name_of(self, draw: Draw) -> str:
        """Return the name of a draw call's material, adding the material if it is new."""
        front, back, options = self._parts(draw)
        names = self._names.setdefault((front, back, *options.items()), [])
        # A function material_NAME gives a material of that name, even if another is identical.
        given = next((hint[0] for hint in draw.hints if hint[0].startswith("material_")), "")
        wanted = given.removeprefix("material_")
        if wanted in names or (names and (not wanted or wanted in self.named)):
            return wanted if wanted in names else names[0]
        stem = name = wanted or _guess_name(draw) or "material"
        count = 1 if stem == "material" else 2
        while name in self.named or (name == "material" and not wanted):
            name, count = f"{stem}_{count}", max(count + 1, len(self.named) + 1)
        material = Material(**front._asdict(), **options)
        if back:
            material = replace(material, back=replace(material, **back._asdict()))
        names.append(name)
        self.named[name] = material
        return name

    def _parts(self, draw: Draw) -> tuple[Surface, Surface | None, dict[str, Any]]:
        """Return a draw call's front and back colours, and Material's other arguments."""
        state = draw.state
        front, back = state.front, None
        options: dict[str, Any] = {"shading": "flat" if state.flat else "gouraud"}
        options["provoking_vertex"] = state.flat
        if not draw.lit:
            *color, alpha = (min(max(each, 0.0), 1.0) for each in state.color)
            front = Surface(BLACK, BLACK, BLACK, tuple(color), 0, alpha)
        elif state.back != front and (state.back_is_set or dict(state.model).get("two_sided")):
            back = state.back
        if draw.colored:
            options["color_material"] = state.tracked if draw.lit else "emission"
        blends = "GL_BLEND" in state.enabled and state.blending != "off"
        if blends and state.blending == "other":
            self.context.warn("this glBlendFunc is read as ordinary alpha blending", draw.line)
        vertex_alpha = draw.colored and any(each.color[3] < 1 for each in draw.corners)
        # Only diffuse tracking takes the vertex alpha, so unlit vertex colours use
        # `color_multiplies`, which takes it too.
        options["color_multiplies"] = vertex_alpha and not draw.lit
        options["blend"] = blends or not (
            vertex_alpha or min(front.alpha, (back or front).alpha) < 1
        )
        options["cull_back"] = "GL_CULL_FACE" in state.enabled
        options["alpha_cutoff"] = state.alpha_cutoff * ("GL_ALPHA_TEST" in state.enabled)
        return front, back, options


def _guess_name(draw: Draw) -> str:
    """Guess a name from the code: "brass" from set_brass_material() or from brass_diffuse[]."""
    functions = [hint[0] for hint in draw.hints if "material" in hint[0].lower()]
    arrays = [name for hint in draw.hints for name in hint[1:]]
    stems = [stem for name in functions or arrays if (stem := _stem(name))]
    return max(stems, key=stems.count, default="")


def _stem(name: str) -> str:
    """Return an identifier without its generic words, or "" if no name is left."""
    words = (word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name))
    stem = "_".join(word for word in words if word not in _GENERIC_WORDS)
    return stem if stem[:1].isalpha() else ""
