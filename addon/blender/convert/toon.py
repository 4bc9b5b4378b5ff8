"""Turning a whole character toon: one set of bands for all its materials, and an outline."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import bpy
import numpy as np
from bpy.types import Depsgraph

from ...scene import Camera, InputError, Scene, presets
from ...scene.material import BLACK, WHITE
from ...scene.parameters import Vec3
from ...scene.picture import to_linear
from ...scene.transforms import Floats, move_points, unit
from .. import lamps, materials, sync
from ..data import settings, sockets
from ..data.ownership import is_own
from ..materials import color_spaces, editing, ramps, roles
from ..materials.outline import is_outlined
from . import adopt, conversion

# The outline's default width, as a share of the picture's height.
OUTLINE = 0.0025
# How far the outline is pushed back, as a share of the model's size.
_OUTLINE_OFFSET = 0.01
_OUTLINE_COLOR = (0.3, 0.24, 0.28)
# A lamp of which less than this arrives is never taken for the key lamp.
_FAINTEST = 0.02


def make_toon(
    objects: Sequence[bpy.types.Object],
    depsgraph: Depsgraph,
    shade: Vec3 = presets.SHADE,
    outline: float = OUTLINE,
    outline_on_screen: bool = True,
) -> tuple[list[bpy.types.Material], list[str]]:
    """Make the objects' materials toon. Return those materials, and notes for the user.

    `outline` is a share of the picture's height. It is a share of the model's size without
    `outline_on_screen`, and in a scene that has no camera.
    """
    scene, low, high = depsgraph.scene, *_bounds(objects, depsgraph)
    slots = (slot for each in objects for slot in each.material_slots)
    done, notes = [], []
    for material in dict.fromkeys(slot.material for slot in slots if slot.material):
        try:
            notes += _ensure_classic(material, scene)
            done.append(material)
        except InputError as error:
            notes.append(str(error))
    # MToon has a step and a shade colour of its own, which its artist chose.
    banded = [each for each in done if materials.choices_of(each).model != "mtoon"]
    if banded:
        shared = _group(banded, f"{objects[0].name} Bands")
        ramps.write(ramps.inside(shared), presets.CEL_BANDS)
    gain = _light_gain(scene, low, high)
    for material in banded:
        # Shared first, so that the bands' drivers are made once. Removing drivers is slow.
        ramps.share(material, shared)
        if materials.choices_of(material).model != "toon":
            _switch_to_toon(material)
        if roles.find(material, "texture"):
            _texture_before_lighting(material)
        linear = color_spaces.of(material, scene) == "linear"
        _shade_once(material, tuple(to_linear(shade)) if linear else shade, gain)
    size, on_screen = float(np.max(high - low)), outline_on_screen and scene.camera is not None
    for material in done if outline else ():
        if not is_outlined(material):
            _add_outline(material, outline, size, on_screen)
    sync.everything()
    return done, notes


def _ensure_classic(material: bpy.types.Material, scene: bpy.types.Scene) -> list[str]:
    """Convert a material to classic if it is not yet, and return the notes."""
    if not is_own(material):
        raise InputError(f'material "{material.name}" is linked from another file')
    if materials.is_ours(material):
        return []
    return adopt.convert_without_sync(material, scene, matte=True)


def _group(banded: list[bpy.types.Material], name: str) -> bpy.types.NodeTree:
    """Return a group for the shared bands: the present one if only these use it, or a new one."""
    current = ramps.shared(banded[0])
    if current and not current.library and set(ramps.sharers(current)) <= set(banded):
        return current
    return ramps.new_shared(name)


def _bounds(objects: Sequence[bpy.types.Object], depsgraph: Depsgraph) -> tuple[Floats, Floats]:
    """Return the lowest and highest corners of the evaluated objects' box in world space."""
    posed = (each.evaluated_get(depsgraph) for each in objects)
    boxes = [move_points(np.array(each.matrix_world), np.array(each.bound_box)) for each in posed]
    return np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))


