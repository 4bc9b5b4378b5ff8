"""The switches of the Light and World tabs. As in `views`, they store nothing themselves."""

from collections.abc import Iterator

import bpy

from .. import lamps
from ..convert import adopt
from ..data import properties, world_light
from ..lamps import adoption, stored
from ..lamps.adoption import State
from .views import flag, name


def properties_of_lights() -> Iterator[tuple[type, str, object]]:
    """Yield each switch to register: the type that gets it, its name and its declaration."""
    doc = "Let this lamp light exact materials too. Blender's own materials are lit either way"
    yield bpy.types.Light, name("shines"), flag("Lights Exact Materials", doc, _shines, _set_shines)
    doc = "The highlight takes the lamp's color. Turn this off to give it a color of its own"
    follows = flag("Follow Color", doc, stored.highlight_follows, _set_highlight_follows)
    yield bpy.types.Light, name("highlight_follows"), follows
    doc = (
        "Take the ambient light of exact materials from the average of the world's color or "
        "image. Turn this off to choose a color"
    )
    follows = flag("Ambient from World", doc, world_light.is_followed, _set_follows_world)
    yield bpy.types.Scene, name("ambient_from_world"), follows


def _shines(data: bpy.types.Light) -> bool:
    return properties.VERSION_KEY in data


def _set_shines(data: bpy.types.Light, wanted: bool) -> None:
    """Adopt or release the lamp that has this data."""
    users = [each for each in bpy.data.objects if each.data == data and each.users_scene]
    if not users or wanted == _shines(data):
        return
    if wanted:
        scene = bpy.context.scene if bpy.context.scene in users[0].users_scene else None
        adoption.adopt_automatically(scene or users[0].users_scene[0], users[:1])
    else:
        lamps.unmark(users[0])
        adoption.set_state(data, State.DECLINED)


def _set_highlight_follows(data: bpy.types.Light, wanted: bool) -> None:
    """Tie the highlight to the lamp's colour, or untie it and keep its present colour."""
    if wanted:
        stored.tie_highlight(data, (1, 1, 1))
    else:
        lamps.put(data, "specular", lamps.get(data, "specular"))


def _set_follows_world(scene: bpy.types.Scene, wanted: bool) -> None:
    if wanted:
        adopt.adopt_world(scene)
    elif world_light.is_followed(scene):
        adopt.release_world(scene)
