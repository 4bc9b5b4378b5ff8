"""Living among Blender's own materials and lamps.

`shading` and `surface` are the groups of a physical material, `falloff` makes a lamp follow its
OpenGL light in Cycles, and `adopt` brings a scene's own lamps, world and materials over.
"""
