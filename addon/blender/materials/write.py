"""Making Blender materials from `Material` descriptions."""

from collections.abc import Mapping

import bpy
import numpy as np

from ...scene import MODELS, Material, cel
from ...scene.parameters import label
from ...scene.picture import to_linear
from ..data import compat, sockets
from ..nodes.graph import key_of
from ..nodes.mirrors import GLASS_INPUTS
from ..nodes.surface import SURFACE_INPUTS
from . import color_spaces, outline, ramps, roles, untouched
from .arrange import arrange, refresh
from .choices import SHARED, Choices, choices_of, is_ours
from .textures import set_palette, with_pixels, write_textures


def new(name: str, described: Material | None = None, linear: bool = False) -> bpy.types.Material:
    """Make a classic material. With `linear`, its colour images are decoded to linear light."""
    described = described or Material()
    kind = _copy_key(described)
    if kind and (first := untouched.find(kind)):
        return _copy(first, name, described)
    material = bpy.data.materials.new(name)
    try:
        compat.node_tree(material).nodes.clear()
        write(material, described, linear)
    except BaseException:
        bpy.data.materials.remove(material)
        raise
    if kind:
        untouched.remember(kind, material)
    return material


def new_many(
    described: Mapping[str, Material], linear: bool = False
) -> dict[str, bpy.types.Material]:
    """Make a classic material for each description, and return them by the same names."""
    return {name: new(name or "Material", each, linear) for name, each in described.items()}


def _copy(first: bpy.types.Material, name: str, described: Material) -> bpy.types.Material:
    """Copy an unedited material of the same kind, and give the copy these parameters.

    This is much faster than building the nodes again.
    """
    copy = first.copy()
    copy.name, copy.diffuse_color = name, _viewport_color(described)
    inputs = roles.find(copy, "front").inputs
    numbers: list[float] = []
    for socket in inputs:
        value = getattr(described, key_of(socket.name), 0 if socket.type == "VALUE" else (0, 0, 0))
        numbers += (
            (*value, 1)[: 3 + (socket.type == "RGBA")] if isinstance(value, tuple) else [value]
        )
    inputs.foreach_set("default_value", [float(number) for number in numbers])
    return copy


def _copy_key(each: Material) -> tuple[object, ...] | None:
    """Return a key that is equal for materials that differ only in their model's socket values.

    It is None for a material that cannot be made by copying, such as one with images.
    """
    own = (getattr(each, key) for key in MODELS[each.model].parameters)
    negative = any(min(value) < 0 for value in own if isinstance(value, tuple))
    keys = ("maps", "back", "outline", "uv_moves", "color_space", "traced", *roles.WHOLE_IMAGES)
    extras = (getattr(each, key) for key in keys)
    if negative or any(extras) or each.physical or each.model in ("toon", "color_index"):
        return None
    return (each.alpha < 1, *(getattr(each, key) for key in (*SHARED, *SURFACE_INPUTS)))


def _viewport_color(described: Material) -> tuple[float, ...]:
    return (*to_linear(np.clip(described.diffuse, 0, 1)), described.alpha)


def write(material: bpy.types.Material, described: Material, linear: bool = False) -> None:
    """Give a material these values. Its links stay, and so do images that `described` lacks."""
    described = with_pixels(described, linear)
    in_osl = is_ours(material) and choices_of(material).osl
    shared = {key: getattr(described, key) for key in SHARED}
    shared["passes"] = is_ours(material) and choices_of(material).passes
    back = described.back
    sides = {"front": described} | ({"back": back} if back else {})
    compat.node_tree(material)
    for side, values in sides.items():
        if values.model == "toon":
            ramps.write(ramps.ensure(material, side), values.bands)
    shared |= {"back_model": back.model if back else "", "uv_animation": described.uv_moves}
    outline.write(material, described)
    arrange(material, Choices(**shared, osl=in_osl))

    ours = roles.nodes(material)
    for side, values in sides.items():
        for key in (*MODELS[values.model].parameters, "alpha"):
            sockets.put(ours[side].inputs[label(key)], getattr(values, key))
    for key in SURFACE_INPUTS:
        sockets.put(ours["surface"].inputs[label(key)], getattr(described, key))
    for key in GLASS_INPUTS:
        if socket := roles.socket(material, key):
            sockets.put(socket, getattr(described, key))
    write_textures(material, described, sides, linear)
    for side, values in sides.items():
        for key in cel.PARAMETERS if values.model == "toon" else ():
            socket = roles.socket(material, key, side)
            # A face map that `described` lacks stays, so its axes must stay too.
            if socket and (described.face_map or key not in cel.FACE_PARAMETERS):
                sockets.put(socket, getattr(values, key))
    if described.model == "color_index":
        set_palette(material, described.palette)
    material.diffuse_color = _viewport_color(described)
    if described.color_space:
        color_spaces.put(material, described.color_space)
    refresh(material)
