"""Adding a file's contents to the user's scene, beside what is there."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import bpy
from bpy.types import Collection

from ...formats.recolor import for_display
from ...scene import InputError, Material, Scene, framing
from ...scene.light import MAX_LIGHTS
from .. import materials, sync
from ..data import axes, cameras, properties, settings, worlds
from ..lamps import rig
from ..materials.textures import with_pixels
from . import build

_PICTURE = (
    "resolution_x",
    "resolution_y",
    "resolution_percentage",
    "pixel_aspect_x",
    "pixel_aspect_y",
)
# The settings that go with the scene's camera.
_LENS = ("eye_offset", "f_number")


@dataclass
class Imported:
    """What was added, and what the user should know of it."""

    built: build.Built
    notes: list[str]


def add(
    scene: bpy.types.Scene,
    described: Scene,
    name: str,
    y_up: bool = True,
    replace_settings: bool = False,
) -> Imported:
    """Add a scene's materials, and its objects, lights and camera in a new collection.

    The user's camera, picture size, world and settings stay, unless `replace_settings`.
    """
    notes = list(described.warnings)
    lit = len(rig.plan(scene))
    count = lit + sum(each.points for each in described.lights)
    if described.lights and count > MAX_LIGHTS:
        raise InputError(f"the scene would have {count} lights; the limit is {MAX_LIGHTS}")
    described = axes.to_z_up(described) if y_up else described
    takes_settings = replace_settings or not settings.is_ours(scene)
    if not takes_settings:
        notes += _notes_on_settings(scene, described)
        described = _adapted_to_scene(described, scene)
    # The scene's own lamps light exact materials too, and another would brighten the whole set.
    has_lamps = any(each.type == "LIGHT" and not each.hide_render for each in scene.objects)
    if described.objects and not (described.lights or lit or has_lamps):
        described = replace(described, lights=(framing.KEY_LIGHT,))
        notes.append("the scene had no lamp, so one was added")

    with sync.paused(), _scene_restored_on_error(scene), build.all_or_nothing():
        collection = None
        if described.objects or described.lights or described.camera:
            collection = bpy.data.collections.new(name)
            scene.collection.children.link(collection)
        built = build.add_objects(scene, described, collection)
        if takes_settings and collection:
            lens = settings.get(scene, "f_number")
            settings.write(scene, described)
            settings.put(scene, "f_number", lens)
        notes += _add_view(scene, built, collection, replace_settings)
        if collection and (replace_settings or scene.world is None):
            worlds.write(scene, described.background)
    sync.everything()
    return Imported(built, notes)


def _adapted_to_scene(described: Scene, scene: bpy.types.Scene) -> Scene:
    """Adapt an imported scene to the user's settings, so that it looks as it does under its own."""
    space, own = settings.get(scene, "color_space"), dict(described.materials)
    if (described.color_space, space) == ("linear", "display"):
        own = {name: for_display(each) for name, each in own.items()}
    if described.lighting.two_sided and not settings.get(scene, "two_sided"):
        own = {name: with_lit_back(each) for name, each in own.items()}
    lights = described.lights
    if described.lighting.clamp_attenuation and not settings.get(scene, "clamp_attenuation"):
        lights = tuple(
            replace(each, attenuation=(max(each.attenuation[0], 1), *each.attenuation[1:]))
            for each in lights
        )
    return replace(described, color_space=space, materials=own, lights=lights)


def with_lit_back(material: Material) -> Material:
    """A material from a two-sided source, made to light its back faces in a one-sided scene.

    Turning on the scene's own Two-Sided would also change what the scene already has.
    """
    return replace(material, two_sided=not material.cull_back)


def _notes_on_settings(scene: bpy.types.Scene, described: Scene) -> Iterator[str]:
    """Yield a note if the file's light model or fog differs from the scene's, which is kept."""

    def of(each: Scene) -> object:
        return each.lighting, each.fog, each.color_space

    own = (
        settings.read_lighting(scene),
        settings.read_fog(scene),
        settings.get(scene, "color_space"),
    )
    if of(described) not in (own, of(Scene())):
        yield (
            "the file's light model and fog are left out; to use them, import it with Replace "
            "Scene Settings ticked"
        )


def _add_view(
    scene: bpy.types.Scene, built: build.Built, collection: Collection, takes_over: bool
) -> list[str]:
    """Add the camera and the lamps. Unless `takes_over`, the user's camera stays the active one."""
    own, size, notes = scene.camera, cameras.size_of(scene), []
    if own is None and built.scene.camera is None and built.objects:
        camera = build.framing_camera(built.objects, size, axes.Y_TO_Z.T)
        built.scene = replace(built.scene, camera=camera)
        notes.append("the scene had no camera, so one was added")
    picture = {key: getattr(scene.render, key) for key in _PICTURE}
    lens = {key: settings.get(scene, key) for key in _LENS}
    # Lights in eye space go to the camera that is the scene's at this moment: the file's, if any.
    build.add_view(scene, built, built.scene.size or size, collection)
    if not takes_over:
        for key, value in picture.items():
            setattr(scene.render, key, value)
    if own and scene.camera != own and not takes_over:
        notes.append(f'the file\'s camera is "{scene.camera.name}"; yours is still the active one')
        scene.camera = own
        for key, value in lens.items():
            settings.put(scene, key, value)
    return notes


@contextmanager
def _scene_restored_on_error(scene: bpy.types.Scene) -> Iterator[None]:
    """If the block fails, restore the camera, world, picture size, settings and selection."""
    layer = bpy.context.view_layer
    assert layer is not None
    active, selected = layer.objects.active, list(layer.objects.selected)
    camera, world, was_ours = scene.camera, scene.world, settings.is_ours(scene)
    picture = {key: getattr(scene.render, key) for key in _PICTURE}
    stored = (key for key in settings.DECLARED if properties.name(key) in scene)
    values = {key: settings.get(scene, key) for key in stored}
    try:
        yield
    except BaseException:
        scene.camera, scene.world, layer.objects.active = camera, world, active
        for placed in selected:
            placed.select_set(True)
        for key, value in picture.items():
            setattr(scene.render, key, value)
        for key in settings.DECLARED:
            if key in values:
                settings.put(scene, key, values[key])
            else:
                scene.pop(properties.name(key), None)
        if not was_ours:
            scene.pop(properties.VERSION_KEY, None)
        raise


def repair(
    candidates: Iterable[bpy.types.Material], library: Scene, linear: bool = False
) -> list[bpy.types.Material]:
    """Give materials that Blender's importers made the values of their own file, found by name.

    Their own nodes stay, unlinked. Returns those that were repaired.
    """
    by_name = {_comparable(name): each for name, each in library.materials.items()}
    pairs = []
    # Every image is read first, so that a bad one leaves no material half done.
    with build.all_or_nothing():
        for material in candidates:
            names = (
                _comparable(material.name),
                _comparable(re.sub(r"\.\d{3,}$", "", material.name)),
            )
            found = next((by_name[name] for name in names if name in by_name), None)
            if found and not (materials.is_ours(material) or material.library):
                pairs.append((material, with_pixels(found, linear)))
    for material, described in pairs:
        materials.write(material, described, linear)
    return [material for material, _ in pairs]


def _comparable(name: str) -> str:
    """Return a name in the form that is compared. Some importers turn spaces into underscores."""
    return name.replace(" ", "_")
