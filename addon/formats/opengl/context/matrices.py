"""The matrix stacks, after section 2.11 of OpenGL 2.1 and GLU's manual."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ....scene.parameters import LARGEST
from ....scene.transforms import Floats, look_along, unit
from ..constants import VALUES
from ..limits import MAX_NESTING
from ..values import Array, Pointer, Unknown, Value, forget
from .calls import Call, LeftOut
from .context import Context, handles
from .state import Matrix, View

Builder = Callable[..., Floats]
_ENDINGS = ("f", "d")
_MATRIX_STEPS = 30


def is_rigid(matrix: Floats) -> bool:
    turn = matrix[:3, :3]
    upright = np.allclose(turn @ turn.T, np.eye(3), atol=1e-6) and np.linalg.det(turn) > 0
    return bool(upright) and matrix[3].tolist() == [0, 0, 0, 1]


def _current(context: Context) -> list[Matrix]:
    return context.stack(context.state.matrix_mode)


def _multiply(context: Context, call: Call, count: int, build: Builder) -> Floats:
    """Multiply the current matrix by a call's factor. If that is unknown, so is the result."""
    stack = _current(context)
    context.budget.spend(_MATRIX_STEPS)
    try:
        numbers = call.numbers(0, count)
    except LeftOut as reason:
        stack[-1] = stack[-1]._replace(doubt=f"{call.name} on line {call.line} cannot be known")
        raise LeftOut(reason) from None
    with np.errstate(all="ignore"):
        factor = build(*numbers)
        product = stack[-1].values @ factor
    if not np.abs(product).max() <= LARGEST:
        stack[-1] = stack[-1]._replace(doubt=f"{call.name} on line {call.line} overflows")
        raise LeftOut("the matrix overflows")
    stack[-1] = stack[-1]._replace(values=product)
    return factor


def _factor(stems: str, count: int, endings: tuple[str, ...] = ()) -> Callable[[Builder], Builder]:
    """Register a function that builds a matrix as the handler of calls that multiply by it."""

    def register(build: Builder) -> Builder:
        @handles(stems, endings)
        def handler(context: Context, call: Call) -> None:
            _multiply(context, call, count, build)

        return build

    return register


@_factor("glTranslate", 3, _ENDINGS)
def translation(x: float, y: float, z: float) -> Floats:
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return matrix


@_factor("glScale", 3, _ENDINGS)
def _scaling(x: float, y: float, z: float) -> Floats:
    return np.diag([x, y, z, 1.0])


@_factor("glRotate", 4, _ENDINGS)
def rotation(angle: float, *axis: float) -> Floats:
    matrix = np.eye(4)
    if any(axis):
        x, y, z = u = unit(axis)
        cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        matrix[:3, :3] = cosine * np.eye(3) + (1 - cosine) * np.outer(u, u) + sine * skew
    return matrix


@_factor("glMultMatrix", 16, _ENDINGS)
def _by_columns(*values: float) -> Floats:
    return np.reshape(values, (4, 4)).T


@_factor("glMultTransposeMatrix", 16, _ENDINGS)
def _by_rows(*values: float) -> Floats:
    return np.reshape(values, (4, 4))


@_factor("glOrtho", 6, ("f",))
def _ortho(left: float, right: float, bottom: float, top: float, near: float, far: float) -> Floats:
    if left == right or bottom == top or near == far:
        raise LeftOut("OpenGL ignores it, since the view has no size")
    low, high = np.array([left, bottom, -near]), np.array([right, top, -far])
    return np.diag([*(2 / (high - low)), 1]) @ translation(*-(low + high) / 2)


@_factor("gluOrtho2D", 4)
def _flat_ortho(*sides: float) -> Floats:
    return _ortho(*sides, -1, 1)


@_factor("glFrustum", 6, ("f",))
def _frustum(
    left: float, right: float, bottom: float, top: float, near: float, far: float
) -> Floats:
    if left == right or bottom == top or near == far or min(near, far) <= 0:
        raise LeftOut("OpenGL ignores it, since the view has no size or near is not above 0")
    lens = _lens(2 * near / (right - left), 2 * near / (top - bottom), near, far)
    lens[:2, 2] = (right + left) / (right - left), (top + bottom) / (top - bottom)
    return lens


