"""Giving a material the nodes that its choices need, while keeping all of the user's edits."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import NodeTree

from ...scene import InputError, Material, cel
from ...scene.errors import shown, suggest
from ...scene.parameters import parameters
from ..data import compat, images, properties, sockets
from ..nodes import layout, passes, shading, surface
from ..nodes.images import image_of, palette_place
from ..nodes.physical import shading as physical_shading
from ..nodes.physical import surface as physical_surface
from ..nodes.variant import PASSES, Variant
from . import culling, cut_faces, face_map, lookups, mirrors, mtoon_shade, outline, ramps, roles
from .choices import SHARED, Choices, choices_of, is_ours, store
from .stages import same, stage

_BLENDS = "classic_blends"


def change(material: bpy.types.Material, **changes: Any) -> None:
    """Change some of a material's choices, such as `model="toon"` or `shading="gouraud"`.

    A material that is not ours becomes so; its own nodes stay, unlinked from the output. A
    textured material that becomes MToon keeps its texture on the shaded side.
    """
    for key, value in changes.items():
        if key in SHARED or (key == "back_model" and value):
            parameters(Material)[key.removeprefix("back_")].checked(key, value)
        elif not hasattr(Choices, key):
            raise InputError(f"{shown(key)} is not a choice; {suggest(key, vars(Choices()))}")
    old = choices_of(material) if is_ours(material) else Choices()
    arrange(material, replace(old, **changes))
    becomes_mtoon = changes.get("model") == "mtoon" != old.model
    if becomes_mtoon and roles.socket(material, "diffuse").is_linked:
        mtoon_shade.start(material)


def refresh(material: bpy.types.Material) -> None:
    """Update nodes and settings after an edit, such as to a toon band, alpha or an image's size."""
    ours = roles.nodes(material)
    newer = material.get(properties.VERSION_KEY, 0) > properties.FORMAT_VERSION
    if newer or material.library or not {"front", "surface"} <= ours.keys():
        return
    mirrors.let_unused_mirror_show_world(material)
    other_mirror = mirrors.held_kind(material) != mirrors.wanted_kind(
        material, choices_of(material)
    )
    if other_mirror or outline.is_outlined(material) != outline.is_drawn(material):
        arrange(material, choices_of(material))
        ours = roles.nodes(material)
    for side in roles.SIDES:
        ramp, model = ours.get(f"{side}_ramp"), ours.get(side)
        ramp = ramp and ramps.holder(ramp)
        if ramp and model and len(ramps.band_sockets(model)) not in (0, 2 * ramps.count(ramp)):
            arrange(material, choices_of(material))
            return
    _update_blending(material)
    culling.update_backface_culling(material)
    if "texture_function" in ours and (
        function := _texture_function(material, choices_of(material))
    ):
        stage(material, "texture_function", function)
    lookups.fit_samplers(material, choices_of(material))
    face_map.update_mirror(material)
    lookups.follow_normals(material)


def arrange(material: bpy.types.Material, choices: Choices) -> None:
    """Add, replace, remove and link a material's nodes to suit `choices`, and store the choices."""
    with outline.set_aside(material):
        _arrange(material, choices)


def _arrange(material: bpy.types.Material, choices: Choices) -> None:
    tree, new = compat.node_tree(material), not is_ours(material)
    # The cut normal node occupies the Normal input, which other nodes may need. So it is removed
    # here, and put back at the end if it is still needed.
    stage(material, cut_faces.ROLE, None)
    before = roles.nodes(material)
    output = before.get("output") or tree.get_output_node("ALL")
    output = output or roles.add(material, "output", "ShaderNodeOutputMaterial")
    output[roles.KEY] = "output"

    _palette(material, choices.model == "color_index")
    for side, model in zip(roles.SIDES, (choices.model, choices.back_model), strict=True):
        if model:
            _model(material, side, model, choices)
    sides = physical_surface.sides if choices.physical else surface.sides
    stage(material, "sides", sides() if choices.back_model else None)
    stage(material, "texture_function", _texture_function(material, choices))
    last = physical_surface.group() if choices.physical else mirrors.surface_for(material, choices)
    if choices.writes_passes:
        last = passes.surface(last, choices.texture_mode if "texture" in before else "")
    stage(material, "surface", last)
    stage(material, "hull", physical_surface.unseen_by_light() if roles.HULL in material else None)

    lookups.arrange(material, choices)
    face_map.update_mirror(material)

    ours = roles.nodes(material)
    for start, end in roles.wiring(ours):
        linked = end.links[0].from_socket if end.is_linked else None
        # A link from a node of the user's is their edit, and stays.
        if linked != start and (new or not linked or linked.node.get(roles.KEY) in roles.STAGES):
            tree.links.new(start, end)
    if ours.keys() != before.keys():
        tidy(material)
    if new and hasattr(material, "cycles"):
        # The Emission shader only shows a lit colour. Sampling it as a lamp would cost time and
        # light nothing.
        material.cycles.emission_sampling = "NONE"
    was_traced = mirrors.is_traced(material)
    store(material, choices)
    mirrors.update_settings(material, was_traced)
    _update_blending(material)
    culling.update_backface_culling(material)
    lookups.follow_normals(material)


