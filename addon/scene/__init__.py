"""A scene as plain typed data, with OpenGL's defaults and ranges.

File readers produce these classes, and the Blender side and the reference renderer consume them.
The package imports neither bpy nor any other package of the add-on.

Read `scene.py` first, then `material.py`, `light.py`, `camera.py` and `mesh.py` for the parts of a
scene. `parameters.py` shows how their fields are declared and checked.
"""

from .camera import Camera, Size
from .errors import InputError
from .light import Fog, Light, Lighting
from .material import Band, Material, Texture
from .mesh import Mesh, Object, Shape
from .models import MODELS
from .picture import Picture
from .scene import Scene
from .screen import Screen

__all__ = [
    "MODELS",
    "Band",
    "Camera",
    "Fog",
    "InputError",
    "Light",
    "Lighting",
    "Material",
    "Mesh",
    "Object",
    "Picture",
    "Scene",
    "Screen",
    "Shape",
    "Size",
    "Texture",
]
