"""The inputs to lighting that vary over a surface: images, normals and vertex colours."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..scene import Material, Texture
from ..scene.parameters import parameters
from ..scene.picture import to_display
from . import textures
from .points import Points
from .vectors import Array, column, cross, dot, length, normalize

_ONE = np.ones(1, np.float32)


class Place(NamedTuple):
    """A place where lighting is evaluated for a point, and its weight in the point's colour."""

    weight: Array
    position: Array
    normal: Array
    color: Array


def _on_uv_map(material: Material, texture: Texture, points: Points) -> tuple[Array, Array | None]:
    """Return the points' coordinates on a texture's UV map and, for mipmaps, their slopes."""
    uv = (points.affine if material.affine else points).uv_on(texture.uv_map)
    mipmapped = texture.mipmaps != "none"
    return uv, points.uv_slopes(texture.uv_map, material.affine) if mipmapped else None


def sample(material: Material, texture: Texture, points: Points) -> Array:
    """Sample an image on its UV map as RGBA, after the material's scrolling and spinning."""
    uv, slopes = _on_uv_map(material, texture, points)
    if material.uv_moves:
        seconds: Array | float = points.triangles.time
        if mask := material.uv_mask:
            seconds = seconds * textures.sample_number(mask, *_on_uv_map(material, mask, points))
        degrees = material.uv_spin * seconds
        uv = textures.rotated(uv - 0.5, degrees) + 0.5 + column(material.uv_scroll) * seconds
        if slopes is not None:
            slopes = np.stack([textures.rotated(each, degrees) for each in slopes])
    return textures.sample(texture, uv, slopes)


def mapped(material: Material, side: Material, key: str, points: Points) -> Array:
    """Return the parameter `key` of `side`, multiplied by its map at the points."""
    texture = side.maps[key]
    rgba = sample(material, texture, points)
    if parameters(Material)[key].kind == "color":
        return column(getattr(side, key), np.float32) * rgba[:3]
    return np.float32(getattr(side, key)) * textures.channel_of(texture, rgba)


def normal(material: Material, points: Points, given: Array | None) -> Array:
    """Return the front side's shading normal at each point, after any normal map.

    `given` holds the normals from a linked input. Where it is zero, the mesh's normal is used.
    """
    if given is not None:
        return np.where(length(given) > 0, normalize(given), points.normal)
    texture = material.normal_map
    if texture is None or material.shading != "phong":
        return points.normal
    x, y, z = 2 * sample(material, texture, points)[:3] - 1
    frame = points.blend(points.triangles.tangents(texture.uv_map))
    across = normalize(frame[:3] - points.normal * dot(points.normal, frame[:3]))
    up = cross(points.normal, across) * np.sign(frame[3])
    return normalize((across * x + up * y) * material.normal_strength + points.normal * z)


def places(material: Material, points: Points, pixel_normal: Array) -> Iterator[Place]:
    """Yield where the points are lit: at the pixel, at its face, or at its triangle's corners."""
    triangles, colored = points.triangles, material.color_material != "none"
    if material.shading == "phong":
        color = points.blend(triangles.colors) if colored else _ONE
        yield Place(_ONE, points.position, pixel_normal, color)
    elif material.shading == "flat":
        face = triangles.provoking_vertices if material.provoking_vertex else triangles.face_centres
        position, facing, color = (points.pick(values) for values in face)
        yield Place(_ONE, position, normalize(facing), color)
    else:
        normals = [normalize(corner) for corner in points.pick(triangles.normals)]
        colors = points.pick(triangles.colors) if colored else [_ONE] * 3
        weights = (points.affine if material.affine else points).weights
        yield from map(Place, weights, points.pick(triangles.unsnapped), normals, colors)


def baked_light(material: Material, points: Points) -> list[dict[str, Array]]:
    """Return, for each of the `places`, the input that holds the mesh's baked light, if any."""
    baked = points.triangles.baked_light
    if not baked:
        return [{}] * (3 if material.shading == "gouraud" else 1)
    if material.shading == "phong":
        found = [points.blend(baked["corners"])]
    elif material.shading == "flat":
        found = [points.pick(baked["last" if material.provoking_vertex else "centre"])]
    else:
        found = list(points.pick(baked["corners"]))
    return [{"baked_light": each} for each in found]


def painted(material: Material, side: Material, own: dict[str, Array], place: Place) -> dict:
    """Return the per-point parameters in `own`, with the vertex colours applied."""
    values = dict(own)
    for key in material.painted:
        color = place.color[3] if key == "alpha" else place.color[:3]
        if material.color_encode and key != "alpha":
            color = to_display(color).astype(np.float32)
        if material.color_multiplies:
            plain = np.asarray(getattr(side, key), np.float32)
            color = color * own.get(key, plain if key == "alpha" else plain[:, None])
        values[key] = color
    return values


def texel(material: Material, points: Points) -> Array | None:
    """Sample the material's `texture` as RGBA, or return None if it has no texture."""
    texture = material.texture
    if texture is None:
        return None
    rgba = sample(material, texture, points)
    rgba[:3] = points.given.get("texture", rgba[:3])
    rgba[3] = points.given.get("texture_alpha", rgba[3])
    return rgba


def textured_alpha(material: Material, alpha: Array, rgba: Array) -> Array:
    """Combine the lit alpha with a texel's, as in OpenGL 2.1, tables 3.22 and 3.23."""
    assert material.texture
    if material.texture_mode == "modulate":
        return alpha * rgba[3]
    has_alpha = np.asarray(material.texture.pixels).shape[2] == 4
    return rgba[3] if has_alpha and material.texture_mode == "replace" else alpha
