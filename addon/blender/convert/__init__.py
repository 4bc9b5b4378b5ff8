"""Converting Blender's own materials, lamps and world to classic ones, and back.

Read `adopt.py` first: it has the functions that operators and scripts call. `conversion.py`
converts one material, with the formulas in `principled.py` and the texture chains that
`products.py` recognises. `toon.py` is Make Toon, and `first_light.py` lights a scene that is new to
the add-on.
"""
