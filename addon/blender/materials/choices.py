"""The choices that decide which nodes a material has."""

from dataclasses import dataclass, fields
from typing import Any

import bpy

from ...scene import Material
from ..data import properties
from ..nodes.shading import Paint

KEY = "classic_choices"


@dataclass(frozen=True)
class Choices:
    """The settings that decide a material's nodes.

    Fields that `Material` has too mean the same there.
    """

    model: str = Material.model
    shading: str = Material.shading
    provoking_vertex: bool = False
    physical: bool = False
    color_material: str = Material.color_material
    texture_mode: str = Material.texture_mode
    # The model of the back material; empty if there is none.
    back_model: str = ""
    osl: bool = False
    receive_shadows: bool = True
    color_multiplies: bool = False
    color_encode: bool = False
    sphere_mode: str = Material.sphere_mode
    # Whether there is a node that scrolls and turns the UVs.
    uv_animation: bool = False
    two_sided: bool = False
    shade_once: bool = False
    rim_from_lamps: bool = False
    hatching: str = Material.hatching
    hatch_space: str = Material.hatch_space
    # Whether an exact material writes AOVs for compositing.
    passes: bool = False
    traced: bool = False
    mirrors_world: bool = True
    affine: bool = False
    # These two follow the scenes and the meshes that use the material; see `used_for`.
    few_colors: bool = False
    baked_light: bool = False

    @property
    def paint(self) -> Paint:
        return Paint(self.color_material, self.color_multiplies, self.color_encode)

    @property
    def writes_passes(self) -> bool:
        """Whether the material has nodes for AOVs. Cycles writes no AOV under OSL."""
        return self.passes and not (self.physical or self.osl)

    @property
    def place(self) -> str:
        """One of `nodes.shading.PLACES`."""
        return "provoking" if self.shading == "flat" and self.provoking_vertex else self.shading

    def shared(self) -> dict[str, Any]:
        """Return the choices that `Material` has too."""
        return {key: getattr(self, key) for key in SHARED}


SHARED = tuple(each.name for each in fields(Choices) if hasattr(Material, each.name))


def is_ours(material: bpy.types.Material) -> bool:
    return material is not None and KEY in material


def choices_of(material: bpy.types.Material) -> Choices:
    """Return a classic material's stored choices. Any that are not stored take their defaults."""
    # Before format 3, a mirror with no image was black.
    stored = {"mirrors_world": False, **material[KEY]}
    known = (each for each in fields(Choices) if each.name in stored)
    return Choices(**{each.name: type(each.default)(stored[each.name]) for each in known})  # type: ignore[misc]


def is_exact(material: bpy.types.Material | None) -> bool:
    """Whether a material is ours and computes the lighting equation itself, with no BSDF."""
    return bool(material and is_ours(material) and not choices_of(material).physical)


def store(material: bpy.types.Material, choices: Choices) -> None:
    material[KEY] = vars(choices)
    # A material from an older file keeps its format version until it has been migrated.
    if properties.VERSION_KEY not in material:
        material[properties.VERSION_KEY] = properties.FORMAT_VERSION
