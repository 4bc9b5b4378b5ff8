"""Rendering glass in Cycles without noise.

Where a surface both mirrors and refracts, Cycles follows one of the two rays at random. The traced
Surface can instead be told which to follow at each bounce. The mean of one render for each such
path is the whole sum, and can be judged to one level like any other picture.
"""

from collections.abc import Callable

import bpy

from ...scene.light import MOST_FORKS
from ...scene.transforms import Floats
from ..data import properties, settings
from ..materials import mirrors
from ..nodes.mirrors import PATH


def path_count(scene: bpy.types.Scene) -> int:
    """Return how many renders it takes to follow every path. That is 1 if no ray forks."""
    forks = any(map(mirrors.forks, mirrors.traced_in(scene)))
    return int(2 ** min(settings.get(scene, "ray_depth"), MOST_FORKS)) if forks else 1


def mean_of_paths(scene: bpy.types.Scene, draw: Callable[[], Floats]) -> Floats:
    """Call `draw` once for each path, and return the mean. It must give unclamped light."""
    count = path_count(scene)
    if count == 1:
        return draw()

    def along(path: int) -> Floats:
        scene[properties.name(PATH)] = path + 1
        scene.update_tag()
        return draw()

    try:
        return sum(map(along, range(1, count)), along(0)) / count
    finally:
        del scene[properties.name(PATH)]
        scene.update_tag()
