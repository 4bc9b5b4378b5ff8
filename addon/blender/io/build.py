"""Building Blender objects, materials, lamps and a camera from scene data."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Collection
from mathutils import Matrix

from ...formats import assets
from ...formats.mesh_materials import Names, with_own_materials
from ...scene import Camera, Material, Mesh, Object, Scene, Shape, Size, framing
from ...scene.camera import DEFAULT_SIZE
from ...scene.paired_faces import with_sides_unshared
from ...scene.transforms import Floats, move_points
from ...scene.validation import validated
from .. import lamps, materials, sync
from ..data import axes, cameras, meshes, settings, worlds
from ..materials import light_probes, mirrors
from ..shadows import eevee as eevee_shadows
from . import mesh_files, rigged

_ADDED_KINDS = (
    *("objects", "meshes", "materials", "lights", "cameras", "worlds", "images", "collections"),
    *("armatures", "actions", "curves"),
)


@dataclass
class Built:
    """The datablocks that were made. `scene` includes any camera or light that was filled in."""

    scene: Scene
    materials: dict[str, bpy.types.Material] = field(default_factory=dict)
    objects: list[bpy.types.Object] = field(default_factory=list)
    lamps: list[bpy.types.Object] = field(default_factory=list)
    # The lamps and cameras that Blender's importers made, until ours take their places.
    imported: list[bpy.types.Object] = field(default_factory=list)
    # Our lamps and camera that took over an animation from the file.
    moving: list[bpy.types.Object] = field(default_factory=list)


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """If the block fails, remove whatever it has added to the file."""
    kinds = [getattr(bpy.data, kind) for kind in (*_ADDED_KINDS, "node_groups")]
    before = {block for kind in kinds for block in kind}
    try:
        yield
    except BaseException:
        bpy.data.batch_remove([block for kind in kinds for block in kind if block not in before])
        raise


def build(
    scene: bpy.types.Scene,
    described: Scene,
    size: Size | None = None,
    complete: bool = False,
    z_up: bool = False,
) -> Built:
    """Fill an empty Blender scene. With `complete`, a missing camera and light are filled in.

    That camera takes Y to be up, unless `z_up`.
    """
    size = size or described.size or DEFAULT_SIZE
    with all_or_nothing():
        settings.write(scene, described)
        built = add_objects(scene, described)
        if complete and built.scene.camera is None and built.objects:
            camera = framing_camera(built.objects, size, axes.Y_TO_Z.T if z_up else np.eye(3))
            lights = built.scene.lights or (framing.KEY_LIGHT,)
            built.scene = replace(built.scene, camera=camera, lights=lights)
        add_view(scene, built, size)
        set_up_render(scene, built)
        worlds.write(scene, described.background)
    sync.everything()
    return built


def add_objects(
    scene: bpy.types.Scene, described: Scene, collection: Collection | None = None
) -> Built:
    """Add the materials and the objects, and touch nothing else."""
    described, renamed = with_own_materials(described)
    linear = described.color_space == "linear"
    built = Built(described, materials.new_many(described.materials, linear))
    sources: dict[object, list[mesh_files.Part]] = {}
    shared: dict[object, bpy.types.Mesh] = {}
    plain = []
    for each in described.objects:
        if isinstance(each.mesh, Path) and assets.is_rigged(each.mesh):
            names = list(renamed[each.mesh].values())
            _add_rigged(scene, each, names, built, collection or scene.collection)
            continue
        source = (repr(each.mesh) if isinstance(each.mesh, Shape) else each.mesh, each.crease_angle)
        if source not in sources:
            sources[source] = _parts(each, renamed)
        for index, part in enumerate(sources[source]):
            matrix, key = each.to_world, (source, index, each.material)
            gram = matrix[:3, :3].T @ matrix[:3, :3]
            # Under uneven scale Cycles shades a shared mesh differently, so the object gets a copy.
            even = np.allclose(gram / gram[0, 0], np.eye(3), atol=1e-6)
            data = (
                shared[key] if even and key in shared else _copy_with_materials(part, each, built)
            )
            if even:
                shared[key] = data
            name = each.name if each.name and len(sources[source]) == 1 else part.name
            placed = bpy.data.objects.new(name, data)
            (collection or scene.collection).objects.link(placed)
            _place(placed, matrix)
            placed.visible_shadow = each.casts_shadow
            plain.append(placed)
            built.objects.append(placed)
    bpy.data.batch_remove([part.data for parts in sources.values() for part in parts])
    for placed in plain:
        placed.data.name = placed.name
    for material in built.materials.values():
        material.use_fake_user = not material.users
    return built


def _add_rigged(
    scene: bpy.types.Scene, each: Object, names: list[str], built: Built, collection: Collection
) -> None:
    """Import a glTF or FBX file's objects, and give them classic materials.

    `names` has the scene's name for each of the file's materials, in the file's order.
    """
    assert isinstance(each.mesh, Path)
    made = rigged.read(each.mesh, scene, collection)
    drawn = [placed for placed in made.objects if placed.type == "MESH"]
    for data in dict.fromkeys(placed.data for placed in drawn):
        numbers = [made.materials.get(slot, -1) for slot in data.materials or [None]]
        own = [names[n] if 0 <= n < len(names) else assets.NO_MATERIAL for n in numbers]
        _give_materials(data, own if each.material is None else [each.material] * len(own), built)
    for stand_in, number in made.materials.items():
        # What still uses it is a slot that is linked to an object, or a glTF material variant.
        name = each.material or (names[number] if 0 <= number < len(names) else None)
        if stand_in.users and name in built.materials:
            stand_in.user_remap(built.materials[name])
    bpy.data.batch_remove(list(made.materials))
    # Blender's importers have already turned the model from Y up to Z up.
    matrix = np.array(each.to_world)
    matrix[:3, :3] = matrix[:3, :3] @ axes.Y_TO_Z.T
    if not np.allclose(matrix, np.eye(4)):
        root = bpy.data.objects.new(each.name or each.mesh.stem, None)
        collection.objects.link(root)
        _place(root, matrix)
        for placed in made.objects:
            placed.parent = placed.parent or root
    for placed in drawn:
        placed.visible_shadow = each.casts_shadow
    built.objects += [placed for placed in drawn if placed.data.polygons]
    built.imported += [placed for placed in made.objects if placed.type in ("LIGHT", "CAMERA")]


def _parts(each: Object, renamed: Names) -> list[mesh_files.Part]:
    """Make the Blender meshes of an object's file, shape or mesh data, with no materials yet."""
    if isinstance(each.mesh, Path):
        parts = [
            part._replace(materials=tuple(renamed[each.mesh].get(n, n) for n in part.materials))
            for part in mesh_files.read(each.mesh)
        ]
    else:
        name = each.mesh.name.title() if isinstance(each.mesh, Shape) else "Mesh"
        own = each.mesh.materials if isinstance(each.mesh, Mesh) else ()
        mesh = (
            with_sides_unshared(validated(each.mesh)) if isinstance(each.mesh, Mesh) else each.mesh
        )
        parts = [mesh_files.Part(name, meshes.new(name, mesh), own)]
    for part in parts:
        meshes.mend(part.data)
        meshes.settle_normals(part.data, each.crease_angle)
    return parts


