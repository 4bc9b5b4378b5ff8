"""glTF 2.0 and VRM: materials, lights and the camera. Blender's importer reads the rest."""

from .document import bare_copy, side_files
from .reader import read

__all__ = ["bare_copy", "read", "side_files"]
