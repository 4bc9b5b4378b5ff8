"""The pixel probe's numbers: one point's vectors, and what each light adds to its colour."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..scene import MODELS, InputError, Light, Material, Scene
from ..scene.transforms import Floats, unit
from . import equation_text, varying
from .bounces import Bounce, trace_point
from .geometry import Triangles
from .lights import sources
from .points import Points
from .shading import Shader
from .terms import Terms

_UNKNOWN_RAY = "A ray meets a material or a world that only Blender can work out"


@dataclass(frozen=True)
class Share:
    """What one light adds. The vectors of an area light are those of its middle."""

    name: str
    to_light: Floats
    mirrored: Floats
    half_vector: Floats
    # What attenuation, the cone and barn doors leave of the light.
    reach: float
    in_shadow: bool
    ambient: Floats
    diffuse: Floats
    specular: Floats
    # The equation for each of those terms, with this point's numbers put in.
    equations: tuple[str, ...] = ()

    @property
    def total(self) -> Floats:
        return self.ambient + self.diffuse + self.specular


@dataclass(frozen=True)
class Probe:
    """One point's lighting. `unlit` and the lights' shares add up to the lit colour, `total`.

    `color` is what is left of that after the clamp, the texture and the fog.
    """

    material: str
    position: Floats
    normal: Floats
    to_eye: Floats
    unlit: Floats
    shares: tuple[Share, ...]
    color: Floats
    notes: tuple[str, ...]
    # The parts of `unlit`: the emission, the global ambient light, and a toon model's own terms.
    unlit_terms: Terms
    # The equation for each term of `unlit`, with this point's numbers put in.
    equations: tuple[str, ...]
    # The rays of a traced material. `color` includes what they see.
    bounces: tuple[Bounce, ...] = ()

    @property
    def total(self) -> Floats:
        return self.unlit + sum(each.total for each in self.shares)


def probe(scene: Scene, origin: ArrayLike, direction: ArrayLike) -> Probe | None:
    """Take apart the first surface that is drawn along a ray, as the scene's camera sees it."""
    triangles = Triangles(scene)
    for points, front in _hits(triangles, np.asarray(origin, float), unit(direction)):
        index = triangles.material[points.triangle[0]]
        name, material = triangles.names[index], triangles.materials[index]
        if material.hull or (material.cull_back and not front):
            continue
        if reason := _why_unknown(material):
            raise InputError(f'"{name}" cannot be probed: {reason}')
        back = not front and (scene.lighting.two_sided or material.two_sided)
        shader = Shader(scene, triangles)
        color, cover = shader(material, points, back)
        if cover[0] > 0:
            found = _take_apart(scene, name, material, points, back, color[:, 0])
            if not material.traces:
                return found
            whole, bounces, known = trace_point(scene, shader, material, points, color)
            notes = found.notes if known else (*found.notes, _UNKNOWN_RAY)
            return replace(found, color=whole, bounces=bounces, notes=notes)
    return None


def _why_unknown(material: Material) -> str:
    """Say why the reference cannot light this material; return "" if it can."""
    if material.physical:
        return "it is physical, so the engine lights it"
    if material.bump or material.linked:
        return "it takes input from nodes that only Blender can evaluate"
    return material.foreign


def _hits(triangles: Triangles, origin: Floats, direction: Floats) -> Iterator[tuple[Points, bool]]:
    """Yield the points that a ray meets, from near to far, and whether each faces the ray.

    This is Möller and Trumbore's test, on all triangles at once.
    """
    a, b, c = triangles.positions.transpose(0, 2, 1)
    side, other, start = b - a, c - a, origin - a
    across, up = np.cross(direction, other), np.cross(start, side)
    area = (side * across).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        u, v, distance = np.stack([start * across, direction * up, other * up]).sum(axis=2) / area
        met = np.flatnonzero((np.minimum(u, v) >= -1e-9) & (u + v <= 1 + 1e-9) & (distance > 0))
    for i in met[np.argsort(distance[met])]:
        weights = np.array([[1 - u[i] - v[i]], [u[i]], [v[i]]], np.float32)
        yield Points(triangles, np.array([i]), weights), bool(area[i] > 0)


def _take_apart(
    scene: Scene, name: str, material: Material, points: Points, back: bool, color: Floats
) -> Probe:
    """Shade the point once for each light and term, with no clamp and nothing after lighting."""
    camera = replace(scene.require_camera(), f_number=0)
    plain = replace(scene, camera=camera, fog=None, color_space="linear")
    bare = replace(material, texture=None, sphere_map=None, reflectivity=0)

    def lit(term: str, *lights: Light) -> Floats:
        alone = replace(plain, lights=lights, lighting=replace(scene.lighting, term=term))
        return Shader(alone, points.triangles)(bare, points, back)[0][:, 0].astype(float)

    side = material.back if back and material.back else material
    place = next(varying.places(material, points, varying.normal(material, points, None)))
    position, normal = (
        (points.position, points.normal) if material.shading == "gouraud" else place[1:3]
    )
    position, normal = position[:, 0].astype(float), unit(normal[:, 0]) * (-1 if back else 1)
    local = scene.lighting.local_viewer
    to_eye = unit(camera.eye - position) if local else camera.to_world[:3, 2]
    # Global ambient light, and a rim, are there with no light at all.
    base = {term: lit(term) for term in ("ambient", "diffuse", "specular")}

    def share(light: Light) -> Share:
        cells = sources(replace(scene, lights=(light,)))
        reached = [x.reach(position[:, None], scene.lighting.clamp_attenuation) for x in cells]
        to_light = unit(np.mean([toward[:, 0] for toward, _ in reached], axis=0))
        terms = Terms(np.zeros(3), *(lit(term, light) - base[term] for term in base))
        open_sky = replace(light, shadows=False)
        in_shadow = light.shadows and not np.allclose(lit("all", light), lit("all", open_sky))
        found = Share(
            light.name or "Light",
            to_light,
            2 * (normal @ to_light) * normal - to_light,
            unit(to_light + to_eye),
            float(sum(np.sum(part) for _, part in reached)),
            in_shadow,
            terms.ambient,
            terms.diffuse,
            terms.specular,
        )
        cosines = equation_text.Cosines(
            float(normal @ to_light),
            float(normal @ found.half_vector),
            float(found.mirrored @ to_eye),
        )
        lines = equation_text.of_light(side, light, found.reach, in_shadow, cosines, terms)
        return replace(found, equations=lines)

    unlit = lit("all")
    unlit_terms = Terms(unlit - sum(base.values()), *base.values())
    equations = equation_text.of_scene(side, scene.lighting, unlit_terms)
    shares = tuple(map(share, scene.lights))
    notes = tuple(_notes(material))
    return Probe(
        name, position, normal, to_eye, unlit, shares, color, notes, unlit_terms, equations
    )


def _notes(material: Material) -> Iterator[str]:
    if material.shading == "gouraud":
        yield "Gouraud: the terms are blended from the corners, and the vectors are this pixel's"
    if material.shading == "flat":
        yield "Flat: the whole face is lit from this one point"
    if MODELS[material.model].linear:
        yield "The terms are linear light"
    if material.cel_features:
        yield "Each lamp's row is what it would add alone; together they stop at Light Limit"
    if material.model == "color_index":
        yield "The terms are palette colours, which do not add up"
