"""Show that shadows follow motion without the add-on.

A toon, outlined knight walks under a sun and a moving spot. The file is saved once; a Blender that
has no add-on renders it in Cycles and in EEVEE; and `compare`'s verdict judges each frame.
Run it with a Python that has the package and Pillow, such as the one that scripts/test sets up.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import bpy
import classic_shading
import numpy as np
from classic_shading.blender import lamps, materials, sync
from classic_shading.blender.data import cameras, compat, settings, worlds
from classic_shading.blender.render import engines
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.blender.shadows import mapped_slots
from classic_shading.compare import error_map
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from classic_shading.scene import Camera, Light, Material
from PIL import Image

KNIGHT = Path(__file__).resolve().parents[2] / "shared" / "data" / "knight" / "Knight.glb"
SPARE = ("1H_Sword_Offhand", "2H_Sword", "Badge_Shield", "Rectangle_Shield", "Spike_Shield")
SUN = Light(position=(-1.2, -1.4, 2.4, 0), diffuse=(0.6, 0.57, 0.5), shadows=True)
SPOT = Light(
    position=(4, -4, 6, 1),
    spot_direction=(-4, 4, -5.5),
    spot_cutoff=28,
    spot_softness=0.3,
    diffuse=(0.3, 0.33, 0.45),
    shadows=True,
)
FARM = """
import os, sys, bpy
blend, engine, output = sys.argv[1:]
bpy.ops.wm.open_mainfile(filepath=blend, use_scripts=False)
bpy.context.scene.render.engine, bpy.context.scene.render.filepath = engine, output
bpy.ops.render.render(animation=True)
os._exit("classic_shading" in sys.modules)
"""


def stage(model: Path, blend: Path, frames: int, size: tuple[int, int]) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    classic_shading.register()
    bpy.ops.import_scene.gltf(filepath=str(model))
    scene, knight = bpy.context.scene, bpy.data.objects["Rig"]
    bpy.data.batch_remove([bpy.data.objects[name] for name in SPARE])
    scene.frame_start, scene.frame_end, scene.render.engine = 1, frames, "CYCLES"
    knight.animation_data.action = next(x for x in bpy.data.actions if "Walking_A" in x.name)
    if hasattr(knight.animation_data, "action_slot"):
        knight.animation_data.action_slot = knight.animation_data.action.slots[0]
    eye = Camera(eye=(3.2, -6, 4.2), target=(0, 0, 0.8), up=(0, 0, 1), fov_y=36, near=0.5, far=40)
    cameras.add(scene, eye)
    cameras.set_size(scene, size)
    lamps.add(scene, SUN)
    spot = lamps.add(scene, SPOT)
    for frame, y, x in ((1, 0.8, 4.5), (24, -0.8, 2)):
        knight.location.y, spot.location.x = y, x
        knight.keyframe_insert("location", frame=frame)
        spot.keyframe_insert("location", frame=frame)
    bpy.context.view_layer.objects.active = knight
    knight.select_set(True)
    bpy.ops.classic_shading.make_toon()  # type: ignore[attr-defined]
    bpy.ops.mesh.primitive_plane_add(size=30, location=(0, 0, -0.02))
    bpy.context.object.active_material = materials.new("Floor", Material(diffuse=(0.7, 0.75, 0.6)))
    worlds.write(scene, (0.5, 0.6, 0.8))
    worlds.show_exactly(scene, raw=False)
    settings.put(scene, "shadow_map_size", 4096)
    engines.isolate(scene)
    engines.set_samples(scene, 1)
    sync.everything()
    bpy.ops.wm.save_as_mainfile(filepath=str(blend))
    if mapped_slots(scene):
        bpy.ops.classic_shading.bake_shadow_animation()  # type: ignore[attr-defined]
        bpy.ops.wm.save_mainfile()
    classic_shading.unregister()


def failures(blend: Path, engine: str, frames: int) -> int:
    name, output = compat.EEVEE if engine == "eevee" else "CYCLES", blend.with_name(f"{engine}_")
    command = [sys.executable, "-c", FARM, str(blend), name, str(output)]
    subprocess.run(command, check=True, capture_output=True)
    source, failed = OpenScene(blend), 0
    for frame in range(1, frames + 1):
        source.set_frame(frame)
        picture = np.asarray(Image.open(f"{output}{frame:04}.png"))[..., :3] / 255
        renderer = Renderer(source.scene(engine), source.size)
        edges = engines.shadow_allowance(engine, renderer, picture)
        verdict = judge(
            renderer.scene, renderer.picture(), picture, renderer.at, shadow_edges=edges
        )
        errors = Image.fromarray(np.asarray(error_map.draw(verdict)).astype(np.uint8))
        errors.save(f"{output}{frame:04}.error.png")
        counts = (
            f"{0 if edges is None else edges.sum()} at shadow edges, {verdict.jumps.sum()} on jumps"
        )
        print(f"{engine} {frame:2}: {verdict.failure or 'passes'}; {counts}", flush=True)
        failed += not verdict.passed
    return failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for the .blend file and the frames")
    parser.add_argument("--model", type=Path, default=KNIGHT)
    parser.add_argument("--frames", type=int, default=24)
    parser.add_argument("--size", type=int, nargs=2, default=(480, 360))
    parser.add_argument("--engines", nargs="+", default=("cycles", "eevee"))
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    blend = given.out.resolve() / "knight.blend"
    stage(given.model, blend, given.frames, tuple(given.size))
    return int(sum(failures(blend, engine, given.frames) for engine in given.engines) > 0)


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    # The bpy 4.5 wheel can deadlock as the process ends.
    os._exit(status)
