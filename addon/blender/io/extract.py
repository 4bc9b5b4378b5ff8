"""Reading Blender's evaluated scene as scene data, for the reference and for export."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import TypeVar

import bpy
import numpy as np
from bpy.types import Depsgraph, DepsgraphObjectInstance

from ...scene import Light, Material, Mesh, Object, Scene, Size
from ...scene.errors import located
from ...scene.material import BLACK
from ...scene.transforms import Floats, move_points
from .. import lamps, materials, sync
from ..data import cameras, linking, meshes, rig_layout, screen, settings, worlds
from ..lamps import rig
from ..materials import color_spaces, cutouts, modifiers
from ..materials.roles import HULL
from ..shadows import see_through

T = TypeVar("T")

NO_MATERIAL = "(no material)"
_SPARE_SLOT = "Classic Shading"
# These are drawn, but not as triangles; the box around one is left out of the verdict.
_NOT_TRIANGLES = ("CURVES", "POINTCLOUD", "VOLUME", "GREASEPENCIL", "GPENCIL")
_BOX = ((0, 1, 2, 3), (7, 6, 5, 4), (0, 4, 5, 1), (3, 2, 6, 7), (0, 3, 7, 4), (1, 5, 6, 2))


def scene(depsgraph: Depsgraph, size: Size | None = None) -> Scene:
    """Read all that a depsgraph holds. `normalize_late` is set on objects as Cycles shades them."""
    return _scene(depsgraph, size, geometry=True)


def description(depsgraph: Depsgraph) -> Scene:
    """Read what an export needs: the lights, the settings and the file's classic materials."""
    found = _scene(depsgraph, None, geometry=False)
    ours = (each for each in bpy.data.materials if materials.is_ours(each) and each.users)
    read = {each.name: materials.read(each) for each in ours}
    baked = rig.plan(depsgraph.scene, baked=True)
    left_out = [f'baked lamps, such as "{each.lamp.name}", are left out' for each in baked[:1]]
    return replace(
        found,
        materials={name: each for name, each in read.items() if not each.hull},
        warnings=(*found.warnings, *left_out),
    )


def casters(depsgraph: Depsgraph) -> Scene:
    """All that shadows depend on: the objects, with plain materials unless they are cut-outs."""
    reader = _Reader(depsgraph, geometry=True, read=_read_if_cut_out)
    return Scene(materials=reader.materials, objects=reader.objects())


def _read_if_cut_out(material: bpy.types.Material) -> Material:
    if not materials.is_ours(material):
        return Material(foreign="it is not a classic material")
    return materials.read(material) if HULL in material or cutouts.may_cut(material) else Material()


def _scene(depsgraph: Depsgraph, size: Size | None, geometry: bool) -> Scene:
    evaluated = depsgraph.scene_eval
    size = size or cameras.size_of(evaluated)
    reader = _Reader(depsgraph, geometry)
    background = worlds.read(evaluated)
    with located("fog: "):
        fog = settings.read_fog(evaluated)
    return Scene(
        camera=cameras.read(depsgraph, size),
        lighting=settings.read_lighting(evaluated),
        fog=fog,
        screen=screen.read(evaluated),
        lights=tuple(reader.lights) if settings.is_ours(evaluated) else (rig_layout.STAND_IN,),
        materials=reader.materials,
        objects=reader.objects(),
        background=background or BLACK,
        foreign_background="" if background else "the world is not one plain colour",
        color_space=settings.get(evaluated, "color_space"),
        size=size,
        rays_add_light=worlds.is_encoded(evaluated),
        time=(evaluated.frame_current - 1) * evaluated.render.fps_base / evaluated.render.fps,
    )


