"""Drawing a scene in each of the ways that are right, or with a mistake made on purpose."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ..compare.verdict import levels
from ..reference import Renderer
from ..reference.lighting import Equation
from ..reference.lights import Source
from ..reference.points import Points
from ..reference.shading import Shader
from ..reference.shadows import Reach, Shadows
from ..reference.terms import Inputs, Terms
from ..reference.vectors import Array
from ..scene import Material, Object, Picture, Scene, Size
from ..scene.transforms import Floats
from . import true_shapes

# A reflection model: (inputs, normal, to_light, to_eye) to the diffuse and the specular colour.
Reflect = Callable[[Inputs, Array, Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Mistake:
    """One way of lighting a scene wrongly. Each function that is given replaces a right step.

    `key` names the kind of mistake for programs, and `sentence` says it to a person.
    """

    key: str
    sentence: str
    scene: Callable[[Scene], Scene] | None = None
    # Takes the material's name too.
    material: Callable[[str, Material], Material] | None = None
    # Takes the points and their unit normals, and returns the normals that light them.
    normal: Callable[[Points, Array], Array] | None = None
    # Takes the right model, and returns the wrong one.
    reflect: Callable[[Reflect], Reflect] | None = None
    terms: Callable[[Terms], Terms] | None = None
    # The indices of the lights whose L points the wrong way.
    reversed_lights: tuple[int, ...] = ()
    # Changes each surface's finished colour, and not the background.
    color: Callable[[Array], Array] | None = None
    # It shows a mesh's faces or vertices, so it cannot be drawn on a true shape.
    needs_facets: bool = False
    # It lights each pixel, so it may have true shapes where the scene's shading mode allows none.
    lights_each_pixel: bool = False

    @property
    def identity(self) -> tuple[str, tuple[int, ...]]:
        """A key under which to keep what was drawn for this mistake."""
        return self.sentence, self.reversed_lights


RIGHT = Mistake("", "")


@dataclass(frozen=True)
class Way:
    """One way to draw the scene: faceted or true shapes, and biased or exact shadows."""

    renderer: Renderer
    true_shapes: bool = False
    exact_shadows: bool = False
    # It has true shapes under flat or Gouraud shading, so it is right only with a mistake made.
    needs_each_pixel_lit: bool = False

    def suits(self, mistake: Mistake) -> bool:
        """Whether a renderer that makes this mistake could draw in this way."""
        if self.needs_each_pixel_lit:
            return mistake.lights_each_pixel
        return not (self.true_shapes and mistake.needs_facets)

    def making(self, mistake: Mistake, shadows: Shadows | None = None) -> Renderer:
        """Return a renderer that makes the mistake. `shadows` may stand in for its own."""
        mistaken = copy(self.renderer)
        mistaken.shader = _MistakenShader(self, mistake, shadows or self.renderer.shader.shadows)
        return mistaken


def ways_to_draw(scene: Scene, size: Size, described: Sequence[Object] = ()) -> list[Way]:
    """List the ways to draw a scene. The first is the reference itself.

    The reference lifts its shadow rays off the surface by as much as Blender's engines need, which
    moves an edge by a pixel or so. A ray tracer lifts them by next to nothing.
    """

    def with_exact_shadows(renderer: Renderer) -> Renderer:
        exact = copy(renderer)
        exact.shader = copy(renderer.shader)
        exact.shader.shadows = renderer.shader.shadows.unbiased()
        return exact

    ways = [Way(Renderer(scene, size))]
    if any(light.shadows for light in scene.lights):
        ways.append(Way(with_exact_shadows(ways[0].renderer), exact_shadows=True))
    if fine := true_shapes.refined(scene, described):
        ways.append(Way(with_exact_shadows(Renderer(fine, size)), True, exact_shadows=True))
    if any(each.shading != "phong" for each in scene.materials.values()):
        smooth = {name: replace(each, shading="phong") for name, each in scene.materials.items()}
        if fine := true_shapes.refined(replace(scene, materials=smooth), described):
            ways.append(Way(with_exact_shadows(Renderer(fine, size)), True, True, True))
    return ways


def on_screen(picture: Picture, color_space: str) -> Floats:
    """Return the picture's levels as a file of bytes can hold them: from 0 to 255."""
    return np.nan_to_num(levels(picture.color, color_space)).clip(0, 255)


class _MistakenShader(Shader):
    def __init__(self, way: Way, mistake: Mistake, shadows: Shadows) -> None:
        self._way, self._mistake, self.shadows = way, mistake, shadows
        self._shader: Shader | None = None
        self._materials: dict[tuple[str, bool], Material] = {}

    def __call__(self, material: Material, points: Points, back: bool) -> tuple[Array, Array]:
        mistake, triangles = self._mistake, points.triangles
        shader = self._shader = self._shader or self._set_up(points)
        assert isinstance(shader.equation, _MistakenEquation)
        shader.equation.points = points
        if edit := mistake.material:
            name = triangles.names[triangles.material[points.triangle[0]]]
            if (key := (name, material.hull)) not in self._materials:
                back_side = material.back and edit(name, material.back)
                self._materials[key] = edit(name, replace(material, back=back_side))
            material = self._materials[key]
        # A normal that is too long overflows when it is raised to the shininess.
        with np.errstate(over="ignore", invalid="ignore"):
            color, cover = shader(material, points, back)
        color = np.minimum(color, 1e6)
        return mistake.color(color) if mistake.color else color, cover

    def _set_up(self, points: Points) -> Shader:
        right = self._way.renderer.scene
        scene = self._mistake.scene(right) if self._mistake.scene else right
        shader = Shader(scene, points.triangles)
        shader.equation = _MistakenEquation(scene, self._mistake)
        casters = [[(x.position, x.shadows) for x in each.lights] for each in (scene, right)]
        if casters[0] == casters[1]:
            shader.shadows = self.shadows
        elif self._way.exact_shadows:
            shader.shadows = shader.shadows.unbiased()
        return shader


class _MistakenEquation(Equation):
    # The points that are being lit, which the shader sets before each call.
    points: Points

    def __init__(self, scene: Scene, mistake: Mistake) -> None:
        super().__init__(scene)
        self._mistake = mistake
        wrong = [scene.lights[index] for index in mistake.reversed_lights]
        self.sources = [
            _ReversedSource(**vars(each)) if each.light in wrong else each for each in self.sources
        ]

    def __call__(
        self, m: Inputs, points: Array, normal: Array, reach: Reach | None = None
    ) -> Terms:
        if self._mistake.normal:
            normal = self._mistake.normal(self.points, normal).astype(normal.dtype)
        terms = super().__call__(m, points, normal, reach)
        return self._mistake.terms(terms) if self._mistake.terms else terms

    def reflect(
        self, m: Inputs, normal: Array, to_light: Array, to_eye: Array
    ) -> tuple[Array, Array]:
        right, spoil = super().reflect, self._mistake.reflect
        return (spoil(right) if spoil else right)(m, normal, to_light, to_eye)


class _ReversedSource(Source):
    def reach(self, points: Array, clamp_attenuation: bool) -> tuple[Array, Array | float]:
        to_light, share = super().reach(points, clamp_attenuation)
        return -to_light, share
