"""Plain typed data for a scene, with OpenGL's defaults and ranges. Imports nothing else of ours."""

from .camera import Camera, Size
from .errors import InputError
from .light import Fog, Light, Lighting
from .material import Band, Material, Texture
from .mesh import Mesh, Object, Shape
from .models import MODELS
from .picture import Picture
from .scene import Scene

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
    "Shape",
    "Size",
    "Texture",
]
