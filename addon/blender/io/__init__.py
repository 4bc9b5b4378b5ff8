"""Putting scene data into a Blender scene, and reading a Blender scene back as scene data.

Read `build.py` first, and `extract.py` for the other direction. `importing.py` and `exporting.py`
are what the File menu calls; the other modules drive Blender's own importers and exporters.
"""
