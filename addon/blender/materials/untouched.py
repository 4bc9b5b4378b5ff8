"""Remembering new, unedited materials, so that the next of the same kind can be a copy.

Blender scans the whole file after each edit of a node, so copying is much faster than building.
"""

from collections.abc import Callable, Hashable
from functools import cache
from operator import attrgetter

import bpy
from bpy.types import bpy_struct

from ..data import compat
from . import roles

# For each kind: the name of the material to copy, and its `_state` when it was new.
_originals: dict[Hashable, tuple[str, object]] = {}


def remember(kind: Hashable, material: bpy.types.Material) -> None:
    _originals[kind] = material.name, _state(material)


def find(kind: Hashable) -> bpy.types.Material | None:
    """Return the remembered material of this kind, or None if it has been edited or removed."""
    name, state = _originals.get(kind, ("", None))
    material: bpy.types.Material | None = bpy.data.materials.get(name)
    plain = material and material.node_tree and not material.library
    return material if plain and _state(material) == state else None


def _state(material: bpy.types.Material) -> object:
    """Return all that a copy would inherit, except the values of the model, which are set anew."""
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
    """Turn a property's value into plain Python data that can be kept and compared."""
    if isinstance(value, bpy.types.ID):
        return value.session_uid
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return value[:] if hasattr(value, "__getitem__") else value


@cache
def _settings_of(kind: type[bpy_struct]) -> Callable[[bpy_struct], object]:
    """Return a function that reads all the editable, non-pointer properties of this type."""
    every = kind.bl_rna.properties
    # Properties that add-ons register come and go, so they are skipped here. Once set, they show in
    # `items`, which `_state` reads.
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
