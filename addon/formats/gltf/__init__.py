"""Reading glTF 2.0 and VRM materials, lights and cameras, and writing materials as glTF.

Read `reader.py` first. Blender's importer and exporter handle the meshes, skins and animation.
"""

from .document import bare_copy, side_files
from .reader import read

__all__ = ["bare_copy", "read", "side_files"]
