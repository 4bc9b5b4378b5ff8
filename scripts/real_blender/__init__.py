"""Checks that need a real Blender and its window. `check_blender.py` runs them."""
