"""Mathematical functions that take node outputs or constants, and add the nodes for the result."""

from .graph import Graph, Operand, Scalar, Value, Vector


def _graph(*operands: Operand) -> Graph:
    return next(each.graph for each in operands if isinstance(each, Value))


def apply(operation: str, *operands: Operand) -> Value:
    """Add a Math or Vector Math node with this operation, and return its output."""
    return _graph(*operands).math(operation, *operands)


def dot(a: Operand, b: Operand) -> Scalar:
    return apply("DOT_PRODUCT", a, b)


def cross(a: Operand, b: Operand) -> Vector:
    return apply("CROSS_PRODUCT", a, b)


def length(a: Vector) -> Scalar:
    return apply("LENGTH", a)


def normalize(a: Vector) -> Vector:
    """Return the unit vector. A zero vector stays zero."""
    return apply("NORMALIZE", a)


def maximum(a: Operand, b: Operand) -> Value:
    return apply("MAXIMUM", a, b)


def minimum(a: Operand, b: Operand) -> Value:
    return apply("MINIMUM", a, b)


def multiply_add(a: Operand, b: Operand, c: Operand) -> Value:
    """Return a * b + c.

    Cycles runs this one node faster than two, but does not fold a zero in it.
    """
    return apply("MULTIPLY_ADD", a, b, c)


def clamp(x: Value, low: Operand = 0, high: Operand = 1) -> Value:
    return minimum(maximum(x, low), high)


def absolute(x: Value) -> Value:
    return apply("ABSOLUTE", x)


def sqrt(x: Scalar) -> Scalar:
    return apply("SQRT", x)


def exp(x: Scalar) -> Scalar:
    return apply("EXPONENT", x)


def sin_cos(degrees: Scalar) -> tuple[Scalar, Scalar]:
    angle = apply("RADIANS", degrees)
    return apply("SINE", angle), apply("COSINE", angle)


def square(x: Value) -> Value:
    return x * x


def equals(x: Scalar, whole_number: int) -> Scalar:
    """Return 1 if `x` is within 0.5 of a whole number, and otherwise 0."""
    return apply("COMPARE", x, whole_number, 0.5)


def combine(x: Operand, y: Operand, z: Operand) -> Vector:
    return _graph(x, y, z).node("ShaderNodeCombineXYZ", x=x, y=y, z=z).vector


def mix(a: Operand, b: Operand, share_of_b: Scalar) -> Value:
    """Blend from `a` to `b`.

    It is written with plain products, which Cycles folds away if the share is a constant 0 or 1.
    """
    if not isinstance(a, Value) and a == 0:
        return share_of_b * b
    of_a = 1 - share_of_b
    return (of_a if a == 1 else of_a * a) + (share_of_b if b == 1 else share_of_b * b)


def mirror(direction: Vector, normal: Vector) -> Vector:
    """Reflect a direction about the normal. It and the result both point away from the surface."""
    return normal * (2 * dot(normal, direction)) - direction


def smoothstep(t: Scalar) -> Scalar:
    t = clamp(t)
    return t * t * (3 - 2 * t)


def step(x: Scalar, edge: Operand, width: Scalar) -> Scalar:
    """Return 0 up to `edge` and 1 above it, blended smoothly over `width` around the edge."""
    return mix(x > edge, smoothstep((x - edge) / width + 0.5), width > 0)


def luminance(color: Vector) -> Scalar:
    return dot(color, (0.30, 0.59, 0.11))


def transform(graph: Graph, vector: Operand, kind: str, space: str, to: str = "WORLD") -> Vector:
    """Transform a POINT or a VECTOR between two of the spaces OBJECT, CAMERA and WORLD."""
    settings = {"vector_type": kind, "convert_from": space, "convert_to": to}
    return graph.node("ShaderNodeVectorTransform", settings, vector=vector).vector


def normal_matrix(graph: Graph) -> list[Vector]:
    """Return the rows of the matrix that takes a normal from object space to world space.

    Vector Transform has a mode for normals, but under OSL it treats them as plain vectors.
    """
    axes = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
    return [transform(graph, axis, "VECTOR", "WORLD", "OBJECT") for axis in axes]