class _Reader:
    def __init__(
        self,
        depsgraph: Depsgraph,
        geometry: bool,
        read: Callable[[bpy.types.Material], Material] = materials.read,
    ) -> None:
        self._read = read
        self.lights: list[Light] = []
        self.materials: dict[str, Material] = {}
        self._depsgraph, self._snaps = depsgraph, screen.snaps(depsgraph.scene_eval)
        self._meshes: dict[int, Mesh] = {}
        self._placed: list[tuple[Object, object]] = []
        ours = [each for each in depsgraph.objects if lamps.is_ours(each)]
        self._receivers = linking.rules(ours, linking.receivers)
        self._blockers = linking.rules(ours, linking.blockers)
        shining = {slot.lamp for slot in rig.within_limit(depsgraph.scene)}
        for instance in depsgraph.object_instances:
            placed = instance.object
            if placed.type == "LIGHT" and not instance.is_instance and placed.original in shining:
                with located(f'lamp "{placed.name}": '):
                    self.lights.append(lamps.read(placed, depsgraph.scene_eval))
            elif not (geometry and instance.show_self and _is_seen_or_casts_shadow(placed)):
                continue
            elif placed.type == "MESH":
                self._add(instance, self._mesh(placed))
            elif placed.type in _NOT_TRIANGLES:
                name = self._foreign(placed.name, f"it is a {placed.type.lower()} object")
                box = Mesh.from_faces(np.array(placed.bound_box), _BOX, np.ones((8, 3)))
                self._add(instance, replace(box, materials=(name,)))

    def _add(self, instance: DepsgraphObjectInstance, mesh: Mesh) -> None:
        placed = instance.object
        grown = modifiers.is_plainly_outlined(placed.original)
        own = instance.is_instance and instance.parent.original == placed.original
        if grown and own and mesh.hull is not None and mesh.hull.all():
            return  # The reference grows its own hull.
        names = {self.materials[name].outline_group for name in mesh.materials} - {""}
        if names and placed.type == "MESH":
            mesh = replace(mesh, weights=meshes.weights(placed, names))
        owners = [instance.parent, placed] if instance.is_instance else [placed]
        made = Object(
            mesh,
            matrix=tuple(np.ravel(instance.matrix_world).tolist()),
            name=placed.name,
            snaps=self._snaps and modifiers.is_snapped(owners[0].original),
            outlined=grown and not instance.is_instance,
            seen=all(each.visible_camera for each in owners),
            seen_mirrored=all(each.visible_glossy for each in owners),
            seen_refracted=all(each.visible_transmission for each in owners),
            casts_shadow=placed.type == "MESH" and all(each.visible_shadow for each in owners),
            unlit_by=linking.refusing(self._receivers, owners),
            clear_to=linking.refusing(self._blockers, owners),
        )
        self._placed.append((made, (placed.data.as_pointer(), mesh.materials)))

    def objects(self) -> tuple[Object, ...]:
        users: dict[object, int] = {}
        for _, data in self._placed:
            users[data] = users.get(data, 0) + 1
        return tuple(
            replace(each, normalize_late=True)
            if users[data] > 1 and _has_uneven_scale(each)
            else each
            for each, data in self._placed
        )

    def _mesh(self, placed: bpy.types.Object) -> Mesh:
        pointer = placed.data.as_pointer()
        if pointer not in self._meshes:
            self._meshes[pointer] = meshes.read(placed.data)
        mesh = self._meshes[pointer]
        names = [self._material(slot.material) for slot in placed.material_slots]
        if placed.is_holdout or placed.is_shadow_catcher:
            names = [self._foreign(placed.name, "it is a holdout or a shadow catcher")]
        for index, name in enumerate(names):
            if mesh.colors is None and self.materials[name].color_material != "none":
                names[index] = self._foreign(f"{name} on {placed.name}", "the mesh has no colours")
        return replace(mesh, materials=tuple(names or [self._material(None)]))

    def _material(self, material: bpy.types.Material) -> str:
        material = self._depsgraph.view_layer_eval.material_override or material
        if material is None:
            return self._foreign(NO_MATERIAL, "it is Blender's default surface")
        name: str = material.original.name_full
        if name not in self.materials:
            evaluated = material.original.evaluated_get(self._depsgraph)
            shown_in = self._depsgraph.scene_eval
            described = color_spaces.as_shown_in(shown_in, evaluated, self._read(evaluated))
            if described.foreign and not described.unreadable:
                described = see_through.as_cut_out(described, evaluated, shown_in)
            self.materials[name] = described
        return name

    def _foreign(self, name: str, reason: str) -> str:
        """Add a material that the reference cannot evaluate, for this reason. Return its name."""
        name = (
            name
            if self.materials.get(name, Material(foreign=reason)).foreign
            else f"{name} (object)"
        )
        self.materials[name] = Material(foreign=reason)
        return name


