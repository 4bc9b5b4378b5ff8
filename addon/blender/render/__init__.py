"""Rendering in Cycles and EEVEE, baking, and the notices about what would spoil a picture.

Read `open_scene.py` first: it opens a scene and renders it for the commands, using `engines.py`.
"""