def _copy_with_materials(part: mesh_files.Part, each: Object, built: Built) -> bpy.types.Mesh:
    data = part.data.copy()
    names = part.materials or (assets.NO_MATERIAL,)
    if each.material is not None:
        names = (each.material,)
        data.materials.clear()
    _give_materials(data, names, built)
    return data


def _give_materials(data: bpy.types.Mesh, names: Sequence[str], built: Built) -> None:
    """Fill a mesh's slots with the named materials, making a default one for an unknown name."""
    for slot, name in enumerate(names):
        if name not in built.materials:
            built.scene = replace(
                built.scene, materials={**built.scene.materials, name: Material()}
            )
            built.materials[name] = materials.new(name)
        if slot < len(data.materials):
            data.materials[slot] = built.materials[name]
        else:
            data.materials.append(built.materials[name])
        described = built.scene.materials[name]
        if described.color_material != "none" and not data.color_attributes:
            meshes.add_colors(data, (1, 1, 1, 1))  # OpenGL's first current colour
        takes_alpha = described.blend and "alpha" in described.painted
        if takes_alpha and np.asarray(meshes.read(data).colors)[:, 3].min() < 1:
            built.materials[name].surface_render_method = "BLENDED"


def _place(placed: bpy.types.Object, matrix: Floats) -> None:
    """Give an object a matrix. Blender's objects cannot shear, so a parent's inverse does that."""
    placed.matrix_world = Matrix(matrix.tolist())
    if not np.allclose(placed.matrix_basis, matrix, atol=1e-5 * np.abs(matrix).max()):
        placed.parent = bpy.data.objects.new(f"{placed.name} Shear", None)
        placed.users_collection[0].objects.link(placed.parent)
        placed.matrix_basis, placed.matrix_parent_inverse = Matrix(), Matrix(matrix.tolist())


