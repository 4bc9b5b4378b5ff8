"""Draw calls as objects in the world."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ....scene import InputError, Mesh, Object, Shape, shapes
from ....scene.transforms import Floats, compose
from ..context.attributes import UNFOLLOWED
from ..context.context import Context
from ..context.frame import Draw
from ..limits import MAX_TRIANGLES, LimitError
from .camera import Seen
from .materials import Materials
from .tidy import tidy

_TEAPOT_PATCHES = 32
_CURVED = ("sphere", "torus", "cone", "cylinder", "tube", "teapot")


def read_objects(
    context: Context, main: Draw, seen: Seen, materials: Materials
) -> tuple[Object, ...]:
    """Return an Object for each draw call that can be represented, and warn of the others."""
    _check_size(context.frame.draws)
    objects: list[Object] = []
    for draw in (
        side for each in context.frame.draws for side in _split_by_tracked_side(context, each)
    ):
        has_geometry = draw.shape or draw.corners
        reason = _reason_to_leave_out(draw, main) if has_geometry else ""
        if reason:
            context.warn(f"this object is left out: {reason}", draw.line)
        material = materials.name_of(draw) if draw.lit or not reason else None
        if reason or not has_geometry:
            continue
        matrix = seen.to_world @ draw.modelview.values @ draw.own_matrix
        name = f"{draw.shape.name if draw.shape else 'mesh'} {len(objects) + 1}"
        try:
            objects.append(Object(_mesh(draw), material, name=name, **_placement(matrix)))
        except InputError as error:
            context.warn(f"this object is left out: its {error}", draw.line)
        else:
            _note_differences(context, draw)
    if objects and context.whole_program and "glEnable GL_DEPTH_TEST" not in context.first_set:
        context.warn(
            "GL_DEPTH_TEST is never enabled; here the nearer surface hides the farther one anyway",
            main.line,
        )
    return tuple(objects)


def _split_by_tracked_side(context: Context, draw: Draw) -> list[Draw]:
    """Split a draw call in two if glColorMaterial tracks only one side.

    A Material's vertex colours apply to both sides. So the faces that show the untracked side to
    the camera go into a draw call without vertex colours.
    """
    state = draw.state
    if not (draw.colored and draw.lit) or len(state.tracked_faces) == 2:
        return [draw]
    shows_front = np.ones(len(draw.corners) // 3, bool)
    if dict(state.model).get("two_sided"):
        points = np.array([(*each.position, 1) for each in draw.corners])
        clip = points @ (draw.projection.values @ draw.modelview.values).T
        shows_front = (np.linalg.det(clip[:, [0, 1, 3]].reshape(-1, 3, 3)) > 0) != state.clockwise
        context.warn(
            "glColorMaterial tracks one side, which is right only from this view", draw.line
        )
    tracked = (shows_front == (state.tracked_faces == ("front",))).repeat(3)
    parts = ((True, compress(draw.corners, tracked)), (False, compress(draw.corners, ~tracked)))
    sides = (replace(draw, colored=colored, corners=list(corners)) for colored, corners in parts)
    return [each for each in sides if each.corners]


def _check_size(draws: list[Draw]) -> None:
    """Raise LimitError if the built-in shapes would have too many triangles in all."""
    total = 0
    for draw in draws:
        counts = [x for x in (draw.shape.options.values() if draw.shape else ()) if type(x) is int]
        cells = math.prod(counts)
        teapot = draw.shape and draw.shape.name == "teapot"
        total += 2 * cells * (cells * _TEAPOT_PATCHES if teapot else 1)
        if total > MAX_TRIANGLES:
            raise LimitError(f"line {draw.line}: the limit is {MAX_TRIANGLES:,} triangles")


def _reason_to_leave_out(draw: Draw, main: Draw) -> str:
    """Return why a draw call cannot become an object, or "" if it can."""
    matrix, state = draw.modelview.values, draw.state
    if draw.modelview.doubt:
        return draw.modelview.doubt
    if not state.filled:
        return "glPolygonMode draws it as points or lines"
    if "GL_CULL_FACE" in state.enabled and state.culled == "GL_FRONT_AND_BACK":
        return "all of its faces are culled"
    if state.viewport != main.state.viewport or not (
        draw.projection is main.projection
        or np.allclose(draw.projection.values, main.projection.values)
    ):
        return "it is drawn with another projection or viewport"
    stretches = np.linalg.svd(matrix[:3, :3], compute_uv=False)
    if matrix[3].tolist() != [0, 0, 0, 1] or not stretches[2] > 1e-9 * stretches[0]:
        return "its matrix flattens it"
    return ""


def _mesh(draw: Draw) -> Shape | Mesh:
    """Return a draw call's shape or mesh, wound so that its front faces are OpenGL's."""
    state = draw.state
    culls = "GL_CULL_FACE" in state.enabled
    two_sided = draw.lit and dict(state.model).get("two_sided", False)
    # A mirror swaps OpenGL's front and back, but not an Object's. GLUT's teapot is wound clockwise.
    swaps = (
        state.clockwise,
        np.linalg.det(draw.modelview.values) < 0,
        draw.shape is not None and draw.shape.name == "teapot",
        draw.inside_out,
        culls and state.culled == "GL_FRONT" and not two_sided,
    )
    reverse = (culls or two_sided) and sum(map(bool, swaps)) % 2
    if draw.shape and not (reverse or draw.inside_out):
        return draw.shape
    mesh = (draw.shape and shapes.make(draw.shape)) or _triangles(draw)
    if draw.inside_out:
        mesh = replace(mesh, normals=-np.asarray(mesh.normals))
    return _reversed(mesh) if reverse else mesh


def _triangles(draw: Draw) -> Mesh:
    index: dict[tuple[float, ...], int] = {}
    corners = np.array([index.setdefault(each.position, len(index)) for each in draw.corners], "i4")
    colors = np.array([each.color for each in draw.corners]) if draw.colored else None
    return Mesh(
        positions=np.array(list(index)),
        corners=corners,
        face_starts=np.arange(0, len(corners) + 1, 3),
        triangles=np.arange(len(corners), dtype=np.int32).reshape(-1, 3),
        normals=np.array([each.normal for each in draw.corners]),
        colors=colors if colors is None or draw.lit else colors.clip(0, 1),
    )


def _reversed(mesh: Mesh) -> Mesh:
    """Reverse the triangles' winding. Each keeps its last corner, which flat shading lights."""
    order = mesh.triangles[:, [1, 0, 2]].ravel()
    by_corner = {key: getattr(mesh, key) for key in ("corners", "normals", "uvs", "colors")}
    return replace(
        mesh,
        face_starts=np.arange(0, len(order) + 1, 3),
        triangles=np.arange(len(order), dtype=np.int32).reshape(-1, 3),
        **{key: values[order] for key, values in by_corner.items() if values is not None},
    )


