"""Giving EEVEE the nearest picture of traced materials: its own ray tracing, and light probes.

EEVEE traces rays only against what is on the screen. A light probe supplies the rest: a Plane probe
for a flat mirror, and a Sphere probe for anything else.
"""

import bpy
import numpy as np
from mathutils import Matrix

from . import mirrors, usage
from .choices import is_exact

# EEVEE draws at most 16 Plane probes, and each probe costs a render of the scene.
MOST_PROBES = 16


def set_up(scene: bpy.types.Scene) -> None:
    """Give each traced object a probe as its child, and turn on ray tracing if one needs it."""
    for placed in lacking(scene):
        _add_probe(placed)
    if needs_ray_tracing(scene):
        scene.eevee.use_raytracing = True
        options = scene.eevee.ray_tracing_options
        options.resolution_scale, options.screen_trace_quality = "1", 1
        # The denoiser is for rough surfaces, and only blurs a sharp mirror.
        options.use_denoise = options.use_denoise and not _only_exact(scene)


def needs_ray_tracing(scene: bpy.types.Scene) -> bool:
    """Whether ray tracing is off though a Plane probe works only with it.

    Curved mirrors and glass are nearer to the truth with their probes alone.
    """
    planes = (x for x in scene.objects if x.type == "LIGHT_PROBE" and x.data.type == "PLANE")
    return not scene.eevee.use_raytracing and any(planes)


def _only_exact(scene: bpy.types.Scene) -> bool:
    return all(map(is_exact, usage.in_scene(scene)))


def lacking(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """Return the traced meshes that have no probe, and for which there is room."""
    probes = [each for each in scene.objects if each.type == "LIGHT_PROBE"]
    served = {each.parent for each in probes}
    found = [
        each
        for each in scene.objects
        if each.type == "MESH" and each.is_editable and each not in served and not each.hide_render
        if each.data.polygons and any(mirrors.is_traced(x.material) for x in each.material_slots)
    ]
    return found[: max(MOST_PROBES - len(probes), 0)]


def _add_probe(placed: bpy.types.Object) -> None:
    points = np.empty((len(placed.data.vertices), 3), np.float32)
    placed.data.vertices.foreach_get("co", points.ravel())
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = max(float(np.linalg.norm(points - middle, axis=1).max()), 1e-6)
    normal = placed.data.polygons[0].normal
    # A Plane probe only mirrors, so a pane of glass needs the other kind.
    traced = filter(mirrors.is_traced, (slot.material for slot in placed.material_slots))
    clear = any(mirrors.may_be_above_zero(each, "transmission") for each in traced)
    flat = not clear and np.abs((points - middle) @ np.array(normal)).max() < 1e-4 * radius

    data = bpy.data.lightprobes.new(f"{placed.name} Probe", "PLANE" if flat else "SPHERE")
    probe = bpy.data.objects.new(data.name, data)
    holders = [each for each in placed.users_collection if each.is_editable]
    (holders[0] if holders else bpy.context.scene.collection).objects.link(probe)
    probe.parent, probe.hide_select = placed, True
    turn = normal.to_track_quat("Z", "Y")
    probe.matrix_basis = Matrix.LocRotScale(middle.tolist(), turn, (radius,) * 3)
    # A probe lies in its object or inside it, and must see past it.
    setattr(placed, "hide_probe_plane" if flat else "hide_probe_sphere", True)
    if isinstance(data, bpy.types.LightProbeSphere):
        data.influence_distance, data.falloff = 1.1, 0.05
        data.clip_start = 0.05 * radius * max(map(abs, placed.scale))
        data.clip_end = 1e4 * data.clip_start
