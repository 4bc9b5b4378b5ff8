"""The bridge to Blender: the only code that imports bpy.

Read `sync.py` first: its handlers keep a file's lamps, node groups and modifiers up to date.
`materials/` and `lamps/` make and read classic materials and lamps, using the node groups in
`nodes/` and the helpers in `data/`. `shadows/` chooses how shadows are made, and `convert/`
converts Blender's own materials and lamps. `io/` imports and exports, `render/` renders, and `ui/`
is the interface.
"""
