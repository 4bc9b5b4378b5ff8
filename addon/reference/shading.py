"""The colour of a fragment: OpenGL's stages from lighting to fog, in their order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scene import MODELS, Fog, Material, Scene
from ..scene.picture import to_display, to_linear
from . import cel, textures, varying
from .geometry import Triangles
from .lighting import Equation
from .points import Points, Viewer
from .shadows import Shadows
from .terms import Inputs
from .vectors import Array, column, dot, length, mirror, mix, normalize


class Shader:
    """Shades points of one scene."""

    # False in a subclass whose results are not colours, so that no ray may be added to them.
    gives_colors = True

    def __init__(self, scene: Scene, triangles: Triangles) -> None:
        self._scene, self._camera = scene, scene.require_camera()
        self.equation = Equation(scene)
        self.shadows = Shadows(scene, triangles, self.equation.sources)

    def __call__(self, material: Material, points: Points, back: bool) -> tuple[Array, Array]:
        """Return each point's colour, and how much of what is behind the point it hides.

        `back` is for back faces that are lit with a reversed normal, because the scene or the
        material is two-sided. Only a two-sided scene also gives them the back material.
        """
        uses_back = back and self._scene.lighting.two_sided
        side = material.back if uses_back and material.back else material
        color, highlight, alpha = self._light(material, side, points, -1 if back else 1)
        if side.model == "color_index":
            entry = np.minimum(np.floor(color[0] * 255 + 0.5), len(material.palette) - 1)
            color = np.array(material.palette, np.float32)[entry.astype(np.intp)].T
        if (rgba := varying.texel(material, points)) is not None:
            color = _textured(material.texture_mode, color, rgba)
            alpha = varying.textured_alpha(material, alpha, rgba)
        if material.sphere_map:
            texel = self._sphere_texel(material, points)
            color = color + texel if material.sphere_mode == "add" else color * texel
        color = self._clamp(color + highlight, material)
        if material.hull and material.outline:
            color = self._clamp(self._outline_color(material, points, color, rgba), material)
        reflectivity = points.given.get("reflectivity", material.reflectivity)
        if np.any(reflectivity) and (material.physical or not material.traced):
            color = mix(color, self._reflection(material, points), reflectivity)
        if material.color_space not in ("", self._scene.color_space):
            convert = to_linear if material.color_space == "display" else to_display
            color = convert(np.clip(color, 0, 1))
        if self._scene.fog:
            fog = self._scene.fog
            color = mix(
                column(fog.color), color, fog_factor(fog, points.position, self._viewer(points))
            )
        if self._camera.f_number:
            cosine = dot(self._to_camera(points), self._viewer(points).axis)
            color = color * (np.pi / 4 * cosine**4 / max(self._camera.f_number, 1e-6) ** 2)
        cutoff = points.given.get("alpha_cutoff", material.alpha_cutoff)
        cover = (alpha >= cutoff) * (alpha if material.blend else 1.0)
        return self._clamp(color), np.broadcast_to(cover, points.triangle.shape)

    def _outline_color(
        self, material: Material, points: Points, lit: Array, texel: Array | None
    ) -> Array:
        """Return the outline's colour, tinted by the surface's base colour and its lit colour."""
        base = np.ones_like(lit)
        if "diffuse" in material.maps:
            base = varying.mapped(material, material, "diffuse", points)
        elif "diffuse" in MODELS[material.model].parameters:
            base = base * column(material.diffuse)
        base = points.given.get("diffuse", base) * (1 if texel is None else texel[:3])
        encoded = MODELS[material.model].linear and self._scene.color_space == "display"
        tint = mix(1, base, material.outline_from_texture)
        tint = mix(tint, to_linear(lit) if encoded else lit, material.outline_lit)
        ink = column(material.outline_color) * tint
        return to_display(ink) if encoded else ink

    def _clamp(self, color: Array, material: Material | None = None) -> Array:
        """Clamp a colour to the range of a material's colour space, or else of the scene's."""
        space = (material and material.color_space) or self._scene.color_space
        return np.clip(color, 0, 1.0 if space == "display" else np.inf)

    def _light(
        self, material: Material, side: Material, points: Points, facing: int
    ) -> tuple[Array, Array, Array]:
        """Light the points. Return OpenGL's primary colour, secondary colour and alpha.

        Each is clamped where it is lit, and then interpolated. `side` is the front or the back
        material, and `facing` is -1 to reverse the normals.
        """
        prefix = "" if side is material else "back_"
        given = {
            key.removeprefix(prefix): values
            for key, values in points.given.items()
            if key.startswith("back_") == bool(prefix)
        }
        normal = varying.normal(material, points, given.get("normal"))
        per_point = self._mapped_parameters(material, side, points, facing * normal) | given
        if side.model == "anisotropic":
            per_point["tangent"] = _tangent(side, points, given.get("world_tangent"))
        if side.model == "toon":
            per_point |= cel.per_point(material, side, points, self._camera)
        linear = MODELS[side.model].linear
        lit = self.shadows.lit(material, points)
        equation = self.equation.seen_by(points.viewer) if points.viewer else self.equation
        primary = secondary = alpha = np.zeros(1, np.float32)
        places = varying.places(material, points, normal)
        for place, baked in zip(places, varying.baked_light(material, points), strict=True):
            m = Inputs(
                side, np.float32, **varying.painted(material, side, per_point | baked, place)
            )
            terms = equation(m, place.position, facing * place.normal, lit)
            if self._scene.lighting.separate_specular and not linear:
                secondary = secondary + place.weight * self._clamp(terms.specular, material)
                terms = terms._replace(specular=0 * terms.specular)
            encoded = linear and self._scene.color_space == "display"
            color = to_display(terms.total) if encoded else terms.total
            primary = primary + place.weight * self._clamp(color, material)
            # Summed as transparency, so that an alpha of 1 stays exactly 1.
            alpha = alpha + place.weight * (1 - np.clip(m.alpha, 0, 1))
        return primary, secondary, 1 - alpha

    def _mapped_parameters(
        self, material: Material, side: Material, points: Points, normal: Array
    ) -> dict[str, Array]:
        """Return the values at the points of the parameters that have maps."""
        on_uvs = (key for key in side.maps if key != "matcap")
        values = {key: varying.mapped(material, side, key, points) for key in on_uvs}
        if matcap := side.maps.get("matcap"):
            uv = textures.matcap_coordinates(self._to_camera(points), normal, material.matcap_up)
            values["matcap"] = column(side.matcap, np.float32) * textures.sample(matcap, uv)[:3]
        return values

    def _sphere_texel(self, material: Material, points: Points) -> Array:
        """Sample the sphere map.

        Its coordinates are computed where the surface is lit, such as at the vertices under Gouraud
        shading, and then interpolated.
        """
        assert material.sphere_map
        if "sphere_map" in points.given:
            return points.given["sphere_map"]
        axes = self._camera.to_world[:3, :3].T.astype(np.float32)
        eye = column(self.equation.eye, np.float32)
        normal = varying.normal(material, points, points.given.get("normal"))
        # The sphere map is interpolated with perspective, also on an affine material.
        places = varying.places(replace(material, affine=False), points, normal)
        uv = sum(
            weight * textures.sphere_coordinates(axes @ normalize(eye - position), axes @ facing)
            for weight, position, facing, _ in places
        )
        return textures.sample(material.sphere_map, np.asarray(uv))[:3]

    def _viewer(self, points: Points) -> Viewer:
        return points.viewer or self.equation.viewer

    def _to_camera(self, points: Points) -> Array:
        return self._viewer(points).toward(points.position)

    def _reflection(self, material: Material, points: Points) -> Array | float:
        """Return the colour of the environment image, or the world, in the mirror direction."""
        if material.shows_world:
            world = column(self._scene.background)
            if material.color_space in ("", self._scene.color_space):
                return world
            return to_display(world) if material.color_space == "display" else to_linear(world)
        if material.environment is None:
            return points.given.get("environment", 0.0)
        direction = mirror(self._to_camera(points), points.normal)
        uv = textures.panorama_coordinates(direction, material.environment_up)
        return textures.sample(replace(material.environment, wrap="clamp", wrap_v="same"), uv)[:3]


def can_evaluate(scene: Scene, material: Material) -> bool:
    """Whether the reference knows all that a material's local colour depends on."""
    unknown_world = material.shows_world and scene.foreign_background
    return not (material.foreign or material.bump or unknown_world)


