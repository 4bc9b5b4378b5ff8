"""The reader of FBX, binary or text: materials, lights and the camera. Read `reader.py` first.

Blender's importers read the meshes, skins and animation.
"""

from .document import is_text_file
from .reader import read

__all__ = ["is_text_file", "read"]
