"""Properties for the panels that store nothing themselves.

Each is a "view": its getter and setter read and write a material's choice, a socket or a custom
property. So a file is the same with the add-on or without it. Blender cannot keyframe a view.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, IntProperty
from bpy.types import ID

from ...scene import MODELS, Material, cel
from ...scene.parameters import label, parameters
from .. import lamps, materials, sync
from ..data import settings, sockets
from ..materials import color_spaces, editing, outline, vertex_colors
from ..materials.outline import is_outlined
from ..materials.roles import SIDES
from .base import Items, choice_items, model_items, select_only

Get = Callable[[Any], Any]
Put = Callable[[Any, Any], object]

_MATERIAL = parameters(Material)
_OUTLINE_WIDTHS = {"scene": 0.02, "pixels": 2.0, "screen": 0.002}
_FLAPS = (30.0,) * 4
_SHADINGS: Items = [
    ("flat", "Flat", "Light each face once"),
    ("gouraud", "Gouraud", "Light each vertex, and blend the colours between them"),
    ("phong", "Phong", "Light each pixel"),
]
_UNITS: Items = [
    ("scene", "Scene", "In scene units, so it gets thinner with distance"),
    ("pixels", "Pixels", "In pixels of the render, at any distance from the scene's camera"),
    ("screen", "Screen", "As a share of the picture's height, at any size and distance"),
]
_HATCH_SPACES: Items = [
    ("screen", "Screen", "The pattern lies flat on the picture, as a screentone does"),
    ("uv", "UV", "The pattern lies on the surface, and moves with it"),
]
_KINDS: Items = [
    ("exact", "Exact", "Compute the classic lighting equation exactly, from classic lights"),
    ("physical", "Physical", _MATERIAL["physical"].doc),
]
_LANGUAGES: Items = [
    ("nodes", "Nodes", "Build the material from shader nodes, which work in Cycles and EEVEE"),
    ("osl", "OSL", "Build the material in Open Shading Language, which works only in Cycles"),
]


def name(key: str) -> str:
    """Return the name under which the view with this key is registered."""
    return f"classic_shading_{key}"


def properties() -> Iterator[tuple[type, str, object]]:
    """Yield, for each view, the type that gets it, its name and its declaration."""
    groups = (
        (bpy.types.Material, _material_views()),
        (bpy.types.Light, _of_light()),
        (bpy.types.Object, _object_views()),
        (bpy.types.Scene, _scene_views()),
    )
    for owner, declared in groups:
        for key, view in declared:
            yield owner, name(key), view


def _then_sync(put: Put) -> Callable[[ID, object], None]:
    """Wrap a setter so that the file's nodes and modifiers are brought up to date after it."""

    def setter(owner: ID, value: object) -> None:
        put(owner, value)
        sync.everything()

    return setter


def flag(title: str, doc: str, get: Get, put: Put) -> object:
    return BoolProperty(
        name=title,
        description=doc,
        options=set(),
        get=lambda owner: bool(get(owner)),
        set=_then_sync(put),
    )


def _enum(title: str, doc: str, items: Items, get: Get, put: Put) -> object:
    words = [item[0] for item in items]
    return EnumProperty(
        name=title,
        description=doc,
        items=items,
        options=set(),
        get=lambda owner: words.index(word) if (word := get(owner)) in words else 0,
        set=_then_sync(lambda owner, number: put(owner, words[number])),
    )


def _swatch(title: str, doc: str, default: Sequence[float], get: Get, put: Put) -> object:
    """Declare a colour swatch that shows screen values. Blender's own assume linear light."""

    def setter(owner: ID, color: Sequence[float]) -> None:
        put(owner, tuple(color))

    return FloatVectorProperty(
        name=title,
        description=doc,
        subtype="COLOR_GAMMA",
        default=default,
        min=0,
        soft_max=1,
        options=set(),
        get=lambda owner: get(owner),
        set=setter,
    )


def _choices(material: bpy.types.Material) -> materials.Choices:
    return materials.choices_of(material) if materials.is_ours(material) else materials.Choices()


def _choice(key: str) -> tuple[Get, Put]:
    """Return the getter and the setter of one of a material's `Choices`."""
    return (
        lambda material: getattr(_choices(material), key),
        lambda material, value: materials.change(material, **{key: value}),
    )


