"""The registry of reflection models.

Each model has a file of the same name in `reference/models`, `blender/nodes/models` and
`shaders_osl`.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    """A model's label, its formula in a line, and the material parameters it reads."""

    label: str
    formula: str
    parameters: tuple[str, ...]
    # True for a model that works in linear light, as in glTF. A light then has one colour, its
    # diffuse, which is used for the specular sum too. The material's ambient colour is not used:
    # the model's `finish` function decides what ambient light does.
    linear: bool = False


_MATTE = ("ambient", "diffuse", "emission")
_COLORS = (*_MATTE, "specular")
_GLOSSY = (*_COLORS, "shininess")
_VARIANTS = ("cosine_highlight", "normalized")
_TOON = ("softness", "shadow_tint", "highlight_threshold", "rim", "rim_width", "silhouette")
_STEP = ("shade_color", "shading_toony", "shading_shift", "painted_shift")
_RIM = ("matcap", "rim", "rim_power", "rim_lift", "rim_mask", "rim_lighting")

MODELS: dict[str, Model] = {
    "lambert": Model("Lambert", "Kd N·L", (*_MATTE, "normalized")),
    "phong": Model("Phong", "Kd N·L + Ks (R·V)^n", (*_GLOSSY, *_VARIANTS)),
    "blinn_phong": Model("Blinn-Phong", "Kd N·L + Ks (N·H)^n", (*_GLOSSY, *_VARIANTS)),
    "toon": Model("Toon", "Kd bands(N·L) + Ks step((N·H)^n)", (*_GLOSSY, *_TOON, "painted_shift")),
    "oren_nayar_blinn": Model(
        "Oren-Nayar-Blinn",
        "Kd N·L (A + B cos φ sin α tan β) + Ks (N·H)^n",
        (*_GLOSSY, "roughness", *_VARIANTS),
    ),
    "anisotropic": Model(
        "Anisotropic",
        "Kd N·L + Ks √(N·L / N·V) exp(-((H·X / αx)² + (H·Y / αy)²) / (N·H)²) / (4 αx αy)",
        (*_COLORS, "roughness_x", "roughness_y", "tangent", "rotation"),
    ),
    "strauss": Model(
        "Strauss",
        "Kd N·L (1 - m s)(1 - s³) + Cs rj (R·V)^(3 / (1 - s))",
        (*_MATTE, "smoothness", "metalness"),
    ),
    "metal": Model("Metal", "Kd N·L + π F D G / (4 N·V)", (*_COLORS, "roughness")),
    "translucent": Model(
        "Translucent",
        "Kd N·L + Kt (-N·L) + Ks (N·H)^n",
        (*_GLOSSY, "translucency", *_VARIANTS),
    ),
    "gooch": Model(
        "Gooch",
        "mix(cool + α Kd, warm + β Kd, (1 + N·L) / 2) + Ks (R·V)^n",
        (*_GLOSSY, "cool", "warm", "cool_mix", "warm_mix"),
    ),
    "color_index": Model(
        "Color Index",
        "palette[min(a + d (1 - s)(dm - a) + s (sm - a), sm)]",
        ("shininess", "color_indexes"),
    ),
    "mtoon": Model(
        "MToon",
        "mix(shade, Kd, linearstep(toony - 1, 1 - toony, N·L + shift)) + matcap + rim",
        ("diffuse", "emission", *_STEP, *_RIM),
        linear=True,
    ),
}

# The parameters that all models share. They act on a pixel after it is lit.
SURFACE_PARAMETERS = ("alpha", "blend", "alpha_cutoff", "cull_back")
