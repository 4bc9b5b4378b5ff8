"""Notices about materials that ask more of a GPU than EEVEE can give them."""

from collections.abc import Iterator
from functools import lru_cache

import bpy

from ... import materials
from ...data import compat
from ...materials import usage
from ...nodes.demands import Counter
from .notice import Notice

# What EEVEE leaves of a GPU's 32 samplers, as measured in Blender 5.2.
_BLENDED, _READING_LIGHT, _PLAIN = 22, 24, 30
# Many GPUs give a shader 64 KiB of uniforms, and the count may be 8% short.
_UNIFORM_BYTES = 65536 / 1.08


def of(scene: bpy.types.Scene) -> Iterator[Notice]:
    """Yield a notice if a material has too many images for EEVEE, or too many uniforms."""
    if scene.render.engine != compat.EEVEE:
        return
    counter = _counter(tuple((each.session_uid, len(each.links)) for each in bpy.data.node_groups))
    found = {}
    for material in filter(materials.is_ours, usage.in_scene(scene)):
        demands, name = counter.material(material), f'"{material.name}"'
        blended, count = material.surface_render_method == "BLENDED", len(demands.samplers)
        most = _BLENDED if blended else _READING_LIGHT if demands.reads_light else _PLAIN
        if count > most:
            found["samplers"] = (
                f"{name} reads {count} images, and EEVEE allows it {most}; "
                "turn off Always Use Maps or some lamps' shadows, or use fewer maps"
            )
        if demands.uniform_bytes > _UNIFORM_BYTES:
            found["uniforms"] = (
                f"In EEVEE {name} may be too large for your GPU: it needs about "
                f"{demands.uniform_bytes // 1024} KB of numbers, and many GPUs stop at 64. Use "
                "fewer lights, Phong shading or no back material"
            )
    yield from (Notice(key, message) for key, message in found.items())


@lru_cache(maxsize=1)
def _counter(groups: tuple[tuple[int, int], ...]) -> Counter:
    """Return a counter that keeps its results until the file's node groups change.

    `groups` is only the cache's key. Counting a material with 32 lights takes 0.3 s.
    """
    return Counter()
