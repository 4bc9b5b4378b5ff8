"""The definition of every picture, in numpy: the lighting equation and a z-buffer rasteriser."""

from .lighting import Terms, light_points
from .renderer import Renderer, render

__all__ = ["Renderer", "Terms", "light_points", "render"]
