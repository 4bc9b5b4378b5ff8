"""Classic Shading: exact Phong, Blinn-Phong, toon and OpenGL lighting for Blender."""
