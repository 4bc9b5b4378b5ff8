"""Keeping a scene's baked maps: one node group and one image for each slot that has a map.

The image is either packed, and right for one frame, or a sequence of files with one for each frame.
The group also holds the `stamps` of what the map was baked from.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Depsgraph, NodeSocket, NodeTree

from ....formats import exr
from ....reference.geometry import Triangles
from ....reference.lights import Source, sources
from ....scene import Camera, InputError, Scene
from ... import lamps
from ...data import compat, images, settings, shadow_layout
from ...data.scenes import viewport_depsgraph
from ...lamps import rig
from ...nodes import group_ids, library
from ...nodes.shadows import baked as map_nodes
from ..baked import mapped_slots
from . import stamps, texels

# On a map's group: by frame, or under "" for a packed image, the stamps that the map is right for.
# There may be two, with a space between: the render's and the viewport's.
_STAMPS = "classic_stamps"
# On the group of a sequence: `stamps.of_animation` at the time of baking.
_ANIMATION = "classic_animation"
# The number of the interpolation "CONSTANT".
_CONSTANT = 0


def _groups(scene: bpy.types.Scene) -> list[NodeTree]:
    name = shadow_layout.maps_name(scene)
    return [map_nodes.group(index, name) for index in mapped_slots(scene)]


def light_sources(depsgraph: Depsgraph, slots: list[int]) -> list[Source]:
    """Return these slots' lights, where a depsgraph has them."""
    plan = rig.within_limit(depsgraph.scene)
    evaluated = dict.fromkeys(slot.lamp.evaluated_get(depsgraph) for slot in plan)
    lights = [lamps.read(lamp) for lamp in evaluated]
    every = [each for light in lights for each in sources(Scene(Camera(), lights=(light,)))]
    return [every[index] for index in slots if index < len(every)]


def stamp_of(depsgraph: Depsgraph, slots: list[int]) -> str:
    """Return the digest of all that these slots' maps depend on."""
    return stamps.of(depsgraph, light_sources(depsgraph, slots))


def _is_sequence(tree: NodeTree) -> bool:
    image = tree.nodes["map"].image
    return bool(image) and image.source == "SEQUENCE"


def is_baked_for(scene: bpy.types.Scene, slots: list[int], stamp: str) -> bool:
    """Whether all these slots have a map for the current frame that was baked with this stamp."""
    for index in slots:
        tree = library.find(map_nodes.id_for(index, shadow_layout.maps_name(scene)))
        if tree is None:
            return False
        key = str(scene.frame_current) if _is_sequence(tree) else ""
        if key and not _file(_folder_of(tree), index, scene.frame_current).is_file():
            return False
        if stamp not in tree.get(_STAMPS, {}).get(key, ""):
            return False
    return True


def is_stale(scene: bpy.types.Scene) -> bool:
    """Whether the scene has maps, and anything that they were made from has changed."""
    slots = mapped_slots(scene)
    if not slots:
        return False
    return not is_baked_for(scene, slots, stamp_of(viewport_depsgraph(scene), slots))


def sequences(scene: bpy.types.Scene) -> list[NodeTree]:
    """Return the groups of the scene's maps that are baked for a range of frames."""
    own = {map_nodes.id_for(x, shadow_layout.maps_name(scene)) for x in mapped_slots(scene)}
    found = (each for each in library.groups("shadow_map") if group_ids.text_of(each) in own)
    return [each for each in found if _is_sequence(each)]


def lacks_frames(scene: bpy.types.Scene) -> bool:
    """Whether a sequence misses some of the scene's frames, or keyframes have changed since."""
    frames = range(scene.frame_start, scene.frame_end + 1)
    for tree in sequences(scene):
        within, index = _folder_of(tree), int(group_ids.of(tree)["slot"])
        files = set(within.glob("*.exr"))
        if not all(str(x) in tree[_STAMPS] and _file(within, index, x) in files for x in frames):
            return True
        if tree[_ANIMATION] != stamps.of_animation(scene):
            return True
    return False


def draw(scene: bpy.types.Scene, lights: list[Source], geometry: Scene) -> Iterator[texels.Map]:
    """Draw a map for each light, one at a time, as each takes much memory."""
    triangles, size = Triangles(geometry), settings.get(scene, "shadow_map_size")
    for each in lights:
        # The points of an area light share the memory of a few maps, as each is faint.
        own_size = size if each.light.points < 4 else size // 2
        yield texels.draw(triangles, each, own_size, scene.render.use_motion_blur)


def bake(scene: bpy.types.Scene, depsgraph: Depsgraph, geometry: Scene) -> int:
    """Bake this frame into packed images, from geometry already extracted. Return how many."""
    slots = mapped_slots(scene)
    drawn = draw(scene, light_sources(depsgraph, slots), geometry)
    return pack(scene, drawn, stamp_of(depsgraph, slots))


def pack(scene: bpy.types.Scene, drawn: Iterator[texels.Map], stamp: str) -> int:
    """Store one frame's maps as packed images. Return how many."""
    for tree, made in zip(groups := _groups(scene), drawn, strict=True):
        _pack(tree, made, stamp)
    return len(groups)