def add_view(
    scene: bpy.types.Scene,
    built: Built,
    size: Size,
    collection: Collection | None = None,
) -> None:
    """Add the camera and the lamps."""
    described, points = built.scene, _corners(built.objects)
    camera, lights = described.camera, described.lights
    if camera:
        camera = framing.fit_clipping(camera, points)
        cameras.add(scene, camera, collection)
        cameras.set_size(scene, size, camera.aspect)
    x, y, z = (points.min(axis=0) + points.max(axis=0)) / 2
    built.lamps = [lamps.add(scene, light, (x, y, z), collection) for light in lights]
    built.scene = replace(described, camera=camera)
    if built.imported:
        _replace_imported(scene, built)


def _replace_imported(scene: bpy.types.Scene, built: Built) -> None:
    """Replace the lamps and camera of Blender's importer by ours, keeping their animation."""

    def take_place_of_imported(ours: bpy.types.Object, name: str) -> bpy.types.Object:
        kind = [each for each in built.imported if each.type == ours.type]
        same = [each for each in kind if name in (each.name, each.name.rpartition(".")[0])]
        if not (name and same):
            return ours
        imported, old = same[0], same[0].data
        built.imported.remove(imported)
        moves, is_free = rigged.moves(imported), ours.parent is None
        if is_free and (moves or any(each.type != "LIGHT" for each in imported.children)):
            rigged.hand_over(ours, imported)
            ours = imported
            built.moving += [ours] * moves
        else:
            rigged.remove(imported)
            ours.name = name
        bpy.data.batch_remove([] if old.users else [old])
        return ours

    if built.scene.camera:
        scene.camera = take_place_of_imported(scene.camera, built.scene.camera.name)
    pairs = zip(built.lamps, built.scene.lights, strict=True)
    built.lamps = [take_place_of_imported(lamp, light.name) for lamp, light in pairs]
    # Remove the imported lamps that the scene data has no light for.
    for placed in [each for each in built.imported if each.type == "LIGHT"]:
        old = placed.data
        rigged.remove(placed)
        bpy.data.batch_remove([] if old.users else [old])
    built.imported = []


def framing_camera(objects: list[bpy.types.Object], size: Size, to_y_up: Floats) -> Camera:
    """Return a camera that sees these new objects. `to_y_up` turns their world so that Y is up."""
    objects = _posed(objects)
    vertices = np.vstack([_in_world(each, meshes.positions(each.data)) for each in objects])
    camera = framing.frame(vertices @ to_y_up.T, to_y_up @ _mean_normal(objects), size[0] / size[1])
    return axes.turned_camera(camera, to_y_up.T)


def _posed(objects: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """Return the objects as evaluated. That is slow, so it is skipped if nothing can move them."""
    if not any(each.parent or each.modifiers or each.animation_data for each in objects):
        return objects
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return [each.evaluated_get(depsgraph) for each in objects]


def _in_world(placed: bpy.types.Object, points: Floats) -> Floats:
    matrix = placed.matrix_world if placed.is_evaluated else placed.matrix_basis
    return move_points(np.array(matrix), points)


def _corners(objects: list[bpy.types.Object]) -> Floats:
    """Return the corners of the objects' bounding boxes, in the world."""
    boxes = [_in_world(each, np.array(each.bound_box)) for each in _posed(objects)]
    return np.vstack(boxes) if boxes else np.zeros((1, 3))


def _mean_normal(objects: list[bpy.types.Object]) -> Floats:
    """Return the faces' mean normal, weighted by area. It is zero for a closed model."""
    areas = []
    for placed in objects:
        mesh = meshes.read(placed.data)
        a, b, c = _in_world(placed, mesh.positions)[mesh.corners[mesh.triangles.T]]
        areas.append(np.cross(b - a, c - a))
    every = np.vstack(areas)
    share: Floats = every.sum(axis=0) / max(np.linalg.norm(every, axis=1).sum(), 1e-30)
    return share


def set_up_render(scene: bpy.types.Scene, built: Built) -> None:
    """Choose render settings for exact materials, which need samples only to smooth edges."""
    physical = any(each.physical for each in built.scene.materials.values())
    blends = any(each.surface_render_method == "BLENDED" for each in built.materials.values())
    traced = [each for each in built.materials.values() if mirrors.is_traced(each)]
    # Only under Raw does Blender blend, and add rays, in screen values.
    raw = bool(blends or traced) and not physical and built.scene.color_space == "display"
    worlds.show_exactly(scene, raw)
    built.scene = replace(built.scene, rays_add_light=bool(traced) and worlds.is_encoded(scene))
    noisy = physical or any(map(mirrors.forks, traced))
    scene.render.engine = "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising = 128 if noisy else 16, False
    scene.cycles.transparent_max_bounces = scene.cycles.min_transparent_bounces = 256
    scene.eevee.taa_render_samples = 16
    eevee_shadows.switch_off_until_needed(scene)
    if traced:
        mirrors.fit_cycles(scene)
        light_probes.set_up(scene)