@_factor("gluPerspective", 4)
def _perspective(fov_y: float, aspect: float, near: float, far: float) -> Floats:
    slope = math.tan(math.radians(fov_y / 2))
    if slope * aspect == 0 or near == far:
        raise LeftOut("GLU ignores it, since the view has no size")
    return _lens(1 / (slope * aspect), 1 / slope, near, far)


def _lens(x: float, y: float, near: float, far: float) -> Floats:
    depth = [(far + near) / (near - far), 2 * far * near / (near - far)]
    return np.array([[x, 0, 0, 0], [0, y, 0, 0], [0, 0, *depth], [0, 0, -1, 0]])


def _viewing(*numbers: float) -> Floats:
    eye, target, up = np.reshape(numbers, (3, 3))
    if np.linalg.norm(np.cross(unit(target - eye), unit(up))) < 1e-6:
        raise LeftOut("the eye is at the target, or up lies along the line of sight")
    turn = np.eye(4)
    turn[:3, :3] = look_along(eye, target - eye, up)[:3, :3].T
    return turn @ translation(*-eye)


@handles("gluLookAt")
def _look_at(context: Context, call: Call) -> None:
    context.budget.spend(8 * _MATRIX_STEPS)
    factor = _multiply(context, call, 9, _viewing)
    stack = _current(context)
    if context.state.matrix_mode == "GL_PROJECTION":
        context.warn("gluLookAt is in the projection matrix, so highlights and fog will differ")
    elif not stack[-1].doubt:
        # Any rigid matrix can serve as the view, since the rest goes into the objects.
        product = stack[-1].values
        if np.array_equal(product, factor) or not is_rigid(product):
            view = View(factor, tuple(call.numbers(0, 9)))
        else:
            view = View(product, None)
        stack[-1] = stack[-1]._replace(view=view)
        context.frame.last_view = view


@handles("glMatrixMode")
def _matrix_mode(context: Context, call: Call) -> None:
    modes = ("GL_MODELVIEW", "GL_PROJECTION", "GL_TEXTURE", "GL_COLOR")
    context.state.matrix_mode = call.enum(0, modes)


@handles("glLoadIdentity")
def _load_identity(context: Context, call: Call) -> None:
    _current(context)[-1] = Matrix()


@handles("glLoadMatrix glLoadTransposeMatrix", _ENDINGS)
def _load_matrix(context: Context, call: Call) -> None:
    stack = _current(context)
    # A loaded matrix is most often a saved one, which holds the same view.
    stack[-1] = Matrix(view=stack[-1].view)
    _multiply(context, call, 16, _by_rows if "Transpose" in call.name else _by_columns)


@handles("glPushMatrix")
def _push(context: Context, call: Call) -> None:
    stack = _current(context)
    if len(stack) > MAX_NESTING:
        raise LeftOut("the matrix stack is full")
    stack.append(stack[-1])


@handles("glPopMatrix")
def _pop(context: Context, call: Call) -> None:
    stack = _current(context)
    if len(stack) == 1:
        raise LeftOut("no glPushMatrix comes before it")
    stack.pop()


@handles("glGetFloatv glGetDoublev")
def _get(context: Context, call: Call) -> Value:
    modes = {"GL_MODELVIEW_MATRIX": "GL_MODELVIEW", "GL_PROJECTION_MATRIX": "GL_PROJECTION"}
    viewport = context.state.viewport or (context.window.size and (0, 0, *context.window.size))
    if viewport and call.arguments == [VALUES["GL_VIEWPORT"]]:
        return Array(viewport, "double")
    asked = [
        context.stack(mode)[-1]
        for name, mode in modes.items()
        if [VALUES[name]] == call.arguments[:1]
    ]
    target = call.arguments[1] if len(call.arguments) > 1 else Array([0.0] * 16, "double")
    start = target if isinstance(target, Pointer) else Pointer(target, 0)
    fits = isinstance(start.array, Array) and not isinstance(start.get(), Array)
    if not (asked and fits) or asked[0].doubt:
        unknown = Unknown(f"{call.name} on line {call.line} is only known at run time")
        forget(target, unknown, context.budget)
        return unknown
    for offset, value in enumerate(asked[0].values.T.ravel().tolist()):
        Pointer(start.array, start.at + offset).set(value)
    return target
