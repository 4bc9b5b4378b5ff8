"""Single datablocks, drivers, stored properties, and what differs between Blender versions."""
