"""The helper nodes of a material's samplers: those that give coordinates, and the normal map's."""

import bpy
from bpy.types import Node, NodeSocket

from ..data import mipmaps, sockets
from ..nodes import coordinates, group_ids, surface
from ..nodes.graph import find_socket
from ..nodes.images import image_of, is_sampler, options_of, sampler
from . import roles
from .choices import Choices
from .stages import stage


def up_of(matcap_place: Node) -> str:
    """Return the up axis, "y" or "z", of the node that gives a matcap its coordinates."""
    return group_ids.of(matcap_place.node_tree)["up"]


def arrange(material: bpy.types.Material, choices: Choices) -> None:
    """Add or remove the helper nodes to suit the samplers, and link any inputs that are free."""
    ours, in_osl = roles.nodes(material), choices.osl
    normals = ours.get("normal_map")
    uv_map = options_of(normals.node_tree).uv_map if normals else ""
    stage(material, "normal_space", coordinates.normal_map(uv_map, in_osl) if normals else None)
    sphere = "sphere_map" in ours or None
    stage(
        material,
        "sphere_place",
        sphere and coordinates.sphere(choices.place, in_osl, choices.two_sided),
    )
    function = sphere and surface.sphere_function(choices.sphere_mode, in_osl)
    stage(material, "sphere_function", function)
    for side in roles.SIDES:
        place = ours.get(f"{side}_matcap_place")
        matcap = ours.get(f"{side}_matcap_map")
        up = up_of(place) if place else "z"
        wanted = coordinates.matcap(up, in_osl, choices.two_sided) if matcap else None
        stage(material, f"{side}_matcap_place", wanted)
    stage(material, "motion", coordinates.motion() if choices.uv_animation else None)
    if not choices.uv_animation:
        stage(material, "uv_mask", None)
    fit_samplers(material, choices)
    _link(material)


def fit_samplers(material: bpy.types.Material, choices: Choices) -> None:
    """Give each sampler the group for its image's present size, moving UVs and affine mapping."""
    ours = roles.nodes(material)
    for role, node in ours.items():
        image = image_of(node.node_tree) if is_sampler(node) else None
        if image and image.size[0]:
            how = options_of(node.node_tree)
            moving = "motion" in ours and how.projection == "uv" and role != "uv_mask"
            how = how._replace(moving=moving, affine=choices.affine and how.projection == "uv")
            if not mipmaps.fits(image):
                how = how._replace(mipmaps="none")
            stage(material, role, sampler(image, how))


def samplers(material: bpy.types.Material) -> dict[str, Node]:
    """Return the material's sampler nodes, by role."""
    return {role: node for role, node in roles.nodes(material).items() if is_sampler(node)}


def uv_maps_on_triangles(material: bpy.types.Material) -> frozenset[str]:
    """Return the UV maps for which the material's samplers need the faces modifier."""
    options = (options_of(node.node_tree) for node in samplers(material).values())
    return frozenset(each.uv_map for each in options if each.needs_triangles)


def _link(material: bpy.types.Material) -> None:
    """Link the helper nodes to the samplers and models, leaving existing links as they are."""
    ours = roles.nodes(material)

    def link(start: str, output: str, end: str, key: str) -> None:
        if start in ours and end in ours and key in ours[end].inputs:
            socket = ours[end].inputs[key]
            if not socket.is_linked:
                material.node_tree.links.new(ours[start].outputs[output], socket)

    link("normal_map", "Color", "normal_space", "Color")
    link("sphere_place", "Place", "sphere_map", "Place")
    link("sphere_map", "Color", "sphere_function", "Sphere Map")
    for role in ("bump_normal", *roles.SIDES):
        link("normal_space", "Normal", role, "Normal")
    for side in roles.SIDES:
        link(f"{side}_matcap_place", "Place", f"{side}_matcap_map", "Place")
    for role in ours if "motion" in ours else ():
        link("motion", "Motion", role, "Motion")


def normals(ours: dict[str, Node]) -> list[tuple[NodeSocket | None, NodeSocket]]:
    """Pair the Normal input of each sphere map or matcap look-up with what should feed it.

    Each pair is the output that gives that side's model its normal, or None, and then the input.
    """
    places = [("front", "sphere_place"), *((side, f"{side}_matcap_place") for side in roles.SIDES)]
    pairs = []
    for side, role in places:
        if side in ours and role in ours and "Normal" in ours[role].inputs:
            own: NodeSocket = ours[side].inputs.get("Normal")
            pairs.append((own and sockets.source(own), find_socket(ours[role].inputs, "normal")))
    if "front" in ours and "surface" in ours and "Ray Normal" in ours["surface"].inputs:
        own = ours["front"].inputs.get("Normal")
        pairs.append((own and sockets.source(own), ours["surface"].inputs["Ray Normal"]))
    return pairs


def follow_normals(material: bpy.types.Material) -> None:
    """Link the sphere map, the matcap and traced rays to the normal that lights the surface."""
    links = material.node_tree.links
    for start, end in normals(roles.nodes(material)):
        if start is None and end.is_linked:
            links.remove(end.links[0])
        elif start != sockets.source(end):
            links.new(start, end)