def _light_gain(scene: bpy.types.Scene, low: Floats, high: Floats) -> float:
    """Return the gain at which the key lamp alone lights all of a box fully.

    The key lamp is the brightest of those that are not behind the box, as the camera sees it.
    """
    # Imported here so that enabling the add-on does not load the reference renderer.
    from ...reference.lights import sources

    middle, clamps = (low + high) / 2, settings.get(scene, "clamp_attenuation")
    points = np.array([middle, *product(*zip(low, high, strict=True))]).T
    to_camera = unit(
        (scene.camera.matrix_world.translation[:] if scene.camera else middle) - middle
    )
    found = []
    for lamp in (each for each in scene.objects if lamps.is_ours(each) and not each.hide_render):
        light = lamps.read(lamp, scene)
        cells = [each.reach(points, clamps) for each in sources(Scene(Camera(), lights=(light,)))]
        arrives = max(light.diffuse) * np.sum([share * np.ones(9) for _, share in cells], axis=0)
        if arrives[0] > _FAINTEST:
            in_front = to_camera @ cells[0][0][:, 0] > -0.2
            # A corner of the box may be outside a spot's cone.
            found.append((in_front, max(arrives.min(), arrives[0] / 2)))
    return float(np.clip(1 / max(found)[1], 0.1, 10)) if found else 1.0


def _texture_before_lighting(material: bpy.types.Material) -> None:
    """Turn a texture that modulates the lit colour into the map of the diffuse colour.

    OpenGL clamps the lit colour before such a texture, so no rim or accent could show on the lit
    side. The texture stays where it is if moving it could change anything else.
    """
    choices, described = materials.choices_of(material), materials.read(material)
    texture, image = described.texture, editing.image(material, "texture")
    replaced = "diffuse" in described.painted and not choices.color_multiplies
    busy = described.foreign or described.back or described.maps.keys() & {"diffuse", "alpha"}
    tinted = any(described.emission) or any(described.specular)
    if not (texture and image) or choices.texture_mode != "modulate" or replaced or busy or tinted:
        return
    if any(map(sockets.curves, editing.image_node(material, "texture").inputs)):
        return
    materials.set_texture(material, "diffuse", image, texture)
    if texture.see_through:
        materials.set_texture(material, "alpha", image, replace(texture, channel="alpha"))
    materials.set_texture(material, "texture", None)


def _shade_once(material: bpy.types.Material, shade: Vec3, gain: float) -> None:
    """Make a toon material show its own colour where it is lit, and that times `shade` elsewhere.

    Ambient light would brighten both sides, so the material stops reflecting it.
    """
    painted = materials.choices_of(material).color_material
    painted = {"ambient": "none", "ambient_and_diffuse": "diffuse"}.get(painted, painted)
    materials.change(material, shade_once=True, shading="phong", color_material=painted)
    if editing.image_node(material, "ambient"):
        materials.set_texture(material, "ambient", None)
    for link in roles.socket(material, "ambient").links:
        material.node_tree.links.remove(link)
    editing.set_value(material, "ambient", BLACK)
    if not roles.socket(material, "shadow_tint").is_linked:
        editing.set_value(material, "shadow_tint", shade)
    if roles.socket(material, "light_gain"):
        editing.set_value(material, "light_gain", gain)


def _add_outline(material: bpy.types.Material, share: float, size: float, on_screen: bool) -> None:
    """Outline a material in a dark tone of its own colour.

    The line is pushed back, so that it draws the edges of forms and not every dent of a face.
    """
    if on_screen:
        offset = _OUTLINE_OFFSET * size
        materials.set_outline(
            material, share, _OUTLINE_COLOR, units="screen", offset=offset, from_texture=1
        )
    else:
        materials.set_outline(material, share * size)


def _switch_to_toon(material: bpy.types.Material) -> None:
    """Switch a material to the toon model, remove its highlight, and light it if it was unlit.

    A smooth highlight would become a hard blot, and an unlit colour would show no shading.
    """
    materials.change(material, model="toon", shade_once=True, shading="phong")
    for key in ("specular", "shininess"):
        socket = materials.socket(material, key)
        if socket.is_linked and conversion.made(socket.links[0].from_node):
            material.node_tree.links.remove(socket.links[0])
    editing.set_value(material, "specular", BLACK)
    editing.set_value(material, "shininess", 40)
    diffuse = roles.socket(material, "diffuse")
    if materials.choices_of(material).texture_mode == "replace" and roles.find(material, "texture"):
        materials.change(material, texture_mode="modulate")
        editing.set_value(material, "diffuse", WHITE)
        editing.set_value(material, "emission", BLACK)
    elif not (diffuse.is_linked or any(sockets.value_of(diffuse))):
        editing.light_the_emission(material)
