"""Scene data into a Blender scene, and out of one."""