def _flag_as_enum(title: str, key: str, items: Items) -> object:
    """Declare a true-or-false choice as an enum of two items, the false one first."""
    get, put = _choice(key)
    return _enum(
        title,
        "",
        items,
        lambda material: items[get(material)][0],
        lambda material, word: put(material, word == items[1][0]),
    )


def _socket_swatch(key: str, side: str) -> object:
    declared = _MATERIAL[key]

    def get(material: bpy.types.Material) -> Sequence[float]:
        socket = editing.value_socket(material, key, side)
        return sockets.value_of(socket) if socket else declared.default

    def put(material: bpy.types.Material, color: Sequence[float]) -> None:
        if editing.value_socket(material, key, side):
            editing.set_value(material, key, color, side)

    return _swatch(label(key), declared.doc, declared.default, get, put)


def _color_space(material: bpy.types.Material) -> str:
    return color_spaces.of(material, bpy.context.scene)


def _set_vertex_colors(material: bpy.types.Material, color_material: str) -> None:
    if not materials.is_ours(material):
        materials.change(material)
    vertex_colors.choose(material, color_material, _color_space(material))


def _set_model(material: bpy.types.Material, model: str) -> None:
    if editing.is_intact(material) and bpy.context.scene:
        space = _color_space(material)
        editing.change_model(material, model, on_screen=space == "display")
        vertex_colors.follow_color_space(material, space)
    else:
        materials.change(material, model=model)


def _set_back(material: bpy.types.Material, wanted: bool) -> None:
    choices = _choices(material)
    materials.change(material, back_model=(choices.back_model or choices.model) if wanted else "")


def _set_outline(material: bpy.types.Material, wanted: bool) -> None:
    if wanted != is_outlined(material):
        width = _OUTLINE_WIDTHS[outline.get(material, "outline_units")]
        outline.put(material, "outline", width * wanted)


def _set_outline_units(material: bpy.types.Material, units: str) -> None:
    """Change the outline's units, and scale its width so that 2 pixels do not become 2 metres."""
    ratio = _OUTLINE_WIDTHS[units] / _OUTLINE_WIDTHS[outline.get(material, "outline_units")]
    outline.put(material, "outline", outline.get(material, "outline") * ratio)
    outline.put(material, "outline_units", units)


def _material_views() -> Iterator[tuple[str, object]]:
    for key, title, items in (
        ("shading", "Shading", _SHADINGS),
        ("texture_mode", "Mode", choice_items(_MATERIAL["texture_mode"].choices)),
        ("hatching", "Pattern", choice_items(_MATERIAL["hatching"].choices)),
        ("hatch_space", "Lies On", _HATCH_SPACES),
        ("sphere_mode", "Mode", choice_items(_MATERIAL["sphere_mode"].choices)),
    ):
        yield key, _enum(title, _MATERIAL[key].doc, items, *_choice(key))
    doc = _MATERIAL["model"].doc
    yield "model", _enum("Model", doc, model_items(), _choice("model")[0], _set_model)
    key = "color_material"
    doc, items = _MATERIAL[key].doc, choice_items(_MATERIAL[key].choices)
    yield key, _enum("Vertex Colors", doc, items, _choice(key)[0], _set_vertex_colors)
    key = "color_multiplies"
    yield key, flag("Multiply", _MATERIAL[key].doc, *_choice(key))
    key = "color_encode"
    yield key, flag("From Linear", _MATERIAL[key].doc, _choice(key)[0], vertex_colors.set_encoded)
    doc = (
        "Whether this material's colors are screen values (shown as they are, as in OpenGL) or "
        "linear light (as in Blender's own materials)"
    )
    items = choice_items(settings.DECLARED["color_space"].choices)
    yield "made_for", _enum("Made For", doc, items, _color_space, color_spaces.put)
    doc = "Animate the material's UV-mapped images by scrolling and turning them"
    yield "uv_animation", flag("UV Animation", doc, *_choice("uv_animation"))
    doc = "The reflection model of back faces"
    yield "back_model", _enum("Model", doc, model_items(), *_choice("back_model"))
    doc = "Give back faces a material of their own. It shows when the scene uses two-sided lighting"
    yield "back", flag("Back Material", doc, _choice("back_model")[0], _set_back)
    doc = _MATERIAL["provoking_vertex"].doc
    yield "provoking_vertex", flag("Provoking Vertex", doc, *_choice("provoking_vertex"))
    doc = _MATERIAL["receive_shadows"].doc
    yield "receive_shadows", flag("Receive Shadows", doc, *_choice("receive_shadows"))
    doc = _MATERIAL["two_sided"].doc
    yield "two_sided", flag("Two-Sided", doc, *_choice("two_sided"))
    yield "traced", flag("Trace Rays", _MATERIAL["traced"].doc, *_choice("traced"))
    for key, title in (("shade_once", "Shade Once"), ("rim_from_lamps", "Rim from Lamps")):
        yield key, flag(title, _MATERIAL[key].doc, *_choice(key))
    yield "kind", _flag_as_enum("Kind", "physical", _KINDS)
    yield "language", _flag_as_enum("Language", "osl", _LANGUAGES)
    doc = (
        "Draw an outline around objects that use this material. This adds a modifier, which is "
        "removed when you turn the outline off"
    )
    yield "outline", flag("Outline", doc, is_outlined, _set_outline)
    yield (
        "outline_units",
        _enum(
            "Units",
            _MATERIAL["outline_units"].doc,
            _UNITS,
            lambda material: outline.get(material, "outline_units"),
            _set_outline_units,
        ),
    )
    keys = dict.fromkeys(key for model in MODELS.values() for key in model.parameters)
    for key in (*keys, *cel.PARAMETERS):
        for side in SIDES if _MATERIAL[key].kind == "color" else ():
            yield f"{side}_{key}", _socket_swatch(key, side)