def vertices(depsgraph: Depsgraph) -> Floats:
    """Return the vertices of all meshes, in the world."""
    found = [
        move_points(np.array(each.matrix_world), meshes.positions(each.object.data))
        for each in depsgraph.object_instances
        if each.object.type == "MESH"
    ]
    return np.vstack([np.zeros((0, 3)), *found])


def _is_seen_or_casts_shadow(placed: bpy.types.Object) -> bool:
    by_rays = placed.visible_glossy or placed.visible_transmission
    return placed.visible_camera or placed.visible_shadow or by_rays


def _has_uneven_scale(placed: Object) -> bool:
    """Return whether an object is scaled more along one direction than along another."""
    sizes = np.linalg.svd(placed.to_world[:3, :3], compute_uv=False)
    return bool(sizes[0] > 1.0001 * sizes[2])


@contextmanager
def _without_faces_modifiers() -> Iterator[None]:
    """Switch our faces modifiers off, so that the reference checks them and does not copy them."""
    every = (each for placed in bpy.data.objects for each in placed.modifiers)
    ours = [
        each for each in every if each.show_render and modifiers.kind_of(each) is modifiers.FACES
    ]
    for modifier in ours:
        modifier.show_render = False
    try:
        yield
    finally:
        for modifier in ours:
            modifier.show_render = True


@contextmanager
def _in_another_slot() -> Iterator[None]:
    """Render into a spare render slot, so that the user's last render stays in its own."""
    result = next((each for each in bpy.data.images if each.type == "RENDER_RESULT"), None)
    if result is None or bpy.app.background:
        yield
        return
    slots = result.render_slots
    shown = slots.active_index
    if _SPARE_SLOT not in slots:
        slots.new(name=_SPARE_SLOT)
    slots.active_index = slots.find(_SPARE_SLOT)
    try:
        yield
    finally:
        slots.active_index = shown


def as_rendered(
    blender_scene: bpy.types.Scene, read: Callable[[Depsgraph], T], with_faces: bool = False
) -> T:
    """Call `read` with the depsgraph of a render, which has render visibility and render levels.

    Blender hands that only to a render engine, so one that draws nothing stands in for a moment.
    """
    outcome: list[T | Exception] = []

    class Extractor(bpy.types.RenderEngine):
        bl_idname = "CLASSIC_SHADING_EXTRACTOR"
        bl_label = "Classic Shading Extractor"

        def render(self, depsgraph: Depsgraph) -> None:  # type: ignore[override]
            try:
                outcome.append(read(depsgraph))
            except Exception as error:
                outcome.append(error)

    render = blender_scene.render
    # A small border keeps the picture small; its size must stay, as outlines in pixels read it.
    width, height = cameras.size_of(blender_scene)
    changes = {"engine": Extractor.bl_idname, "use_compositing": False, "use_sequencer": False}
    changes |= {
        "use_border": True,
        "use_crop_to_border": True,
        "border_min_x": 0,
        "border_min_y": 0,
    }
    changes |= {"border_max_x": min(4 / width, 1), "border_max_y": min(4 / height, 1)}
    saved = {key: getattr(render, key) for key in changes}
    bpy.utils.register_class(Extractor)
    try:
        for key, value in changes.items():
            setattr(render, key, value)
        with (
            nullcontext() if with_faces else _without_faces_modifiers(),
            _in_another_slot(),
            sync.paused(),
        ):
            bpy.ops.render.render(scene=blender_scene.name)
    finally:
        for key, value in saved.items():
            setattr(render, key, value)
        bpy.utils.unregister_class(Extractor)
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]
