"""Making a material's nodes fit its choices, and losing nothing that the user put there."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Node, NodeTree

from ...scene import MODELS, InputError, Material
from ...scene.errors import shown, suggest
from ...scene.parameters import parameters
from ..data import compat, images, properties, sockets
from ..nodes import layout, library, shading, surface
from ..nodes.graph import Graph, key_of
from ..nodes.images import image_of, options_of, palette_place, sampler
from ..nodes.physical import shading as physical_shading
from ..nodes.physical import surface as physical_surface
from ..nodes.variant import Variant
from . import ramps, roles
from .choices import SHARED, Choices, choices_of, is_ours, store

_BLENDS = "classic_blends"


def change(material: bpy.types.Material, **changes: Any) -> None:
    """Change some of a material's choices, such as `model="toon"` or `shading="gouraud"`.

    A material that is not ours becomes so; its own nodes stay, unlinked from the output.
    """
    for key, value in changes.items():
        if key in SHARED or (key == "back_model" and value):
            parameters(Material)[key.removeprefix("back_")].checked(key, value)
        elif not hasattr(Choices, key):
            raise InputError(f"{shown(key)} is not a choice; {suggest(key, vars(Choices()))}")
    old = choices_of(material) if is_ours(material) else Choices()
    arrange(material, replace(old, **changes))


def refresh(material: bpy.types.Material) -> None:
    """Follow the edits that need other nodes or settings: a toon band, alpha, an image's size."""
    ours = roles.nodes(material)
    newer = material.get(properties.VERSION_KEY, 0) > properties.FORMAT_VERSION
    if newer or material.library or not {"front", "surface"} <= ours.keys():
        return
    for side in roles.SIDES:
        ramp, model = ours.get(f"{side}_ramp"), ours.get(side)
        if ramp and model and len(ramps.band_sockets(model)) not in (0, 2 * ramps.count(ramp)):
            arrange(material, choices_of(material))
            return
    for role, node in ours.items():
        if library.id_of(getattr(node, "node_tree", None)).startswith("image:"):
            image = image_of(node.node_tree)
            if image and image.size[0]:
                stage(material, role, sampler(image, *options_of(node.node_tree)))
    _follow_alpha(material)


def arrange(material: bpy.types.Material, choices: Choices) -> None:
    tree, new = compat.node_tree(material), not is_ours(material)
    before = roles.nodes(material)
    output = before.get("output") or tree.get_output_node("ALL")
    output = output or roles.add(material, "output", "ShaderNodeOutputMaterial")
    output[roles.KEY] = "output"

    _palette(material, choices.model == "color_index")
    for side, model in zip(roles.SIDES, (choices.model, choices.back_model), strict=True):
        if model:
            _model(material, side, model, choices)
    texture = None
    if "texture" in before:
        image = image_of(before["texture"].node_tree)
        with_alpha = image is not None and images.has_alpha(image)
        texture = surface.texture_function(choices.texture_mode, with_alpha, choices.osl)
    sides = physical_surface.sides if choices.physical else surface.sides
    stage(material, "sides", sides() if choices.back_model else None)
    stage(material, "texture_function", texture)
    last = physical_surface.group() if choices.physical else surface.surface(choices.osl)
    stage(material, "surface", last)
    stage(material, "hull", physical_surface.unseen_by_light() if roles.HULL in material else None)

    ours = roles.nodes(material)
    for start, end in roles.wiring(ours):
        linked = end.links[0].from_socket if end.is_linked else None
        # A link from a node of the user's is their edit, and stays.
        if linked != start and (new or not linked or linked.node.get(roles.KEY) in roles.STAGES):
            tree.links.new(start, end)
    if ours.keys() != before.keys():
        tidy(material)
    if new and hasattr(material, "cycles"):
        # The surface only looks lit; sampling it as a lamp would cost time and light nothing.
        material.cycles.emission_sampling = "NONE"
    store(material, choices)
    _follow_alpha(material)


def tidy(material: bpy.types.Material) -> None:
    """Lay our nodes out before the output."""
    ours = roles.nodes(material)
    x, y = ours.pop("output").location
    aside = [
        ours.pop(role) for role in list(ours) if not any(s.is_linked for s in ours[role].outputs)
    ]
    layout.place_before(material.node_tree, ours.values(), x - layout.GAP, y)
    left = ours["front"].location.x
    for node in aside:
        node.location = (left, y + layout.height(node) + layout.GAP)
        left += node.width + layout.GAP


