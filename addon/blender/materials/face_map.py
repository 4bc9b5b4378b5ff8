"""A material's face map: the second sampler that reads it mirrored, and the bone that turns it."""

import math

import bpy
import numpy as np
from bpy.types import Node, NodeSocket

from ...scene import InputError, cel
from ...scene.parameters import Vec3
from ..data import sockets
from ..data.drivers import Read, drive, undrive
from ..nodes.graph import find_socket
from . import roles
from .stages import stage

ROLE, MIRROR = "face_map", "face_mirror_map"


def mirrored_inputs(sampler: Node) -> dict[str, object]:
    """Return the values with which a sampler reads at 1 - u what this one reads at u."""
    values = {x.name: x.default_value for x in sampler.inputs if x.type == "VALUE"}
    (across, up, _), (x, y, _) = (sampler.inputs[k].default_value for k in ("Scale", "Offset"))
    turn = math.radians(values.get("Rotation", 0))
    offset = (x + across * math.cos(turn), y + across * math.sin(turn), 0)
    return values | {"Scale": (-across, up, 1), "Offset": offset}


def is_mirrored(ours: dict[str, Node]) -> bool:
    """Whether the model's Face Mirror is the mirror image of its Face Map."""
    plain, other = (sockets.source(ours["front"].inputs[x]) for x in ("Face Map", "Face Mirror"))
    if not (plain and other and (plain.node, other.node) == (ours.get(ROLE), ours.get(MIRROR))):
        return False
    same = plain.name == other.name and plain.node.node_tree == other.node.node_tree
    return same and not other.node.mute and not _outdated(plain.node, other.node)


def _outdated(sampler: Node, mirror: Node) -> dict[str, object]:
    wanted = mirrored_inputs(sampler).items()
    return {k: v for k, v in wanted if not np.allclose(mirror.inputs[k].default_value, v)}  # type: ignore[arg-type]


def update_mirror(material: bpy.types.Material) -> None:
    """Add, update or remove the mirrored sampler, and link both samplers to the model."""
    ours = roles.nodes(material)
    sampler, inputs = ours.get(ROLE), ours["front"].inputs
    if not (sampler or MIRROR in ours):
        return
    mirror = stage(material, MIRROR, sampler.node_tree if sampler else None)
    if not (sampler and mirror):
        return
    for name, value in _outdated(sampler, mirror).items():
        mirror.inputs[name].default_value = value
    if "Face Map" not in inputs:
        return
    links = material.node_tree.links
    if not inputs["Face Map"].is_linked:
        links.new(sampler.outputs["Luminance"], inputs["Face Map"])
    fed = sockets.source(inputs["Face Map"])
    twin = mirror.outputs[fed.name] if fed and fed.node == sampler else None
    if twin and sockets.source(inputs["Face Mirror"]) != twin:
        links.new(twin, inputs["Face Mirror"])


def _axes(material: bpy.types.Material) -> list[NodeSocket]:
    inputs = roles.nodes(material)["front"].inputs
    if "Face Map" not in inputs:
        raise InputError(
            f'material "{material.name}" needs to be an exact toon with a face map; make it one '
            "first"
        )
    return [find_socket(inputs, key) for key in cel.FACE_PARAMETERS]


def armature_of(placed: bpy.types.Object) -> bpy.types.Object | None:
    """Return the armature that deforms an object."""
    return next((x.object for x in placed.modifiers if x.type == "ARMATURE" and x.object), None)


def likely_head(placed: bpy.types.Object) -> str:
    """Return the name of the deforming bone that is most likely the head, or ""."""
    armature = armature_of(placed)
    bones = (each.name for each in armature.data.bones) if armature else ()
    named = [name for name in bones if "head" in name.lower() or "頭" in name]
    return min(named, key=lambda name: (name not in placed.vertex_groups, len(name)), default="")


def followed_bone(material: bpy.types.Material) -> str:
    """Return the name of the bone that the face follows, or ""."""
    socket = roles.socket(material, "face_forward")
    drivers = (curve.driver for curve in sockets.curves(socket) if curve.driver) if socket else ()
    paths = (each.targets[0].data_path for driver in drivers for each in driver.variables)
    path = next((each for each in paths if each.startswith('pose.bones["')), "")
    return bpy.utils.unescape_identifier(path.removeprefix('pose.bones["').rpartition('"]')[0])


def aim(
    material: bpy.types.Material,
    placed: bpy.types.Object,
    bone: str = "",
    facing: Vec3 = (0, -1, 0),
    for_left: bool = False,
) -> None:
    """Set the axes of the face on an object, and make them follow a bone, or stop following one.

    `facing` is where the face looks in the world, with Z up and the bone in its rest pose. The map
    is painted for a lamp on the right of someone who looks at the face, unless it is `for_left`.

    The axes are in the object's own space, so they turn with the object and with its instances.
    With a bone, drivers also turn them as that bone deforms the mesh.
    """
    axes, armature = _axes(material), armature_of(placed)
    if bone and not (armature and bone in armature.pose.bones):
        raise InputError(f'no armature that deforms "{placed.name}" has a bone called "{bone}"')
    to_object = np.array(placed.matrix_world.inverted_safe().to_3x3())
    side = np.cross((0, 0, -1 if for_left else 1), facing)
    for socket, in_world in zip(axes, (facing, side), strict=True):
        undrive(material.node_tree, socket.path_from_id("default_value"))
        axis = to_object @ in_world
        axis /= np.linalg.norm(axis)
        socket.default_value = axis.tolist()
        if armature and bone:
            from_armature = to_object @ np.array(armature.matrix_world.to_3x3())
            # axis[i] = Σ from_armature[i, row] deformation[row, column] at_rest[column]
            at_rest = np.linalg.pinv(from_armature) @ axis
            for index in range(3):
                _drive(socket, index, np.outer(from_armature[index], at_rest), armature, bone)


def _drive(
    socket: NodeSocket, index: int, weights: np.ndarray, armature: bpy.types.Object, bone: str
) -> None:
    """Drive one component with a weighted sum of the entries of a bone's deformation matrix."""
    matrix = armature.pose.bones[bone].path_from_id("matrix_channel")
    used = [(r, c) for r, c in np.ndindex(3, 3) if abs(weights[r, c]) > 1e-6]
    # A data path indexes a matrix by column first.
    variables = {f"m{r}{c}": Read(armature, f"{matrix}[{c}][{r}]", float(r == c)) for r, c in used}
    expression = " + ".join(f"{weights[r, c]:.6f} * m{r}{c}" for r, c in used) or "0"
    drive(socket.id_data, socket.path_from_id("default_value"), index, expression, **variables)
