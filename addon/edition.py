"""Which edition of the add-on this is.

Blender's extensions platform forbids a few things that the ordinary zip and the Python package do.
`scripts/build_extension.py --store` leaves out the modules that do them, and sets `STORE` to True.
"""

STORE = False
