"""The lighting equation of OpenGL 2.1, section 2.14.1, for any reflection model.

colour = emission + Ka global ambient + Σ attenuation spot (Ka La + diffuse Ld + specular Ls)

La, Ld and Ls are a light's three colours; diffuse and specular come from the model.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from ..scene import MODELS, Light, Material, Scene
from . import cel
from .lights import Source, sources
from .models import model
from .points import Viewer
from .shadows import Reach
from .terms import Inputs, Terms
from .vectors import Array, column, normalize

_BAKED = Light(specular=(0, 0, 0))


class Equation:
    """The equation with one scene's lights and viewer filled in."""

    def __init__(self, scene: Scene) -> None:
        self.lighting = scene.lighting
        self.sources: list[Source] = sources(scene)
        self.viewer = Viewer.of(scene.require_camera())
        self.eye, self.view_axis = self.viewer.eye[:, 0], self.viewer.axis[:, 0]

    def seen_by(self, viewer: Viewer) -> Equation:
        """Return a copy whose highlights face another viewer than the camera."""
        other = copy(self)
        other.viewer = viewer
        return other

    def __call__(
        self, m: Inputs, points: Array, normal: Array, reach: Reach | None = None
    ) -> Terms:
        """Return the unclamped terms at (3, n) points. `reach` gives shadows and light linking."""
        lit, linked = reach or Reach({}, {})
        dtype, reflection = points.dtype, model(m.model)
        linear = MODELS[m.model].linear
        if self.lighting.local_viewer:
            to_eye = normalize(self.viewer.eye.astype(dtype) - points)
        else:
            to_eye = self.viewer.axis.astype(dtype)

        ambient = column(self.lighting.ambient, dtype)
        diffuse, specular = np.zeros_like(points), np.zeros_like(points)
        is_cel, arrivals = cel.is_used(m), []
        for index, (light, to_light, share) in enumerate(self._lights_at(m, points, normal)):
            if index in linked:
                share = share * linked[index]
            if any(light.ambient):
                ambient = ambient + share * column(light.ambient, dtype)
            if is_cel:
                arrivals.append(cel.Arrival(light, to_light, share, lit.get(index, 1)))
                continue
            if index in lit and m.model != "gooch":
                # N·L = 0 in shadow, which leaves a toon surface its darkest band.
                to_light = to_light * lit[index]
            scattered, highlight = self.reflect(m, normal, to_light, to_eye)
            diffuse += scattered * share * column(light.diffuse, dtype)
            specular += (
                highlight * share * column(light.diffuse if linear else light.specular, dtype)
            )

        black = np.zeros_like(points)
        if is_cel:
            terms = cel.terms(m, arrivals, ambient, black + normal, to_eye)
        else:
            ambient = ambient if linear else m.ambient * ambient
            terms = Terms(black + m.emission, black + ambient, diffuse, specular)
            if hasattr(reflection, "finish"):
                terms = reflection.finish(m, terms, normal, to_eye)
        if self.lighting.term != "all":
            alone = {self.lighting.term: getattr(terms, self.lighting.term)}
            terms = Terms(black, black, black, black)._replace(**alone)
        return terms

    def _lights_at(
        self, m: Inputs, points: Array, normal: Array
    ) -> Iterator[tuple[Light, Array, Array | float]]:
        """Yield each light, the unit vectors toward it, and the share of it that arrives."""
        for source in self.sources:
            yield source.light, *source.reach(points, self.lighting.clamp_attenuation)
        if m.baked_light is not None:
            # Baked light counts as one more light, which falls along the normal.
            yield _BAKED, normal, m.baked_light

    def reflect(
        self, m: Inputs, normal: Array, to_light: Array, to_eye: Array
    ) -> tuple[Array, Array]:
        """Return the diffuse and specular colours under one white light, by the material's model.

        Grading overrides this method to draw the mistakes that other renderers make.
        """
        diffuse, specular = model(m.model).reflect(m, normal, to_light, to_eye)
        return diffuse, specular


def light_points(scene: Scene, material: Material, points: ArrayLike, normals: ArrayLike) -> Terms:
    """The unclamped terms at (n, 3) points in world space, each term (n, 3), with no shadows."""
    at, facing = (np.atleast_2d(np.asarray(each, dtype=float)).T for each in (points, normals))
    terms = Equation(scene)(Inputs(material), at, normalize(facing))
    return Terms(*(term.T for term in terms))
