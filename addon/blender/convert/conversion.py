"""Giving one of Blender's own materials an exact surface, and taking it off again.

The exact surface has a Material Output of its own, so no node or link of the original changes.
"""

from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Node, NodeSocket, NodeTree

from ...scene import InputError
from .. import materials
from ..data import compat, sockets
from ..data.drivers import undrive
from ..materials import assembled, roles
from ..materials.arrange import tidy
from ..nodes import layout
from ..nodes.graph import Graph, Value
from . import guess, principled, products, ungroup
from .products import Product, product_of, unassociated

# A custom property of the material: the settings that it had before it was converted.
_SETTINGS_BEFORE = "classic_before"
# A custom property of each original Material Output: its target, and whether it was active.
_OUTPUT_BEFORE = "classic_was"
_ROLE = "conversion"


def _output(material: bpy.types.Material) -> Node | None:
    tree = material.node_tree
    return tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE")


def _surface(surface: NodeSocket) -> tuple[Node | None, NodeSocket | None]:
    """Return the shader node that feeds a socket and its alpha input, or (None, None) if none does.

    The shader may be mixed with a Transparent BSDF, as in glTF's unlit materials. The mix factor is
    then the alpha, unless it is Is Camera Ray.
    """
    fed, alpha = sockets.source(surface), None
    while fed and fed.node.type == "MIX_SHADER" and not fed.node.mute:
        factor, first_input, shader = fed.node.inputs
        first, factor_source = sockets.source(first_input), sockets.source(factor)
        for_camera = factor_source and factor_source.name == "Is Camera Ray"
        if not (first and first.node.type == "BSDF_TRANSPARENT") or (alpha and not for_camera):
            break
        fed, alpha = sockets.source(shader), alpha if for_camera else factor
    if not fed or fed.node.type not in principled.KINDS or fed.node.mute:
        return None, None
    own_alpha: NodeSocket | None = fed.node.inputs.get("Alpha")
    if alpha and own_alpha and (own_alpha.is_linked or own_alpha.default_value < 1):
        return None, None
    return fed.node, alpha or own_alpha


def _traced(surface: NodeSocket) -> tuple[Node, NodeSocket | None, list[str]]:
    """Return the shader to convert, its alpha input, and a note if it had to be guessed.

    This may add nodes: copies of those in groups, or a stand-in for a shader that is not found.
    """
    shader, alpha = _surface(surface)
    if shader is None:
        ungrouped = surface.id_data.nodes.new("ShaderNodeAddShader").inputs[0]
        ungroup.Copier(surface.id_data).feed(ungrouped, surface)
        shader, alpha = _surface(ungrouped)
    if shader:
        return shader, alpha, []
    shader, note = guess.stand_in(surface)
    return shader, shader.inputs["Alpha"], [note]


def _keep_those_in_use(tree: NodeTree, added: list[Node]) -> None:
    """Of the nodes that `_traced` added, mark as ours those that feed others, and drop the rest."""
    feeders: dict[Node, list[Node]] = {}
    for link in tree.links:
        feeders.setdefault(link.to_node, []).append(link.from_node)
    used = [each for each in tree.nodes if each not in added]
    for node in used:
        used += [each for each in feeders.get(node, ()) if each not in used]
    for index, node in enumerate(added):
        if node in used:
            node[roles.KEY] = f"{_ROLE}_copy_{index}"
        else:
            tree.nodes.remove(node)


def made(node: Node) -> bool:
    """Whether a node is one of those that work out a converted material's parameters."""
    return str(node.get(roles.KEY, "")).startswith(_ROLE)


def can_convert(material: bpy.types.Material) -> bool:
    """Whether a material has one Principled, Diffuse or Emission node, or a colour to guess from.

    The nodes may be inside groups.
    """
    if material is None or material.library or materials.is_ours(material):
        return False
    output = compat.uses_nodes(material) and _output(material)
    if not output:
        return False
    surface = output.inputs["Surface"]
    if _surface(surface)[0]:
        return True
    return not assembled.uses_our_groups(material.node_tree) and guess.is_possible(surface)


def can_restore(material: bpy.types.Material) -> bool:
    if material is None or material.library or _SETTINGS_BEFORE not in material:
        return False
    return any(_OUTPUT_BEFORE in node for node in material.node_tree.nodes)


def convert(material: bpy.types.Material, on_screen: bool, matte: bool = False) -> list[str]:
    """Give a material an exact surface, and return notes on what is lost.

    With `on_screen` the new parameters are screen values, and otherwise linear light. With `matte`
    the material becomes Lambert. Raise InputError if the material cannot be converted.
    """
    if not can_convert(material):
        raise InputError(f'material "{material.name}" cannot be converted: {_why_not(material)}')
    tree, old_output = material.node_tree, _output(material)
    material[_SETTINGS_BEFORE] = {"surface_render_method": material.surface_render_method}
    if hasattr(material, "cycles"):
        material[_SETTINGS_BEFORE]["emission_sampling"] = material.cycles.emission_sampling
    outputs = [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]
    for node in outputs:
        node[_OUTPUT_BEFORE] = {"target": node.target, "active": node.is_active_output}
    for node in outputs:
        # An output that targets one engine would take precedence over ours.
        node.target = "ALL"
    right = max(node.location.x + node.width for node in tree.nodes if not node.parent)
    output = roles.add(material, "output", "ShaderNodeOutputMaterial")
    output.is_active_output = True
    for name in ("Volume", "Displacement"):
        if fed := sockets.source(old_output.inputs[name]):
            tree.links.new(fed, output.inputs[name])

    before = set(tree.nodes)
    try:
        shader, alpha, notes = _traced(old_output.inputs["Surface"])
        added = [each for each in tree.nodes if each not in before]
        notes += _translate(material, shader, alpha, on_screen, matte)
        _keep_those_in_use(tree, added)
    except (ArithmeticError, InputError) as error:
        for node in set(tree.nodes) - before:
            tree.nodes.remove(node)
        restore(material)
        raise InputError(f'material "{material.name}" cannot be converted: {error}') from None
    materials.refresh(material)
    tidy(material)
    ours = roles.nodes(material).values()
    shift = right + 100 - min(node.location.x for node in ours)
    layout.move(tree, {node: (node.location.x + shift, node.location.y) for node in ours})
    return notes