def _of_light() -> Iterator[tuple[str, object]]:
    def set_color(data: bpy.types.Light, color: Sequence[float]) -> None:
        data.color = color

    def set_flaps(data: bpy.types.Light, wanted: bool) -> None:
        lamps.put(data, "flaps", (lamps.get(data, "flaps") or _FLAPS) if wanted else None)

    doc = "The lamp's own color, which lights the matte (diffuse) part of a surface"
    yield "diffuse", _swatch("Diffuse", doc, (1, 1, 1), lambda data: tuple(data.color), set_color)
    doc = "Limit the light on four sides, as the flaps of a stage lamp do"
    yield "flaps", flag("Barn Doors", doc, lambda data: lamps.get(data, "flaps"), set_flaps)


def _object_views() -> Iterator[tuple[str, object]]:
    def camera() -> bpy.types.Object | None:
        return bpy.context.scene.camera if bpy.context.scene else None

    def is_fixed(lamp: bpy.types.Object) -> bool:
        return lamp.parent is not None and lamp.parent == camera()

    def fix(lamp: bpy.types.Object, wanted: bool) -> None:
        if wanted != is_fixed(lamp) and camera() not in (None, lamp):
            place = lamp.matrix_world.copy()
            lamp.parent = camera() if wanted else None
            lamp.matrix_world = place

    doc = "Make the light move with the camera, like a light placed in OpenGL's eye space"
    yield "on_camera", flag("Fixed to Camera", doc, is_fixed, fix)


def _setting(key: str, title: str) -> object:
    """Declare an enum for one of the scene's settings."""
    declared = settings.DECLARED[key]
    return _enum(
        title,
        declared.doc,
        choice_items(declared.choices),
        lambda scene: settings.get(scene, key),
        lambda scene, word: settings.put(scene, key, word),
    )


def _scene_views() -> Iterator[tuple[str, object]]:
    def active_index(scene: bpy.types.Scene) -> int:
        active = bpy.context.view_layer.objects.active if bpy.context.view_layer else None
        return scene.objects.find(active.name) if active and active.type == "LIGHT" else -1

    def activate(scene: bpy.types.Scene, index: int) -> None:
        if bpy.context.mode == "OBJECT" and 0 <= index < len(scene.objects):
            select_only(bpy.context, [scene.objects[index]])

    titles = {"term": "Term", "fog_mode": "Mode", "fog_by": "By", "color_space": "Results"}
    for key, title in titles.items():
        yield key, _setting(key, title)
    yield "light", IntProperty(name="Light", options=set(), get=active_index, set=activate)