def fog_factor(fog: Fog, position: Array, viewer: Viewer) -> Array:
    """Return the fog factor: the share of the surface's colour that remains.

    It is that of OpenGL 2.1, section 3.10, then scaled for depth cueing.
    """
    to_eye = viewer.eye - position
    distance = length(to_eye) if fog.by == "distance" else np.abs(dot(to_eye, viewer.axis))
    if fog.mode == "linear":
        factor = np.clip((fog.end - distance) / (fog.end - fog.start), 0, 1)
    else:
        factor = np.exp(-((fog.density * distance) ** (2 if fog.mode == "exp2" else 1)))
    return mix(fog.scale[1], fog.scale[0], factor)


def _tangent(side: Material, points: Points, given: Array | None) -> Array:
    """Return the direction of the anisotropic grain in world space. A non-zero `given` wins."""
    per_part = np.einsum("ijp,j->ip", points.triangles.to_world, side.tangent)
    own = per_part[:, points.triangles.part[points.triangle]].astype(np.float32)
    return own if given is None else np.where(length(given) > 0, given, own)


def _textured(mode: str, color: Array, rgba: Array) -> Array:
    """Combine the lit colour with a texel, as in OpenGL 2.1, tables 3.22 and 3.23."""
    if mode == "modulate":
        return color * rgba[:3]
    return mix(color, rgba[:3], rgba[3]) if mode == "decal" else rgba[:3]
