"""New materials that nobody has touched since, which the next one of their kind can be copied from.

Blender looks over the whole file after each edit of a node, and a copy needs no such edit.
"""

from collections.abc import Callable, Hashable
from functools import cache
from operator import attrgetter

import bpy
from bpy.types import bpy_struct

from ..data import compat
from . import roles

# By kind: the material's name, and its state when it was new.
_firsts: dict[Hashable, tuple[str, object]] = {}


def remember(kind: Hashable, material: bpy.types.Material) -> None:
    _firsts[kind] = material.name, _state(material)


def find(kind: Hashable) -> bpy.types.Material | None:
    name, state = _firsts.get(kind, ("", None))
    material: bpy.types.Material | None = bpy.data.materials.get(name)
    plain = material and material.node_tree and not material.library
    return material if plain and _state(material) == state else None


def _state(material: bpy.types.Material) -> object:
    """All that a copy would inherit, but for the numbers of the model, which it is given anew."""
    tree, nodes = material.node_tree, material.node_tree.nodes[:]
    parts = (material, material.lineart, getattr(material, "cycles", material), tree, *nodes)
    groups = [node.node_tree for node in nodes if node.type == "GROUP"]
    sockets = (each for node in nodes if node.get(roles.KEY) != "front" for each in node.inputs)
    links = ((each.from_socket, each.to_socket, each.is_muted) for each in tree.links)
    holders = compat.with_add_on_properties([material, tree, *nodes])
    return (
        [_settings_of(type(each))(each) for each in parts],  # type: ignore[arg-type]
        [(key, _plain(value)) for each in holders for key, value in each.items()],
        [_plain(getattr(each, "default_value", None)) for each in sockets],
        [(start.as_pointer(), end.as_pointer(), muted) for start, end, muted in links],
        [each and each.session_uid for each in (material, *groups)],
        [each is None for each in (material.animation_data, tree.animation_data, material.preview)],
    )


def _plain(value: object) -> object:
    if isinstance(value, bpy.types.ID):
        return value.session_uid
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return value[:] if hasattr(value, "__getitem__") else value


@cache
def _settings_of(kind: type[bpy_struct]) -> Callable[[bpy_struct], object]:
    every = kind.bl_rna.properties
    # Those that add-ons register come and go, and show in `items` when they are set.
    own = (each for each in every if not (each.is_readonly or each.is_runtime))
    plain = [
        each.identifier
        for each in own
        if each.type not in ("POINTER", "COLLECTION") and not each.identifier.startswith("bl_")
        if not getattr(each, "is_deprecated", False)
    ]
    arrays = {key for key in plain if getattr(every[key], "is_array", False)}
    # A kind may have no setting of its own, and attrgetter needs a name.
    single = attrgetter("__class__", *(key for key in plain if key not in arrays))
    return lambda struct: (single(struct), [getattr(struct, key)[:] for key in arrays])