def tidy(material: bpy.types.Material) -> None:
    """Lay our nodes out to the left of the Material Output."""
    ours = roles.nodes(material)
    x, y = ours.pop("output").location
    unlinked = [
        ours.pop(role) for role in list(ours) if not any(s.is_linked for s in ours[role].outputs)
    ]
    layout.place_before(material.node_tree, ours.values(), x - layout.GAP, y)
    left = ours["front"].location.x
    for node in unlinked:
        node.location = (left, y + layout.height(node) + layout.GAP)
        left += node.width + layout.GAP


def _model(material: bpy.types.Material, side: str, model: str, choices: Choices) -> None:
    """Give one side the group node of its model, and connect its toon ramp if it has one."""
    ramp = ramps.ensure(material, side) if model == "toon" else None
    shadowed = choices.receive_shadows or choices.physical
    variant = Variant(model, ramps.count(ramp) if ramp else 0, choices.osl, shadowed)
    if choices.physical:
        mode = choices.texture_mode if roles.find(material, "texture") else ""
        palette = roles.find(material, "palette") if model == "color_index" else None
        group = physical_shading.group(
            variant, choices.place, choices.paint, mode, getattr(palette, "image", None)
        )
    else:
        has_face_map = side == "front" and roles.find(material, face_map.ROLE) is not None
        features = cel.features(model, choices, has_face_map)
        features += (PASSES,) * (choices.writes_passes and side == "front")
        variant = replace(variant, features=features)
        group = shading.group(
            variant,
            choices.place,
            choices.paint,
            choices.two_sided,
            choices.affine,
            choices.baked_light,
        )
    old = roles.find(material, side)
    if old is not None and same(old.node_tree, group):
        return
    if old is not None:
        ramps.disconnect(old)
    node = stage(material, side, group)
    if ramp:
        ramps.connect(material, ramp, node)


def _texture_function(material: bpy.types.Material, choices: Choices) -> NodeTree | None:
    """Return the group that applies the material's texture, or None if it has no texture."""
    texture = roles.find(material, "texture")
    if texture is None:
        return None
    image = image_of(texture.node_tree)
    with_alpha = image is not None and images.has_alpha(image)
    return surface.texture_function(choices.texture_mode, with_alpha, choices.osl)


def _palette(material: bpy.types.Material, wanted: bool) -> None:
    """Add the nodes that look a colour index up in the palette, or remove the look-up."""
    place = stage(material, "palette_place", palette_place() if wanted else None)
    if not wanted:
        return
    node = roles.find(material, "palette")
    if node is None:
        node = roles.add(material, "palette", "ShaderNodeTexImage")
        node.label, node.interpolation, node.extension = "Palette", "Closest", "EXTEND"
        colors = [[(*color, 1) for color in Material.palette]]
        node.image = images.generate(f"{material.name} Palette", np.array(colors))
    if node.image:
        place.inputs["Entries"].default_value = node.image.size[0]


def _update_blending(material: bpy.types.Material) -> None:
    """Have EEVEE blend the material if it may be see-through.

    The render method is set only when that changes, so a user's own choice stays.
    """
    ours, choices = roles.nodes(material), choices_of(material)
    sides = roles.SIDES if choices.back_model else roles.SIDES[:1]
    alphas = [ours[side].inputs["Alpha"] for side in sides if side in ours]
    see_through = any(a.default_value < 1 or a.is_linked or sockets.curves(a) for a in alphas)
    see_through = see_through or (choices.color_multiplies and choices.color_material != "none")
    image = image_of(ours["texture"].node_tree) if "texture" in ours else None
    if image and choices.texture_mode != "decal":
        see_through = images.see_through(image) or see_through
    blends = bool(see_through and ours["surface"].inputs["Blend"].default_value)
    if blends != material.get(_BLENDS, False):
        material[_BLENDS] = blends
        material.surface_render_method = "BLENDED" if blends else "DITHERED"
    cut_faces.update_normal_node(material)
