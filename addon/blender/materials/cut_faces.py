"""The node that a see-through material needs where its faces are cut to be put in order.

`nodes.face_order` does the cutting, for EEVEE renders. An opaque material has no such node.
"""

import bpy

from ..data import compat
from ..nodes import coordinates, layout
from . import roles
from .choices import choices_of, is_ours
from .stages import stage

ROLE = "cut_normal"


def may_be_cut(material: bpy.types.Material | None) -> bool:
    """Whether the faces modifier may cut this material's faces.

    Cutting preserves whatever varies linearly over a face, but changes its tangents. So a material
    that uses tangents is not cut.
    """
    if not (material and is_ours(material)) or material.surface_render_method != "BLENDED":
        return False
    choices = choices_of(material)
    plain = not (choices.physical or "anisotropic" in (choices.model, choices.back_model))
    return plain and roles.find(material, "normal_map") is None


def update_normal_node(material: bpy.types.Material) -> None:
    """Feed each free Normal input from the node that mends cut faces, or remove that node."""
    # OSL runs in Cycles alone, where nothing is cut.
    if not (compat.HAS_CORNER_NORMALS and may_be_cut(material)) or choices_of(material).osl:
        stage(material, ROLE, None)
        return
    ours = roles.nodes(material)
    for model in (ours[side] for side in roles.SIDES if side in ours):
        normal: bpy.types.NodeSocket = model.inputs.get("Normal")
        if normal and not normal.is_linked:
            node = stage(material, ROLE, coordinates.cut_normal())
            node.location = (model.location.x - node.width - layout.GAP, model.location.y + 120)
            material.node_tree.links.new(node.outputs["Normal"], normal)