def _placement(matrix: Floats) -> dict[str, Any]:
    """Return Object's location, rotation and scale for a matrix, or the matrix if it shears."""
    scale = np.linalg.norm(matrix[:3, :3], axis=0)
    scale[0] *= np.sign(np.linalg.det(matrix[:3, :3]))
    turn = matrix[:3, :3] / np.where(scale == 0, 1, scale)
    level = math.hypot(turn[0, 0], turn[1, 0])
    if level > 1e-9:
        x, z = math.atan2(turn[2, 1], turn[2, 2]), math.atan2(turn[1, 0], turn[0, 0])
    else:
        x, z = math.atan2(-turn[1, 2], turn[1, 1]), 0.0
    angles = np.degrees([x, math.atan2(-turn[2, 0], level), z])
    if not np.allclose(compose((0, 0, 0), angles, (1, 1, 1))[:3, :3], turn, rtol=0, atol=1e-8):
        return {"matrix": tidy(matrix.ravel())}
    location = tidy(matrix[:3, 3], float(scale.max()))
    return {"location": location, "rotation": tidy(angles, 100), "scale": tidy(scale)}


def _note_differences(context: Context, draw: Draw) -> None:
    """Warn of state in this draw call that will make our picture differ from OpenGL's."""

    def once(topic: str, message: str) -> None:
        if context.first_set.setdefault(f"said {topic}", draw.line) == draw.line:
            context.warn(message, draw.line)

    state = draw.state
    for name in sorted(state.enabled.intersection(UNFOLLOWED)):
        once(name, f"{name} is not followed, so the picture will differ")
    if draw.lit and state.flat and draw.shape and draw.shape.name in _CURVED:
        once("flat", "the corner that lights each flat facet may not be the one that GLUT picks")
    culls_front = "GL_CULL_FACE" in state.enabled and state.culled == "GL_FRONT"
    if culls_front and draw.lit and dict(state.model).get("two_sided"):
        once("cull", "under two-sided lighting, back faces are culled in place of front ones")
    if draw.lit and "GL_NORMALIZE" not in state.enabled:
        inverse = np.linalg.inv(draw.modelview.values[:3, :3])
        normals = np.array([each.normal for each in draw.corners]) if draw.corners else np.eye(3)
        lengths = np.linalg.norm(normals @ inverse, axis=1)
        if "GL_RESCALE_NORMAL" in state.enabled:
            lengths /= np.linalg.norm(inverse[2])
        worst = lengths[np.abs(lengths - 1).argmax()]
        if abs(worst - 1) > 0.01:
            once(
                "normals",
                f"without GL_NORMALIZE, OpenGL lights this with normals of length {worst:.3g}; "
                "here they are of length 1",
            )
