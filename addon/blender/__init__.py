"""The bridge to Blender: the only code that imports bpy."""
