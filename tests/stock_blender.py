"""Renders a .blend file to PNG as a farm would. Arguments: FILE FOLDER ENGINE FRAME..."""

import sys

import bpy

blend, folder, engine, *frames = sys.argv[1:]
bpy.context.preferences.filepaths.use_scripts_auto_execute = False
bpy.ops.wm.open_mainfile(filepath=blend, use_scripts=False)
scene = bpy.context.scene
if engine == "EEVEE":
    scene.render.engine = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
# Only the sampling is changed, to pixel centres. The colours are the file's own.
scene.cycles.samples = scene.eevee.taa_render_samples = 1
scene.cycles.filter_width, scene.render.filter_size = 0.01, 0
for frame in frames:
    scene.frame_set(int(frame))
    scene.render.filepath = f"{folder}/{frame}.png"
    bpy.ops.render.render(write_still=True)
assert "classic_shading" not in sys.modules
assert not bpy.app.autoexec_fail
