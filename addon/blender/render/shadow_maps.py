"""Baking shadow maps from what a render would draw. This joins `io.extract` to `shadows.maps`."""

import os
import shutil
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
from bpy.types import Depsgraph

from ...scene import InputError
from ..data.scenes import viewport_depsgraph
from ..io import extract
from ..shadows import mapped_slots
from ..shadows.maps import store
from ..shadows.maps.texels import Map


def _draw_as_rendered(scene: bpy.types.Scene) -> tuple[Iterator[Map], str]:
    """Draw this frame's maps with render visibility and levels. Return them and their stamps."""
    slots = mapped_slots(scene)
    lights, geometry, stamp = extract.as_rendered(
        scene,
        lambda graph: (
            store.light_sources(graph, slots),
            extract.casters(graph),
            store.stamp_of(graph, slots),
        ),
    )
    in_viewport = store.stamp_of(viewport_depsgraph(scene), slots)
    return store.draw(scene, lights, geometry), f"{stamp} {in_viewport}"


def bake_frame(scene: bpy.types.Scene) -> int:
    """Bake this frame into packed images. Return how many."""
    return store.pack(scene, *_draw_as_rendered(scene))


def bake_during_render(scene: bpy.types.Scene, depsgraph: Depsgraph) -> None:
    """Bake the frame that a render is about to draw, unless its maps are right already."""
    if not (slots := mapped_slots(scene)):
        return
    stamp = store.stamp_of(depsgraph, slots)
    if not store.is_baked_for(scene, slots, stamp):
        lights = store.light_sources(depsgraph, slots)
        store.replace_frame(scene, store.draw(scene, lights, extract.casters(depsgraph)), stamp)


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """Make a temporary folder that has its parent's permissions.

    The folders of `tempfile` are for their owner alone. On Windows, files keep that restriction
    when they are moved out, and a farm could not read them.
    """
    folder = parent / f"baking_{os.urandom(6).hex()}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def bake_frames(scene: bpy.types.Scene) -> Generator[int, None, None]:
    """Bake the frame range to files, yielding each frame as it is done.

    Nothing is replaced until the last frame is done, so closing this early keeps the old maps.
    """
    target, slots, shown = store.folder(scene), mapped_slots(scene), scene.frame_current
    baked: dict[int, tuple[list[Map], str]] = {}
    try:
        target.mkdir(parents=True, exist_ok=True)
        with _scratch_folder(target.parent) as waiting:
            for frame in range(scene.frame_start, scene.frame_end + 1):
                scene.frame_set(frame)
                drawn, stamps = _draw_as_rendered(scene)
                baked[frame] = [], stamps
                for index, made in zip(slots, drawn, strict=True):
                    store.write_file(waiting, index, frame, made)
                    # Only the projection is needed from here on.
                    baked[frame][0].append(made._replace(texels=made.texels[:0].copy()))
                yield frame
            for path in waiting.iterdir():
                shutil.move(path, target / path.name)
        store.use_sequences(scene, baked)
    except OSError as error:
        raise InputError(f"{target}: the maps cannot be written: {error.strerror}") from None
    finally:
        scene.frame_set(shown)
