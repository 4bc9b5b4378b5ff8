"""The reader of FBX, binary or text: materials, lights and the camera. Read `reader.py` first.

Blender's importers read the meshes, skins and animation. Blender's exporter writes them, and
`writer.py` then puts the classic materials into its file.
"""

from .document import is_text_file
from .reader import read

__all__ = ["is_text_file", "read"]