def _translate(
    material: bpy.types.Material,
    shader: Node,
    alpha: NodeSocket | None,
    on_screen: bool,
    matte: bool,
) -> list[str]:
    """Add the classic nodes, and set their values and images from `shader`. Return the notes."""
    tree, before = material.node_tree, set(material.node_tree.nodes)
    graph = Graph(tree)
    model, values, maps = principled.parameters(graph, shader, material, on_screen, matte)
    painted = next((key for key, each in maps.items() if each.painted), "")
    if alpha:
        alpha, cutoff = products.cut_off(alpha)
        found = product_of(alpha, material)
        if found and (painted or not found.painted):
            values["alpha"], maps["alpha"] = float(found.factor[0]), found
        else:
            values["alpha"] = principled.value_of(graph, alpha)
        values |= {"alpha_cutoff": cutoff, "blend": False} if cutoff else {}
    if painted and values.get("alpha", 1) == 1 and not ("alpha" in maps and maps["alpha"].varies):
        # Otherwise the vertex colours' alpha, which the original ignores, would show.
        values["blend"] = False
    values["cull_back"] = material.use_backface_culling
    normal = _normal(material, shader, values, maps)
    for index, node in enumerate(each for each in tree.nodes if each not in before):
        node[roles.KEY] = f"{_ROLE}_{index}"

    mode = {"": "none", "emission": "emission"}.get(painted, "ambient_and_diffuse")
    paint = {"color_multiplies": bool(painted), "color_encode": bool(painted) and on_screen}
    materials.change(material, model=model, color_material=mode, **paint)
    for key, value in values.items():
        if isinstance(value, Value):
            tree.links.new(value.socket, materials.socket(material, key))
        elif value != sockets.value_of(socket := materials.socket(material, key)):
            # Blender looks over the whole file after each edit, even one that changes nothing.
            sockets.put(socket, value)
    for key, (_, image, texture, _) in maps.items():
        if image:
            encode = on_screen and key not in ("alpha", "normal_map")
            materials.set_texture(
                material, key, unassociated(image), replace(texture, encode=encode)
            )
    if "normal_map" in maps:
        materials.socket(material, "normal_strength").default_value = normal
    missing = {each.image.name for each in maps.values() if each.image and not each.image.size[0]}
    notes = [f'the image "{name}" is missing' for name in sorted(missing)]
    return notes + ([] if matte else principled.losses(shader))


def _normal(
    material: bpy.types.Material, shader: Node, values: dict[str, object], maps: dict[str, Product]
) -> float:
    """Carry over whatever feeds the shader's Normal input.

    A plain normal map is added to `maps`, and its strength is returned. Any other link is added to
    `values`, and the result is 0.
    """
    fed = "Normal" in shader.inputs and sockets.source(shader.inputs["Normal"])
    if not fed:
        return 0.0
    node = fed.node
    is_opengl_map = node.type == "NORMAL_MAP" and getattr(node, "convention", "OPENGL") == "OPENGL"
    if (
        is_opengl_map
        and node.space == "TANGENT"
        and not (node.mute or node.inputs["Strength"].is_linked)
    ):
        found = product_of(node.inputs["Color"], material)
        # The FBX importer gives every material such a node, with no image.
        if found and not found.varies and np.allclose(found.factor, (0.5, 0.5, 1)):
            return 0.0
        plain = found and found.texture and not found.painted and (found.factor == 1).all()
        if plain and node.uv_map in ("", found.texture.uv_map):
            maps["normal_map"] = found
            return float(node.inputs["Strength"].default_value)
    values["normal"] = Value(Graph(material.node_tree), fed)
    return 0.0


def _why_not(material: bpy.types.Material) -> str:
    """Return the reason why a material cannot be converted."""
    if material.library:
        return "it is linked from another file"
    if materials.is_ours(material):
        return "it is a classic material already"
    return "its surface is not one Principled BSDF, Diffuse BSDF or Emission node, and has no image"


def restore(material: bpy.types.Material) -> None:
    """Remove our nodes and properties, and restore the original outputs and settings.

    Nodes that the user has added since the conversion stay.
    """
    if not can_restore(material):
        raise InputError(f'material "{material.name}" has no original to go back to')
    tree, before = material.node_tree, material[_SETTINGS_BEFORE]
    for node in [node for node in tree.nodes if roles.KEY in node]:
        undrive(tree, node.path_from_id())
        tree.nodes.remove(node)
    outputs = [node for node in tree.nodes if _OUTPUT_BEFORE in node]
    for node in outputs:
        node.target = node[_OUTPUT_BEFORE]["target"]
    for node in outputs:
        if node.pop(_OUTPUT_BEFORE)["active"]:
            node.is_active_output = True
    material.surface_render_method = before["surface_render_method"]
    if "emission_sampling" in before and hasattr(material, "cycles"):
        material.cycles.emission_sampling = before["emission_sampling"]
    for key in [key for key in material.keys() if key.startswith("classic_")]:  # noqa: SIM118
        del material[key]
    material.update_tag()
