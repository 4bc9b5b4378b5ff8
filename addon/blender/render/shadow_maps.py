"""Baking a scene's shadow maps, for where an engine cannot find a shadow live.

A map is one packed image, or a sequence of files with one for each frame.
"""

import os
import shutil
import tempfile
from collections.abc import Generator, Iterator
from pathlib import Path

import bpy
from bpy.types import Depsgraph, NodeSocket, NodeTree

from ...formats import exr
from ...reference.geometry import Triangles
from ...reference.lights import Source, sources
from ...scene import Camera, InputError, Scene
from ...scene.transforms import Floats
from .. import lamps, materials
from ..data import compat, images, settings, shadow_layout
from ..data.shadow_layout import MAP
from ..io import extract
from ..lamps import rig
from ..materials.choices import is_exact
from ..nodes import group_ids, library, shadow_map
from . import shadow_stamps, shadow_texels

# On a map's group: by frame, or under "" for a packed image, the stamps that it is right for.
_STAMPS = "classic_stamps"
_ANIMATION = "classic_animation"


def means(scene: bpy.types.Scene) -> Iterator[list[str]]:
    """`shadow_layout.means` in the scene's engine, for each language that materials are in."""
    engine = scene.render.engine
    used = (x for x in bpy.data.materials if x.users and is_exact(x))
    for osl in {x.osl for x in map(materials.choices_of, used) if x.receive_shadows}:
        if engine == "CYCLES" or (engine == compat.EEVEE and not osl):
            yield shadow_layout.means(scene, osl, engine == "CYCLES")


def slots(scene: bpy.types.Scene) -> list[int]:
    """The slots that have a map; none if the scene's engine reads no map."""
    if shadow_layout.KEY not in scene or not any(MAP in each for each in means(scene)):
        return []
    both = (shadow_layout.means(scene, osl, cycles=True) for osl in (False, True))
    return sorted({index for each in both for index, kind in enumerate(each) if kind == MAP})


def _groups(scene: bpy.types.Scene) -> list[NodeTree]:
    return [shadow_map.group(index, shadow_layout.maps_name(scene)) for index in slots(scene)]


def _sources(depsgraph: Depsgraph, wanted: list[int]) -> list[Source]:
    plan = rig.within_limit(depsgraph.scene)
    evaluated = dict.fromkeys(slot.lamp.evaluated_get(depsgraph) for slot in plan)
    lights = [lamps.read(lamp) for lamp in evaluated]
    every = [each for light in lights for each in sources(Scene(Camera(), lights=(light,)))]
    return [every[index] for index in wanted if index < len(every)]


def _stamp(depsgraph: Depsgraph, wanted: list[int]) -> str:
    return shadow_stamps.of(depsgraph, _sources(depsgraph, wanted))


def _in_viewport(scene: bpy.types.Scene) -> Depsgraph:
    layer = bpy.context.view_layer if bpy.context.scene == scene else scene.view_layers[0]
    with bpy.context.temp_override(scene=scene, view_layer=layer):
        return bpy.context.evaluated_depsgraph_get()


def _is_sequence(tree: NodeTree) -> bool:
    image = tree.nodes["map"].image
    return bool(image) and image.source == "SEQUENCE"


def _holds(scene: bpy.types.Scene, index: int, stamp: str) -> bool:
    wanted = shadow_map.id_for(index, shadow_layout.maps_name(scene))
    tree = library.find(wanted)
    if tree is None:
        return False
    key = str(scene.frame_current) if _is_sequence(tree) else ""
    there = not key or _file(_folder_of(tree), index, scene.frame_current).is_file()
    return there and stamp in tree.get(_STAMPS, {}).get(key, "")


def is_stale(scene: bpy.types.Scene) -> bool:
    """Whether the scene has maps, and anything that they were made from has changed."""
    wanted = slots(scene)
    stamp = _stamp(_in_viewport(scene), wanted) if wanted else ""
    return not all(_holds(scene, index, stamp) for index in wanted)


def sequences(scene: bpy.types.Scene) -> list[NodeTree]:
    """The scene's maps that are baked for a range of frames."""
    own = {shadow_map.id_for(index, shadow_layout.maps_name(scene)) for index in slots(scene)}
    found = (each for each in library.groups("shadow_map") if group_ids.text_of(each) in own)
    return [each for each in found if _is_sequence(each)]


def lacks_frames(scene: bpy.types.Scene) -> bool:
    """Whether a sequence misses some of the scene's frames, or keyframes have changed since."""
    frames = {str(each) for each in range(scene.frame_start, scene.frame_end + 1)}
    return any(
        frames - set(tree[_STAMPS].keys()) or tree[_ANIMATION] != shadow_stamps.of_animation(scene)
        for tree in sequences(scene)
    )