def replace_frame(scene: bpy.types.Scene, drawn: Iterator[texels.Map], stamp: str) -> None:
    """Store the current frame's maps: in their sequences if that can be done, else packed."""
    frame = scene.frame_current
    for index, tree, made in zip(mapped_slots(scene), _groups(scene), drawn, strict=True):
        # After Save As, the sequence is the earlier file's too, and must stay as it is.
        own = _is_sequence(tree) and bpy.data.filepath and _folder_of(tree) == folder(scene)
        if own and _try_to_write(folder(scene), index, frame, made):
            in_viewport = tree[_STAMPS].get(str(frame), "")[-stamps.DIGITS :]
            _keyframe(tree, frame, made, f"{stamp} {in_viewport}")
            _play(tree, _file(folder(scene), index, frame))
        else:
            _pack(tree, made, stamp)
        if scene.render.use_persistent_data:
            # Cycles then keeps an image's pixels until the image node's settings change. This
            # setting has no other effect, as the group ignores what lies outside the image.
            node = tree.nodes["map"]
            node.extension = "EXTEND" if node.extension == "CLIP" else "CLIP"


def _try_to_write(within: Path, index: int, frame: int, made: texels.Map) -> bool:
    """Write one file of a sequence, whose folder may be missing. Return whether that worked."""
    try:
        within.mkdir(parents=True, exist_ok=True)
        write_file(within, index, frame, made)
    except OSError:
        return False
    return True


def use_sequences(scene: bpy.types.Scene, baked: dict[int, tuple[list[texels.Map], str]]) -> None:
    """Make the scene read the files in its `folder`. `baked` has each frame's maps and stamps."""
    for place, (index, tree) in enumerate(zip(mapped_slots(scene), _groups(scene), strict=True)):
        tree.animation_data_clear()
        tree[_STAMPS], tree[_ANIMATION] = {}, stamps.of_animation(scene)
        for frame, (maps, stamp) in baked.items():
            _keyframe(tree, frame, maps[place], stamp)
        _play(tree, _file(folder(scene), index, min(baked)))


def folder(scene: bpy.types.Scene) -> Path:
    """Return the folder of a scene's sequences: beside the .blend file, where a farm finds it."""
    if not bpy.data.filepath:
        raise InputError("save the file first; the shadow maps are written beside it")
    saved = Path(bpy.data.filepath)
    return saved.with_name(f"{saved.stem}_shadows") / shadow_layout.maps_name(scene)


def write_file(within: Path, index: int, frame: int, made: texels.Map) -> None:
    _file(within, index, frame).write_bytes(exr.encode(made.texels[::-1]))


def _folder_of(tree: NodeTree) -> Path:
    return Path(os.path.normpath(images.file_of(tree.nodes["map"].image).parent))


def _file(within: Path, index: int, frame: int) -> Path:
    return within / f"light{index + 1}_{frame:04}.exr"


def _projection_sockets(tree: NodeTree, made: texels.Map) -> list[tuple[NodeSocket, float]]:
    """Pair the sockets that say how a group's map is projected with a new map's values."""
    close_up = np.zeros((2, 3))
    if window := made.close_up:
        close_up[:] = (*window.centre, 0), (*np.reciprocal(window.size), 1)
    nodes = (tree.nodes[key] for key in (*map_nodes.FRAME, *map_nodes.CLOSE_UP))
    sockets = [*(x for each in nodes for x in each.inputs), tree.nodes["all_around"].outputs[0]]
    numbers = (*made.framing.frame.flat, *close_up.flat, made.framing.all_around)
    return list(zip(sockets, map(float, numbers), strict=True))


def _pack(tree: NodeTree, made: texels.Map, stamp: str) -> None:
    tree.animation_data_clear()
    images.fill(tree.nodes["map"].image, made.texels)
    for socket, number in _projection_sockets(tree, made):
        socket.default_value = number
    tree[_STAMPS] = {"": stamp}


def _keyframe(tree: NodeTree, frame: int, made: texels.Map, stamp: str) -> None:
    """Key the projection of one frame of a sequence, and note its stamps."""
    for socket, number in _projection_sockets(tree, made):
        socket.default_value = number
        socket.keyframe_insert("default_value", frame=frame)
    tree[_STAMPS][str(frame)] = stamp


def _play(tree: NodeTree, member: Path) -> None:
    """Make a group read the sequence that a file is in. Its first and last frames are held."""
    node, frames = tree.nodes["map"], [int(each) for each in tree[_STAMPS].keys()]  # noqa: SIM118
    if node.image.packed_file:
        node.image.unpack(method="REMOVE")
    node.image.filepath_raw, node.image.source = bpy.path.relpath(str(member)), "SEQUENCE"
    node.image.colorspace_settings.name = "Non-Color"
    node.image.reload()
    # Motion blur looks between frames, where the projection must stay that of the frame's image.
    for curve in compat.fcurves(tree):
        curve.keyframe_points.foreach_set("interpolation", [_CONSTANT] * len(curve.keyframe_points))
    user = node.image_user
    user.frame_start, user.frame_offset, user.use_auto_refresh = min(frames), min(frames) - 1, True
    user.frame_duration = max(frames) - min(frames) + 1
