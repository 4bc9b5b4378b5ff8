"""Blender's own materials, lamps and world as classic ones, and back."""