def _draw(
    scene: bpy.types.Scene, lights: list[Source], geometry: Scene
) -> Iterator[shadow_texels.Map]:
    triangles, size = Triangles(geometry), settings.get(scene, "shadow_map_size")
    for each in lights:
        # The points of an area light share the memory of a few maps, as each is faint.
        yield shadow_texels.draw(triangles, each, size if each.light.points < 4 else size // 2)


def _numbers(tree: NodeTree, frame: list[Floats], around: bool) -> list[tuple[NodeSocket, float]]:
    """Where the group holds how its map is projected, and what belongs there."""
    held = [each for key in shadow_map.FRAME for each in tree.nodes[key].inputs]
    pairs = zip(held, (float(each) for vector in frame for each in vector), strict=True)
    return [*pairs, (tree.nodes["all_around"].outputs["Value"], float(around))]


def _pack(tree: NodeTree, made: shadow_texels.Map, stamps: str) -> None:
    tree.animation_data_clear()
    images.fill(tree.nodes["map"].image, made.texels)
    for socket, number in _numbers(tree, made.frame, made.all_around):
        socket.default_value = number
    tree[_STAMPS] = {"": stamps}


def bake(scene: bpy.types.Scene, depsgraph: Depsgraph, geometry: Scene) -> int:
    """Bake the scene's maps for this frame from its extracted geometry. Returns how many."""
    wanted = slots(scene)
    drawn, stamp = _draw(scene, _sources(depsgraph, wanted), geometry), _stamp(depsgraph, wanted)
    for tree, made in zip(_groups(scene), drawn, strict=True):
        _pack(tree, made, stamp)
    return len(wanted)


def _as_rendered(scene: bpy.types.Scene) -> tuple[Iterator[shadow_texels.Map], str]:
    """This frame's maps, from what a render holds and not the viewport, and their stamps."""
    wanted = slots(scene)
    lights, geometry, stamp = extract.as_rendered(
        scene,
        lambda graph: (_sources(graph, wanted), extract.casters(graph), _stamp(graph, wanted)),
    )
    return _draw(scene, lights, geometry), f"{stamp} {_stamp(_in_viewport(scene), wanted)}"


def bake_frame(scene: bpy.types.Scene) -> int:
    """Bake this frame into packed images. Returns how many."""
    drawn, stamps = _as_rendered(scene)
    for tree, made in zip(groups := _groups(scene), drawn, strict=True):
        _pack(tree, made, stamps)
    return len(groups)


def keep_up(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    """Inside a render: bake the frame that is about to be drawn, unless its maps are right."""
    wanted = slots(scene)
    stamp = _stamp(depsgraph, wanted) if wanted else ""
    if all(_holds(scene, index, stamp) for index in wanted):
        return
    drawn = _draw(scene, _sources(depsgraph, wanted), extract.casters(depsgraph))
    for index, tree, made in zip(wanted, _groups(scene), drawn, strict=True):
        # After Save As, the sequence is another file's too, and must stay as it is.
        if _is_sequence(tree) and bpy.data.filepath and _folder_of(tree) == folder(scene):
            frame = scene.frame_current
            _write(_file(folder(scene), index, frame), made.texels)
            stamps = f"{stamp} {tree[_STAMPS].get(str(frame), '')[-16:]}"
            _key(tree, frame, made, stamps)
            _play(tree, _file(folder(scene), index, frame))
        else:
            _pack(tree, made, stamp)


def folder(scene: bpy.types.Scene) -> Path:
    """Where a scene's sequences go: beside the .blend file, so that a farm finds them."""
    if not bpy.data.filepath:
        raise InputError("save the file first; the shadow maps are written beside it")
    saved = Path(bpy.data.filepath)
    return saved.with_name(f"{saved.stem}_shadows") / shadow_layout.maps_name(scene)


def _folder_of(tree: NodeTree) -> Path:
    return Path(os.path.normpath(images.file_of(tree.nodes["map"].image).parent))


def _file(within: Path, index: int, frame: int) -> Path:
    return within / f"light{index + 1}_{frame:04}.exr"


def _write(path: Path, texels: Floats) -> None:
    path.write_bytes(exr.encode(texels[::-1]))


def _key(tree: NodeTree, frame: int, made: shadow_texels.Map, stamps: str) -> None:
    for socket, number in _numbers(tree, made.frame, made.all_around):
        socket.default_value = number
        socket.keyframe_insert("default_value", frame=frame)
    tree[_STAMPS][str(frame)] = stamps


def _play(tree: NodeTree, member: Path) -> None:
    """Read a file's sequence, whose first and last frames hold before and after it."""
    node, frames = tree.nodes["map"], [int(each) for each in tree[_STAMPS].keys()]  # noqa: SIM118
    if node.image.packed_file:
        node.image.unpack(method="REMOVE")
    node.image.filepath_raw, node.image.source = bpy.path.relpath(str(member)), "SEQUENCE"
    node.image.colorspace_settings.name = "Non-Color"
    node.image.reload()
    user = node.image_user
    user.frame_start, user.frame_offset, user.use_auto_refresh = min(frames), min(frames) - 1, True
    user.frame_duration = max(frames) - min(frames) + 1


def bake_frames(scene: bpy.types.Scene) -> Generator[int, None, None]:
    """Bake the frame range to files, yielding each frame as it is done.

    Nothing is replaced until the last is, so closing this early leaves the maps as they were.
    """
    target, wanted, shown = folder(scene), slots(scene), scene.frame_current
    baked: dict[int, tuple[list[shadow_texels.Map], str]] = {}
    try:
        target.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as waiting:
            for frame in range(scene.frame_start, scene.frame_end + 1):
                scene.frame_set(frame)
                drawn, stamps = _as_rendered(scene)
                baked[frame] = [], stamps
                for index, made in zip(wanted, drawn, strict=True):
                    _write(_file(Path(waiting), index, frame), made.texels)
                    baked[frame][0].append(made._replace(texels=made.texels[:0].copy()))
                yield frame
            for path in Path(waiting).iterdir():
                shutil.move(path, target / path.name)
        for place, (index, tree) in enumerate(zip(wanted, _groups(scene), strict=True)):
            tree.animation_data_clear()
            tree[_STAMPS], tree[_ANIMATION] = {}, shadow_stamps.of_animation(scene)
            for frame, (maps, stamps) in baked.items():
                _key(tree, frame, maps[place], stamps)
            _play(tree, _file(target, index, min(baked)))
    except OSError as error:
        raise InputError(f"{target}: the maps cannot be written: {error.strerror}") from None
    finally:
        scene.frame_set(shown)