def stage(material: bpy.types.Material, role: str, group: NodeTree) -> Node | None:
    """The node with a role, now of this group; with None, it is removed."""
    tree, old = material.node_tree, roles.find(material, role)
    if old is not None and group is not None and _same(old.node_tree, group):
        return old
    node = None
    if group is not None:
        node = roles.add(material, role, "ShaderNodeGroup")
        node.node_tree, node.width, node.show_options = group, 200, False
    name = role.replace("_", " ").title()
    if old is not None:
        if node is not None:
            _take_over(material, role, old, node)
        name = old.name
        tree.nodes.remove(old)
    if node is not None:
        node.name = name
    return node


def _same(held: NodeTree, group: NodeTree) -> bool:
    """A user's own copy of a group counts as that group."""
    same_id = library.id_of(held) == library.id_of(group)
    return same_id and image_of(group) in (None, image_of(held))


def _take_over(material: bpy.types.Material, role: str, old: Node, new: Node) -> None:
    """Move values, links and keyframes to a new node; those it has no socket for are set aside."""
    new.parent, new.location, new.label = old.parent, old.location, old.label
    unused = roles.find(material, f"{role}_unused")
    for socket in new.inputs:
        holder = next((n for n in (old, unused) if n and socket.name in n.inputs), None)
        if holder:
            sockets.move(holder.inputs[socket.name], socket)
    for socket in old.inputs if role in roles.SIDES else ():
        declared = _ALL.get(key_of(socket.name))
        if declared and socket.name not in new.inputs:
            at_default = declared.default is None or np.allclose(
                sockets.value_of(socket), declared.default
            )
            if unused or socket.is_linked or sockets.curves(socket) or not at_default:
                unused = stage(material, f"{role}_unused", _unused())
                sockets.move(socket, unused.inputs[socket.name])
    for socket in old.outputs:
        for end in [link.to_socket for link in socket.links] if socket.name in new.outputs else ():
            material.node_tree.links.new(new.outputs[socket.name], end)


_ALL = {
    **{key: parameters(Material)[key] for model in MODELS.values() for key in model.parameters},
    "normal": shading.NORMAL,
    "world_tangent": shading.WORLD_TANGENT,
}


def _unused() -> NodeTree:
    def build(graph: Graph) -> None:
        graph.tree.description = "Keeps values, links and keyframes that this model has no use for"
        panel = graph.tree.interface.new_panel("Kept for other models", default_closed=True)
        for key, declared in _ALL.items():
            graph.declare(key, declared, panel)

    return library.ensure("unused", ".Classic Unused", build)


def _model(material: bpy.types.Material, side: str, model: str, choices: Choices) -> None:
    ramp = ramps.ensure(material, side) if model == "toon" else None
    shadowed = choices.receive_shadows or choices.physical
    variant = Variant(model, ramps.count(ramp) if ramp else 0, choices.osl, shadowed)
    if choices.physical:
        mode = choices.texture_mode if roles.find(material, "texture") else ""
        palette = roles.find(material, "palette") if model == "color_index" else None
        group = physical_shading.group(
            variant, choices.place, choices.color_material, mode, getattr(palette, "image", None)
        )
    else:
        group = shading.group(variant, choices.place, choices.color_material)
    old = roles.find(material, side)
    if old is not None and _same(old.node_tree, group):
        return
    if old is not None:
        ramps.disconnect(old)
    node = stage(material, side, group)
    if ramp:
        ramps.connect(material, ramp, node)


def _palette(material: bpy.types.Material, wanted: bool) -> None:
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


def _follow_alpha(material: bpy.types.Material) -> None:
    """EEVEE blends only when told to. Only a change is followed, so a user's own choice stays."""
    ours, choices = roles.nodes(material), choices_of(material)
    sides = roles.SIDES if choices.back_model else roles.SIDES[:1]
    alphas = [ours[side].inputs["Alpha"] for side in sides if side in ours]
    clear = any(a.default_value < 1 or a.is_linked or sockets.curves(a) for a in alphas)
    image = image_of(ours["texture"].node_tree) if "texture" in ours else None
    if image and choices.texture_mode != "decal":
        clear = clear or images.see_through(image)
    blends = bool(clear and ours["surface"].inputs["Blend"].default_value)
    if blends != material.get(_BLENDS, False):
        material[_BLENDS] = blends
        material.surface_render_method = "BLENDED" if blends else "DITHERED"
