"""The reference renderer: the lighting equation and a z-buffer rasteriser, in numpy.

It defines the correct picture of a scene, against which Blender's renders are compared. It does not
import bpy.

Read `renderer.py` first. It finds the visible triangles with `projection.py` and `raster.py`, and
colours them with `shading.py`, which calls the equation in `lighting.py` and a reflection model
from `models/`. `tracing.py` follows the rays of mirrors and glass. `vectors.py` explains
how the arrays are laid out.
"""

from .lighting import Terms, light_points
from .renderer import Renderer, render

__all__ = ["Renderer", "Terms", "light_points", "render"]
