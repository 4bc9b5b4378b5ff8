"""The ids by which we recognise our node groups, whatever the user has named them.

An id is a kind and some fields, joined by colons: "slot:2:flaps" is the group that reads the third
light and its barn doors. Ids are stored in .blend files. So a field may be added at the end of a
kind, where older ids read it as "", and nothing else may change.
"""

from dataclasses import dataclass
from functools import lru_cache

from bpy.types import NodeTree

# The custom property of a group that holds its id.
KEY = "classic_id"

_VARIANT = ("model", "bands", "language")
# Each kind of group, and the names of its fields. Only the last field may hold a colon.
KINDS: dict[str, tuple[str, ...]] = {
    # The nodes of a material.
    "model": (*_VARIANT, "place", "paint", "edition", "sides", "extras"),
    "sides": (),
    "texture_function": ("mode", "has_alpha", "osl"),
    "sphere_function": ("mode", "osl"),
    "surface": ("osl", "mirror", "extras"),
    "to_scene_space": (),
    "unused": ("edition",),
    # Images, and where they are looked up.
    "image": ("filter", "wrap", "projection", "size", "wrap_v", "flags", "uv_map"),
    "encode": (),
    "palette": (),
    "normal_space": ("osl", "uv_map"),
    "cut_normal": (),
    "sphere_place": ("place", "osl", "sides"),
    "matcap_place": ("up", "osl", "sides"),
    "motion": (),
    # A console's screen.
    "affine_weights": ("osl",),
    "weight_slopes": ("affine",),
    "few_colors": ("osl",),
    "snap": (),
    "enlarge": ("scale",),
    # The lighting equation, inside a model's group.
    "sum": (*_VARIANT, "places"),
    "light": (*_VARIANT, "features"),
    "total": _VARIANT,
    "reach": ("flaps",),
    "wait": (),
    "hatching": ("pattern", "on_uvs", "osl"),
    "osl": ("shader", "variant"),
    # What reads the scene and its lamps.
    "settings": (),
    "world": (),
    "viewer": (),
    "slot": ("slot", "flaps"),
    "place": ("slot", "attributes"),
    # Shadows and light linking.
    "shadow": ("slot", "parts"),
    "shadow_map": ("slot", "maps_name"),
    "shadow_probe": (),
    "shadow_rays": (),
    "shadow_step": (),
    # Physical materials, and the tree of a lamp.
    "physical:model": (*_VARIANT, "place", "paint", "texture_mode", "palette_size", "edition"),
    "physical:probe": _VARIANT,
    "physical:decode": (),
    "physical:sides": (),
    "physical:surface": (),
    "physical:unseen": (),
    "falloff": (),
    # Modifiers. "hull" is the outline of format 1.
    "outline": ("digest",),
    "faces": ("features", "color_name"),
    "face_order": (),
    "hull": (),
}
# Endings that any id may have, in this order.
_BEFORE_4_5, _IN_LIGHT, _OUTLINED = ":before 4.5", ":light", ":outlined"
# Comes before those, and a texture mode follows it, in the id of a Surface that writes passes.
_PASSES = ":passes-"


@dataclass(frozen=True)
class GroupId:
    """An id, taken apart. Index it by a field's name, as in `group_id["slot"]`, for that text."""

    kind: str = ""
    fields: tuple[str, ...] = ()
    # Whether the group wraps the one with this kind and these fields, to draw an outline too.
    outlined: bool = False

    def __getitem__(self, name: str) -> str:
        index = KINDS[self.kind].index(name)
        return self.fields[index] if index < len(self.fields) else ""


def make(kind: str, *fields: str | int | None, before_4_5: bool = False) -> str:
    """Join an id. A flag is written as 0 or 1, and a field that is None is left out.

    `before_4_5` marks a group that does without the nodes that came with Blender 4.5.
    """
    written = [f"{x:d}" if isinstance(x, int) else x for x in fields if x is not None]
    if len(written) > len(KINDS[kind]):
        raise ValueError(f"a group of kind {kind} has the fields {KINDS[kind]}, not {written}")
    return ":".join([kind, *written]) + _BEFORE_4_5 * before_4_5


def of_outlined(inner: NodeTree, in_light: bool) -> str:
    """Return the id of the group that wraps `inner`.

    With `in_light`, its colours are linear light.
    """
    return text_of(inner) + _IN_LIGHT * in_light + _OUTLINED


def of_passes(inner: NodeTree, texture_mode: str) -> str:
    """Return the id of the group that wraps a Surface to write passes."""
    return text_of(inner) + _PASSES + texture_mode


def text_of(tree: NodeTree | None) -> str:
    """Return a group's id as it is stored, or "" if the group is not ours."""
    return str(tree.get(KEY, "")) if tree else ""


def of(tree: NodeTree | None) -> GroupId:
    """Return a group's id, taken apart. The kind is "" if the group is not ours."""
    return parse(text_of(tree))


@lru_cache(maxsize=1024)
def parse(text: str) -> GroupId:
    """Take an id apart. One of a kind that a later release made has no fields."""
    words = text.split(":", 2)
    kind = ":".join(words[:2]) if words[0] == "physical" else words[0]
    wraps = kind.endswith(("model", "surface")) and text.endswith(_OUTLINED)
    if wraps:
        text = text.removesuffix(_OUTLINED).removesuffix(_IN_LIGHT)
    if kind == "surface":
        text = text.partition(_PASSES)[0]
    count = len(KINDS.get(kind, ()))
    fields = text.removesuffix(_BEFORE_4_5).split(":", kind.count(":") + count)
    return GroupId(kind, tuple(fields[kind.count(":") + 1 :]) if count else (), wraps)
