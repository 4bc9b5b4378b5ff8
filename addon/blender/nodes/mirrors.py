"""The Surfaces that mirror more than an image: one traces rays, and one mirrors the world.

Each wraps the plain Surface of `surface.py` and has its sockets, so a material changes between the
three without losing a value, a link or a keyframe. `reference/tracing.py` has the equation.
"""

from bpy.types import NodeTree

from ...scene import Fog, Lighting, Material
from ...scene.light import MOST_FORKS
from ...scene.parameters import Parameter, parameters
from ..data import properties
from ..data.meshes import HULL
from . import group_ids, library, made_for, shading, slots, surface, world
from .graph import Graph, Outputs, Scalar, Vector
from .images import screen_values
from .maths import apply, dot, length, maximum, mirror, mix, normalize, square
from .scene_values import from_scene

# The last field of a Surface's id.
TRACED, WORLD = "traced", "world"
GLASS_INPUTS = ("transmission", "ior")
RAY_NORMAL = Parameter(
    "vector",
    None,
    "Connect a normal here to change the direction of reflections and refraction",
    size=3,
)
# A scene has this property only while `render/forks.py` renders it. See `_one_way`.
PATH = "ray_path"
# The cosine within which a direction counts as lying in a face, as in the reference.
_GRAZING = 1e-4


def kind_of(tree: NodeTree | None) -> str:
    """Return TRACED or WORLD for such a Surface, and "" for any other group."""
    found = group_ids.of(tree)
    return found["mirror"] if found.kind == "surface" else ""


def group(kind: str, in_osl: bool, few_colors: bool = False) -> NodeTree:
    """Return the Surface of a kind: TRACED, WORLD, or "" for the plain one."""
    # Cycles adds a traced ray's colour after the shader has run, so that sum cannot be reduced.
    few_colors = few_colors and kind != TRACED
    plain = surface.surface(in_osl, few_colors)
    if not kind:
        return plain

    def build(graph: Graph) -> None:
        shader = (_traced if kind == TRACED else _mirroring_world)(graph, plain)
        graph.node("NodeGroupOutput", surface=shader)

    title = "Classic Traced Surface" if kind == TRACED else "Classic World Mirror Surface"
    group_id = group_ids.make("surface", in_osl, kind, surface.FEW_COLORS if few_colors else None)
    return library.ensure(
        group_id, title + " Few Colors" * few_colors + " OSL" * in_osl, build, sockets_of=plain
    )


def _mirroring_world(graph: Graph, plain: NodeTree) -> Vector:
    with graph.frame("The world in the mirror direction"):
        geometry = graph.node("ShaderNodeNewGeometry")
        direction = mirror(geometry.incoming, shading.facing(graph, geometry))
        light = graph.call(world.group(), direction=direction).color
    with graph.frame("In the material's colour space"):
        linear = slots.setting(graph, "color_space")
        # Under the Raw view transform the world's numbers are screen values already.
        raw = slots.setting(graph, "raw") * (1 - linear)
        light = mix(light, surface.decoded(light), raw)
        own = graph.input("made_for")
        own_is_linear = mix(linear, own - 1, own > 0.5)
        color = mix(graph.call(screen_values(), color=light).color, light, own_is_linear)
    made_for.declare(graph)
    return graph.call(plain, environment=color).surface


