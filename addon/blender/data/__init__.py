"""Reading and writing single pieces of Blender's data, such as a mesh, an image or a driver.

Read `properties.py` first: it stores our parameters as custom properties. `settings.py` holds a
scene's settings in that way, and `drivers.py` carries such values to the shaders. `rig_layout.py`
and `shadow_layout.py` say where a scene keeps its lights and shadows. Every difference between
Blender versions is in `compat.py`.
"""
