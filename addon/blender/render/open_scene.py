"""A SCENE of the command line, open in this Blender in place of whatever was open before."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ... import formats, reference
from ...formats import assets
from ...reference.vectors import Array
from ...scene import InputError, Mesh, Scene, Size
from ...scene.camera import check_size
from ...scene.errors import located
from ...scene.transforms import Floats
from .. import migration, sync
from ..convert import enlarging
from ..data import axes, cameras, images, properties
from ..io import exporting, extract
from ..io.build import Built, build
from ..materials.textures import with_pixels
from ..shadows import mapped_slots
from ..shadows.maps import store as map_store
from . import devices, engines, inputs, missing_files, notices, passes

_STALE_WARNING = (
    "the saved file is behind its lamps or materials; save it again with the add-on enabled"
)
_BAKED_WARNING = (
    "shadows are baked here, so they do not follow things that move; bake them again in Blender "
    "after a change"
)
_NORMALS_WARNING = (
    "Cycles bends the normals of unevenly scaled instances in its own way, and the comparison "
    "allows for that: "
)


class OpenScene:
    """A .blend file, or a scene built from any other file or from scene data."""

    def __init__(
        self, source: Path | str | Scene, size: Size | None = None, need_camera: bool = True
    ) -> None:
        self.warnings: list[str] = []
        self._built: Built | None = None
        self._enlarged = 1
        # The extracted scene, by whether it is for Cycles, which treats some normals differently.
        self._scenes: dict[bool, Scene] = {}
        # By engine: that scene, with the inputs that only Blender can work out filled in.
        self._resolved: dict[str, Scene] = {}
        self._missing: list[missing_files.MissingFile] | None = None
        self._baked = self._z_up = False
        self._where = "" if isinstance(source, Scene) else f"{source}: "
        size = size and check_size(size)
        if isinstance(source, Scene):
            self._build(source, size, False, need_camera)
        elif Path(source).suffix.lower() == ".blend":
            self._open(Path(source), size, need_camera)
        else:
            suffix, described = Path(source).suffix.lower(), formats.read(Path(source))
            if suffix in assets.SUFFIXES:
                self._z_up = True
                described = axes.to_z_up(assets.staged(described) if need_camera else described)
            self._build(described, size, suffix != ".toml", need_camera)
        with located(self._where):
            self.size = check_size(cameras.size_of(self._scene))

    @property
    def _scene(self) -> bpy.types.Scene:
        return bpy.context.scene

    def _build(
        self, described: Scene, size: Size | None, complete: bool, need_camera: bool
    ) -> None:
        if need_camera and not (complete and described.objects):
            with located(self._where):
                described.require_camera()
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        self._built = build(self._scene, described, size, complete, self._z_up)
        self.warnings += self._built.scene.warnings

    def _open(self, path: Path, size: Size | None, need_camera: bool) -> None:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
        try:
            with sync.paused():
                bpy.ops.wm.open_mainfile(
                    filepath=str(path.resolve()), load_ui=False, use_scripts=False
                )
        except RuntimeError:
            version = bpy.app.version_string
            raise InputError(
                f"{path}: this is not a .blend file that Blender {version} can open"
            ) from None
        scene = self._scene
        if need_camera and scene.camera is None:
            raise InputError(f"{path}: there is no camera; a picture needs one")
        if scene.get(properties.VERSION_KEY, 0) > properties.FORMAT_VERSION:
            raise InputError(f"{path}: it was saved by a newer Classic Shading than this one")
        # Enlarging is a step after the render, so pictures are drawn and judged without it.
        self._enlarged = enlarging.scale_of(scene)
        enlarging.put(scene, 1)
        if size:
            cameras.set_size(scene, size)
        migration.keep_pictures_of_plain_scenes()
        if sync.everything(bpy.context.evaluated_depsgraph_get()):
            self.warnings.append(f"{path}: {_STALE_WARNING}")
        self.warnings += [f"{path}: {each.message}" for each in notices.of(scene)]

    @property
    def frame(self) -> int:
        return int(self._scene.frame_current)

    def set_frame(self, frame: int) -> None:
        if frame != self.frame:
            self._scene.frame_set(frame)
            self._scenes.clear()
            self._resolved.clear()
            self._baked, self._missing = False, None

    def check_files(self) -> list[missing_files.MissingFile]:
        """Return the missing files that a .blend needs at this frame, and warn of each.

        The readers of other formats report their own.
        """
        if self._missing is None:
            self._missing = [] if self._built else missing_files.of(self._scene)
            lines = (f"{self._where}{each.message}" for each in self._missing)
            self.warnings += [line for line in lines if line not in self.warnings]
        return self._missing

    @property
    def device(self) -> str:
        """The name of the processor or GPU that made the last render."""
        return devices.last_used(self._scene)

    def scene(self, engine: str = "reference") -> Scene:
        """Return the current frame as scene data, as the reference must draw it for this engine."""
        if engine not in self._resolved:
            made = self._built.materials if self._built else None
            found = self._extracted(engine)
            self._resolved[engine] = inputs.resolved(found, self._scene, engine, made)
        return self._resolved[engine]

    def _extracted(self, engine: str = "reference") -> Scene:
        if not self._scenes:
            engines.isolate(self._scene)
            with located(self._where):
                found = extract.as_rendered(
                    self._scene, lambda graph: extract.scene(graph, self.size)
                )
            found = self._as_described(found, self._built) if self._built else found
            if found.screen.snap:
                snapped = extract.as_rendered(self._scene, extract.vertices, with_faces=True)
                screen = replace(found.screen, snapped_in_blender=snapped)
                found = replace(found, screen=screen, size=self.size)
            self._scenes = {False: found, True: found}
            if late := sorted({each.name for each in found.objects if each.normalize_late}):
                early = tuple(replace(each, normalize_late=False) for each in found.objects)
                self._scenes[False] = replace(found, objects=early)
                if (warning := _NORMALS_WARNING + ", ".join(late[:5])) not in self.warnings:
                    self.warnings.append(warning)
        return self._scenes[engine in ("cycles", "osl")]

    def _as_described(self, found: Scene, built: Built) -> Scene:
        """Combine Blender's geometry with the lights and materials that the source file gave.

        If those were read back from Blender too, a mistake in building them would cancel itself.
        """
        linear = built.scene.color_space == "linear"
        described = {
            name: with_pixels(each, linear) for name, each in built.scene.materials.items()
        }
        names = {made.name: name for name, made in built.materials.items()}
        objects = []
        for each in found.objects:
            assert isinstance(each.mesh, Mesh)
            own = tuple(names.get(name, name) for name in each.mesh.materials)
            objects.append(replace(each, mesh=replace(each.mesh, materials=own)))
        return replace(
            _at_this_frame(found, built, self._scene),
            materials=described,
            objects=tuple(objects),
            time=found.time,
        )

    def describe(self) -> Scene:
        """Return the lights, materials, camera and settings, without extracting geometry."""
        if self._built:
            return self._built.scene
        with located(self._where):
            return extract.description(bpy.context.evaluated_depsgraph_get())

    def exported(self, geometry: bool) -> Scene:
        """Return the scene as `convert` writes it. A model is turned back so that Y is up."""
        described = self.describe()
        if geometry:
            with located(self._where):
                described = exporting.with_geometry(
                    described, bpy.context.evaluated_depsgraph_get()
                )
        return axes.to_y_up(described) if self._z_up else exporting.with_image_data(described)

    def prepare(self, engine: str, back_end: str = "cpu") -> None:
        """Set the scene up for an engine, and bake the shadow maps that it needs."""
        engines.isolate(self._scene)
        engines.use(self._scene, engine, back_end)
        self._bake_shadows()

    def render(self, engine: str, samples: int = 1, back_end: str = "cpu") -> Floats:
        """Render the current frame, and return it in the scene's colour space, top row first."""
        self.prepare(engine, back_end)
        picture = engines.render(self._scene, engine, samples)
        if samples == 1 and self._scene.cycles.samples > 1 and engine != "eevee":
            # Physical materials took many samples. Those stray slightly from the pixel's centre and
            # blur edges, so the exact materials' pixels come from a second render, of one sample.
            centres = engines.render(self._scene, engine, converge=False)
            picture = np.where(self._shows_physical(engine)[..., None], picture, centres)
        return picture

    def write_passes(
        self, path: Path, engine: str, samples: int = 1, back_end: str = "cpu"
    ) -> None:
        """Render the current frame with our passes, and save it as a multilayer EXR."""
        engines.isolate(self._scene)
        with located(self._where):
            notes = [self._where + each for each in passes.add(self._scene)]
        self.warnings += [each for each in notes if each not in self.warnings]
        engines.use(self._scene, engine, back_end)
        self._bake_shadows()
        engines.render(self._scene, engine, samples, once=True)
        passes.save(self._scene, path)

    def _shows_physical(self, engine: str) -> Array:
        scene = self.scene(engine)
        drawn = reference.render(scene, self.size)
        physical = [scene.materials[name].physical for name in drawn.materials]
        return np.array([*physical, False])[drawn.material] | ~drawn.known | drawn.loose_rays()

    def _bake_shadows(self) -> None:
        if not self._baked and mapped_slots(self._scene):
            geometry = self._extracted()
            map_store.bake(self._scene, bpy.context.evaluated_depsgraph_get(), geometry)
            self._baked = True

    def save(self, path: Path | str) -> None:
        """Write a .blend file that needs no other file and no add-on."""
        self._bake_shadows()
        if mapped_slots(self._scene):
            self.warnings.append(_BAKED_WARNING)
        images.pack_all()
        if not enlarging.why_not(self._scene):
            enlarging.put(self._scene, self._enlarged)
        try:
            bpy.ops.wm.save_as_mainfile(
                filepath=str(Path(path).resolve()), copy=True, compress=True
            )
        except RuntimeError:
            raise InputError(f"{path}: the file cannot be written") from None


def _at_this_frame(found: Scene, built: Built, scene: bpy.types.Scene) -> Scene:
    """Return the source's description, with its animated lamps and camera at this frame."""
    now = {each.name: each for each in found.lights}
    lights = []
    for lamp, light in zip(built.lamps, built.scene.lights, strict=True):
        if lamp in built.moving:
            keys = ("position", "spot_direction", "up", "space")
            light = replace(light, **{key: getattr(now[lamp.name], key) for key in keys})
        lights.append(light)
    camera = found.camera if scene.camera in built.moving else built.scene.camera
    return replace(built.scene, camera=camera, lights=tuple(lights))