def _traced(graph: Graph, plain: NodeTree) -> Vector:
    panel = graph.panel("Glass", closed=False)
    for key in GLASS_INPUTS:
        graph.declare(key, parameters(Material)[key], panel)
    graph.declare("ray_normal", RAY_NORMAL, panel)
    with graph.frame("The share of the rays that is left"):
        geometry, path = graph.node("ShaderNodeNewGeometry"), graph.node("ShaderNodeLightPath")
        on_hull, default = graph.attribute(HULL).Fac > 0.5, Lighting.ray_depth
        depth = from_scene(graph, "ray_depth", properties.path("ray_depth"), default)
        scene = {f"fog_{key}": slots.setting(graph, f"fog_{key}") for key in parameters(Fog)}
        fog = surface.fog_share(scene | slots.camera(graph), geometry.position)
        left = (path.ray_depth < depth) * (1 - on_hull) * (1 - fog * slots.setting(graph, "fog"))
    left *= surface.covered(graph, geometry)
    mirror_normal, glass_normal, trapped = _normals(graph, geometry)
    with graph.frame("Total internal reflection is mirrored"):
        mirrored = (graph.input("reflectivity") + graph.input("transmission") * trapped) * left
        refracted = graph.input("transmission") * (1 - trapped) * left
    mirrored, refracted = _one_way(graph, path, mirrored, refracted)
    with graph.frame("Local colour + mirrored ray + refracted ray"):
        sharp = {"distribution": "GGX"}
        shader = graph.call(plain, reflectivity=0.0).surface
        for ray in (
            graph.node(
                "ShaderNodeBsdfAnisotropic",
                sharp,
                color=mirrored,
                roughness=0,
                normal=mirror_normal,
            ),
            graph.node(
                "ShaderNodeBsdfRefraction",
                sharp,
                color=refracted,
                roughness=0,
                ior=graph.input("ior"),
                normal=glass_normal,
            ),
        ):
            shader = graph.node("ShaderNodeAddShader", Shader=shader, Shader_001=ray.bsdf).shader
    with graph.frame("Its own outline encloses it, so only the camera sees that"):
        return graph.node(
            "ShaderNodeMixShader",
            Fac=on_hull * (1 - path.is_camera_ray),
            Shader=shader,
            Shader_001=graph.node("ShaderNodeBsdfTransparent").bsdf,
        ).shader


def _normals(graph: Graph, geometry: Outputs) -> tuple[Vector, Vector, Scalar]:
    """Return the normals that mirror and that refract, and 1 where nothing is refracted.

    Near a silhouette a smooth normal may send a ray to the wrong side of its own face, which Cycles
    draws black. The face's normal is used there.
    """
    with graph.frame("Normals"):
        to_eye, face, given = geometry.incoming, geometry.true_normal, graph.vector("ray_normal")
        smooth = mix(shading.facing(graph, geometry), normalize(given), length(given) > 0)
        faces_eye = dot(smooth, to_eye) > _GRAZING
        mirrors = faces_eye * (dot(mirror(to_eye, smooth), face) > _GRAZING)
    with graph.frame("Snell's law"):
        ratio = mix(1 / graph.input("ior"), graph.input("ior"), geometry.backfacing)

        def cosine_squared(normal: Vector) -> Scalar:
            return 1 - square(ratio) * (1 - square(dot(normal, to_eye)))

        squared = cosine_squared(smooth)
        bent = smooth * (ratio * dot(smooth, to_eye) - apply("SQRT", squared)) - to_eye * ratio
        refracts = faces_eye * maximum(1 - (squared > 0), dot(bent, face) < -_GRAZING)
        glass_normal = mix(face, smooth, refracts)
        return mix(face, smooth, mirrors), glass_normal, 1 - (cosine_squared(glass_normal) > 0)


def _one_way(
    graph: Graph, path: Outputs, mirrored: Scalar, refracted: Scalar
) -> tuple[Scalar, Scalar]:
    """Let the scene choose which ray is followed where there are two, in place of chance.

    PATH is 0 in an ordinary render, and both shares pass unchanged. Otherwise bit n of PATH - 1
    picks the ray at bounce n, and that ray's share is doubled. So the mean of the renders of all
    paths is the whole sum, with no noise.
    """
    with graph.frame("For Compare: one path at a time"):
        number = from_scene(graph, PATH, properties.path(PATH))
        chosen = (number > 0) * (mirrored * refracted > 0) * (path.ray_depth < MOST_FORKS)
        bit = apply("MODULO", apply("FLOOR", (number - 0.5) / 2**path.ray_depth), 2)
        swing = chosen * (2 * bit - 1)
        return mirrored * (1 + swing), refracted * (1 - swing)
