"""Telling whether a material cuts holes into its surface, as a leaf card does."""

import bpy

from ..data import images, sockets
from ..nodes.images import image_of
from . import roles
from .choices import choices_of


def may_cut(material: bpy.types.Material) -> bool:
    """Whether alpha may fall below the material's cut-off."""
    ours = roles.nodes(material)
    if not {"front", "surface"} <= ours.keys():
        return False
    cutoff, alpha = ours["surface"].inputs["Alpha Cutoff"], ours["front"].inputs["Alpha"]
    varies = [each.is_linked or bool(sockets.curves(each)) for each in (cutoff, alpha)]
    if not (cutoff.default_value > 0 or varies[0]):
        return False
    image = image_of(ours["texture"].node_tree) if "texture" in ours else None
    painted = choices_of(material).color_material != "none"
    below_cutoff = alpha.default_value < cutoff.default_value
    return any(varies) or below_cutoff or painted or bool(image and images.see_through(image))
