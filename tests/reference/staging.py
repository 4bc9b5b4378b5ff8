"""Small scenes whose answers can be worked out on paper. Surfaces face +Z unless turned."""

from math import cos, radians, sin
from pathlib import Path

import numpy as np
from classic_shading.reference import Renderer, light_points
from classic_shading.scene import Camera, Light, Lighting, Material, Object, Scene, Shape, Texture

BLACK, WHITE = (0, 0, 0), (1, 1, 1)
NO_AMBIENT = Lighting(ambient=BLACK)
MATTE = Material(model="lambert", ambient=BLACK, diffuse=WHITE)
# Sees x and y from -4 to 4.
FROM_ABOVE = Camera(eye=(0, 0, 10), target=(0, 0, 0), ortho_height=8)
FLOOR = Object(Shape("plane", {"size": 100}), "main")


def toward(polar, azimuth=0):
    """The unit vector at these angles, in degrees from +Z and from +X."""
    polar, azimuth = radians(polar), radians(azimuth)
    return np.array([sin(polar) * cos(azimuth), sin(polar) * sin(azimuth), cos(polar)])


def reflected(material, to_light, to_eye=(0, 0, 1)):
    """The terms at the origin under one white directional light."""
    camera = Camera(eye=to_eye, target=(0, 0, 0), up=(0.123, 1, 0.456))
    scene = Scene(camera, NO_AMBIENT, lights=[Light(position=(*to_light, 0))])
    terms = light_points(scene, material, (0, 0, 0), (0, 0, 1))
    return type(terms)(*(term[0] for term in terms))


def stage(material=MATTE, objects=(FLOOR,), others=(), **settings):
    defaults = {"camera": FROM_ABOVE, "lighting": NO_AMBIENT, "lights": [Light()]}
    materials = {"main": material, **dict(others)}
    return Scene(materials=materials, objects=objects, **(defaults | settings))


def glowing(color, **settings):
    return Material(model="lambert", ambient=BLACK, diffuse=BLACK, emission=color, **settings)


def seen_at(scene, x, y=0):
    """The colours that FROM_ABOVE sees over these places in the world, (n, 3)."""
    x, y = np.broadcast_arrays(np.atleast_1d(x).astype(float), y)
    return Renderer(scene, (8, 8)).at(x + 4, 4 - y).color


def texture(pixels, **settings):
    return Texture(Path("image"), pixels=np.array(pixels, np.float32), **settings)
