"""What the readers of glTF, FBX and COLLADA share. Each gives a scene with Y up, in metres."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import file_formats
from ..scene import Camera, Light, Material, Object, Scene, Shape, framing
from ..scene.camera import DEFAULT_SIZE, Size
from ..scene.errors import InputError, shown
from ..scene.light import MAX_LIGHTS
from ..scene.material import WHITE
from ..scene.transforms import Floats, unit
from .notes import ByName
from .text import check_length

SUFFIXES = file_formats.suffixes(lambda each: each.has_axes)
MAX_DEPTH = 200
# The least exponent that a reinterpreted shininess gets. At 45° the highlight is then a quarter.
BROADEST_SHININESS = 4.0
# The name of the material for faces that have none.
NO_MATERIAL = "Default"
# What code raises when a value in a file is missing, or is not of the kind that belongs there.
MISREAD = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


def is_rigged(mesh: object) -> bool:
    """Whether a mesh is a file whose skins and animation Blender's importer reads."""
    return isinstance(mesh, Path) and file_formats.of(mesh).rigged


def check_file(path: Path, limit: int) -> int:
    """Return a file's length, after checking that it exists, is not empty and is within `limit`."""
    with readable():
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if path.exists() and not path.is_file():
            raise InputError("this is not an ordinary file")
        length = path.stat().st_size
    check_length(length, limit)
    if not length:
        raise InputError("the file is empty")
    return length


def read_bytes(path: Path, limit: int) -> bytes:
    check_file(path, limit)
    with readable():
        return path.read_bytes()


@contextmanager
def readable() -> Iterator[None]:
    """Turn an error of the file system inside this block into an InputError."""
    try:
        yield
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None


@contextmanager
def reading(place: str) -> Iterator[None]:
    """Turn any error from a bad value inside this block into an InputError that names `place`."""
    try:
        # numpy need not warn of an overflow, since scene data refuses such a number.
        with np.errstate(all="ignore"):
            yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except KeyError as error:
        raise InputError(f"{place}: {shown(error.args[0])} is missing or unknown") from None
    except MISREAD:
        raise InputError(f"{place}: a value is missing, or is of the wrong kind") from None


@contextmanager
def optional(place: str, notes: list[str]) -> Iterator[None]:
    """Like `reading`, but an error only adds a warning. For a part such as a camera."""
    try:
        with reading(place):
            yield
    except InputError as error:
        notes.append(f"{error}; it is left out")


def first_lights(lights: Sequence[Light], notes: list[str]) -> tuple[Light, ...]:
    if len(lights) > MAX_LIGHTS:
        notes.append(f"only the first {MAX_LIGHTS} of its {len(lights)} lights are read")
    return tuple(lights[:MAX_LIGHTS])


def free_name(name: str, taken: Container[str]) -> str:
    """Return a name that is not taken, numbering it as Blender does. Files may repeat names."""
    free, count = name, 0
    while free in taken:
        count += 1
        free = f"{name}.{count:03d}"
    return free


def with_usable_shininess(name: str, material: Material, notes: ByName) -> Material:
    """Reinterpret a shininess below 1, which as an exponent would whiten the whole lit side.

    Exporters write 0 for no highlight, and a fraction for that share of OpenGL's greatest exponent.
    """
    if material.model == "lambert" or material.shininess >= 1 or not any(material.specular):
        return material
    if material.shininess == 0:
        notes.add(name, "its shininess is 0, so it has the Lambert model and no highlight")
        return replace(material, model="lambert")
    notes.add(name, "its shininess is below 1, and is read as a share of 128, OpenGL's largest")
    return replace(material, shininess=max(128 * material.shininess, BROADEST_SHININESS))


def with_vertex_colors(
    name: str, material: Material, colors: Sequence[Floats], notes: ByName
) -> Material:
    """Make a material multiply its colour by the RGBA vertex colours of its faces.

    Neither FBX nor COLLADA lets vertex colours make an opaque material transparent.
    """
    if all((each[:, :3] == 1).all() for each in colors):
        return material
    if not any(each[:, :3].any() for each in colors):
        notes.add(name, "its vertex colours are all black, as if never painted, and are not used")
        return material
    is_unlit = any(material.emission) and not any(material.diffuse + material.ambient)
    return replace(
        material,
        color_material="emission" if is_unlit else "ambient_and_diffuse",
        color_multiplies=True,
        # A black colour would hide the paint; exporters write it when the paint replaces it.
        diffuse=material.diffuse if is_unlit or any(material.diffuse) else WHITE,
        blend=material.blends,
    )


def softness(inner: float, outer: float) -> float:
    """Return a spot's `spot_softness` from its inner and outer half angles, in degrees."""
    full, edge = np.cos(np.radians((inner, outer)))
    return float(np.clip((full - edge) / max(1 - edge, 1e-12), 0, 1))


def placed_light(light: Light, matrix: Floats) -> Light:
    """Place a light at a node's origin, shining down the node's -Z."""
    _, up, back, origin = matrix[:3].T
    x, y, z = unit(back) if light.directional else origin
    light = replace(light, position=(x, y, z, 0 if light.directional else 1))
    if light.directional:
        return light
    aimed = light.spot_cutoff != 180 or light.area or light.flaps
    return replace(light, spot_direction=tuple(-unit(back)), up=tuple(unit(up))) if aimed else light


def placed_camera(matrix: Floats, name: str, **lens: float | None) -> Camera:
    """Make a camera at a node's origin, looking down the node's -Z."""
    _, up, back, eye = matrix[:3].T
    return Camera(eye=tuple(eye), target=eye - unit(back), up=tuple(unit(up)), name=name, **lens)  # type: ignore[arg-type]


def staged(scene: Scene) -> Scene:
    """Give a scene something to see: a light if it has none, or a ball and a floor to light."""
    if scene.objects or not scene.lights:
        return replace(scene, lights=scene.lights or (framing.KEY_LIGHT,))
    places = [each.position[:3] for each in scene.lights if not each.directional]
    low, high = np.min([*places, (0, 0, 0)], axis=0), np.max([*places, (0, 0, 0)], axis=0)
    (x, _, z), reach = (low + high) / 2, max(np.max(high - low), 1)
    floor = min(low[1] - reach / 20, 0) if places else 0
    name = free_name("Stage", scene.materials)
    objects = (
        Object(Shape("plane", {"size": 2 * reach}), name, (x, floor, z), (-90, 0, 0), name="Floor"),
        Object(
            Shape("sphere", {"radius": reach / 6}), name, (x, floor + reach / 6, z), name="Ball"
        ),
    )
    stage = Material(diffuse=(0.25, 0.25, 0.25), specular=(0.2, 0.2, 0.2), shininess=40)
    return replace(
        scene,
        objects=objects,
        materials={**scene.materials, name: stage},
        warnings=(
            *scene.warnings,
            "the file has no mesh, so its lights shine on a ball and a floor",
        ),
    )


def picture_size(aspect: float | None) -> Size | None:
    height = DEFAULT_SIZE[1]
    return (round(height * float(np.clip(aspect, 0.1, 10))), height) if aspect else None
