"""The colour of a fragment: OpenGL's stages from lighting to fog, in their order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scene import Fog, Material, Scene
from ..scene.material import COLOR_MATERIAL
from ..scene.parameters import parameters
from . import textures
from .geometry import Triangles
from .lighting import Equation
from .points import Points
from .shadows import Shadows
from .terms import Inputs
from .vectors import Array, column, dot, length, mirror, mix, normalize


class Shader:
    """Shades points of one scene."""

    def __init__(self, scene: Scene, triangles: Triangles) -> None:
        self._scene, self._camera = scene, scene.require_camera()
        self._equation = Equation(scene)
        self._shadows = Shadows(scene, triangles, self._equation.sources)
        self._ceiling = 1.0 if scene.color_space == "display" else np.inf

    def __call__(self, material: Material, points: Points, back: bool) -> tuple[Array, Array]:
        """The colour, and how much of what is behind each point it hides.

        `back` is for back faces under two-sided lighting.
        """
        side = material.back if back and material.back else material
        color, highlight, alpha = self._lit(material, side, points, -1 if back else 1)
        if side.model == "color_index":
            entry = np.minimum(np.floor(color[0] * 255 + 0.5), len(material.palette) - 1)
            color = np.array(material.palette, np.float32)[entry.astype(np.intp)].T
        if material.texture:
            color, alpha = _textured(material, color, alpha, points.uv)
        color = self._clamp(color + highlight)
        if material.reflectivity:
            color = mix(color, self._reflection(material, points), material.reflectivity)
        if self._scene.fog:
            fog = self._scene.fog
            color = mix(column(fog.color), color, self._left_by_fog(fog, points.position))
        if self._camera.f_number:
            cosine = dot(self._to_camera(points), column(self._equation.view_axis))
            color = color * (np.pi / 4 * cosine**4 / max(self._camera.f_number, 1e-6) ** 2)
        cover = (alpha >= material.alpha_cutoff) * (alpha if material.blend else 1.0)
        return self._clamp(color), np.broadcast_to(cover, points.triangle.shape)

    def _clamp(self, color: Array) -> Array:
        return np.clip(color, 0, self._ceiling)

    def _lit(
        self, material: Material, side: Material, points: Points, facing: int
    ) -> tuple[Array, Array, Array]:
        """OpenGL's primary colour, secondary colour and alpha: clamped, then interpolated."""
        varying = _varying(side, points)
        lit = self._shadows.lit(material, points)
        primary = secondary = alpha = np.zeros(1, np.float32)
        for weight, position, normal, vertex_color in _places_to_light(material, points):
            for key in COLOR_MATERIAL[material.color_material]:
                varying[key] = vertex_color[3] if key == "alpha" else vertex_color[:3]
            m = Inputs(side, np.float32, **varying)
            terms = self._equation(m, position, facing * normal, lit)
            if self._scene.lighting.separate_specular:
                secondary = secondary + weight * self._clamp(terms.specular)
                terms = terms._replace(specular=0 * terms.specular)
            primary = primary + weight * self._clamp(terms.total)
            # Summed as transparency, so that an alpha of 1 stays exactly 1.
            alpha = alpha + weight * (1 - np.clip(m.alpha, 0, 1))
        return primary, secondary, 1 - alpha

    def _to_camera(self, points: Points) -> Array:
        if self._camera.ortho_height:
            return column(self._equation.view_axis)
        return normalize(column(self._equation.eye) - points.position)

    def _reflection(self, material: Material, points: Points) -> Array | float:
        if material.environment is None:
            return 0.0
        direction = mirror(self._to_camera(points), points.normal)
        uv = textures.panorama_coordinates(direction, material.environment_up)
        return textures.sample(replace(material.environment, wrap="clamp"), uv)[:3]

    def _left_by_fog(self, fog: Fog, position: Array) -> Array:
        """OpenGL 2.1, section 3.10, then scaled for depth cueing."""
        to_eye = column(self._equation.eye) - position
        depth = np.abs(dot(to_eye, column(self._equation.view_axis)))
        far = length(to_eye) if fog.by == "distance" else depth
        if fog.mode == "linear":
            left = np.clip((fog.end - far) / (fog.end - fog.start), 0, 1)
        else:
            left = np.exp(-((fog.density * far) ** (2 if fog.mode == "exp2" else 1)))
        return mix(fog.scale[1], fog.scale[0], left)


def _varying(side: Material, points: Points) -> dict[str, Array]:
    """The parameters that differ from point to point."""
    varying = {}
    for key, texture in side.maps.items():
        if parameters(Material)[key].kind == "color":
            texel = textures.sample(texture, points.uv)[:3]
            varying[key] = column(getattr(side, key), np.float32) * texel
        else:
            varying[key] = getattr(side, key) * textures.sample_number(texture, points.uv)
    if side.model == "anisotropic":
        per_part = np.einsum("ijp,j->ip", points.triangles.to_world, side.tangent)
        varying["tangent"] = per_part[:, points.triangles.part[points.triangle]].astype(np.float32)
    return varying


def _places_to_light(material: Material, points: Points) -> list[tuple[Array, ...]]:
    """A weight, a position, a normal and a vertex colour for each place that lights a point."""
    triangles, one = points.triangles, np.ones(1, np.float32)
    colored = material.color_material != "none"
    if material.shading == "phong":
        color = points.blend(triangles.colors) if colored else one
        return [(one, points.position, points.normal, color)]
    if material.shading == "flat":
        face = triangles.provoking_vertices if material.provoking_vertex else triangles.face_centres
        position, normal, color = (points.pick(values) for values in face)
        return [(one, position, normalize(normal), color)]
    normals = [normalize(corner) for corner in points.pick(triangles.normals)]
    colors = points.pick(triangles.colors) if colored else [one] * 3
    return list(zip(points.weights, points.pick(triangles.positions), normals, colors, strict=True))


def _textured(material: Material, color: Array, alpha: Array, uv: Array) -> tuple[Array, Array]:
    """The texture functions of OpenGL 2.1, tables 3.22 and 3.23."""
    assert material.texture
    texel = textures.sample(material.texture, uv)
    if material.texture_mode == "modulate":
        return color * texel[:3], alpha * texel[3]
    if material.texture_mode == "decal":
        return mix(color, texel[:3], texel[3]), alpha
    has_alpha = np.asarray(material.texture.pixels).shape[2] == 4
    return texel[:3], texel[3] if has_alpha else alpha
