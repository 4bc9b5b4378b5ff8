"""The stages after a physical material's model. Each has the sockets of the exact stage."""

from bpy.types import NodeTree

from ....scene import Fog, Material
from ....scene.parameters import Parameter, parameters
from .. import group_ids, library, made_for, shading, slots, surface
from ..graph import Graph, Scalar, Vector
from ..maths import clamp, luminance, maximum, mix
from .closures import add, blend, emission
from .fit import Fit
from .shading import encoded

# The sockets that pass from stage to stage, in addition to `surface.CARRIED`.
CARRIED = ("shader", "surface_normal")
_UNLIT = Parameter("color", (0.0, 0.0, 0.0), "The colour with no lamp on it", size=3)
# Fog scales the BSDFs by as much as it shrinks the difference between these two greys.
_DARK, _LIT = 0.1, 0.7


def sides() -> NodeTree:
    """Return the group that uses the back material on back faces, under two-sided lighting."""

    def build(graph: Graph) -> None:
        chosen = graph.call(surface.sides()).all()
        back = graph.node("ShaderNodeNewGeometry").backfacing * slots.setting(graph, "two_sided")
        shaders = (graph.input(key, "shader") for key in ("shader", "back_shader"))
        normals = (graph.vector(key) for key in ("surface_normal", "back_surface_normal"))
        chosen["shader"] = blend(next(shaders), next(shaders), back)
        chosen["surface_normal"] = mix(next(normals), next(normals), back)
        graph.output(False, **chosen)

    return library.ensure(group_ids.make("physical:sides"), "Classic Physical Two Sides", build)


def group() -> NodeTree:
    """Return the last stage: it combines the unlit colour, the BSDFs, a mirror, fog and alpha."""

    def build(graph: Graph) -> None:
        graph.tree.description = "Shows BSDFs with a mirror, OpenGL's fog and transparency"
        graph.tree.color_tag = "SHADER"
        graph.declare("color", _UNLIT)
        for key in ("alpha", *surface.SURFACE_INPUTS):
            graph.declare(key, parameters(Material)[key])
        graph.declare("environment", surface.ENVIRONMENT)
        graph.declare("surface_normal", shading.NORMAL)
        with graph.frame("Scene"):
            keys = ("fog", *(f"fog_{key}" for key in parameters(Fog)))
            scene = {key: slots.setting(graph, key) for key in keys} | slots.camera(graph)
            geometry, fit = graph.node("ShaderNodeNewGeometry"), Fit(graph, encoded(graph))
            ceiling = mix(1, 1e30, slots.setting(graph, "color_space"))
        with graph.frame("Fog"):
            fog = surface.fog_share(scene, geometry.position) * scene["fog"]

            def fogged(color: Vector | float) -> Vector:
                return fit.light(scene["fog_color"] * fog + (1 - fog) * color)

            left = _luminance_ratio(
                fogged(_LIT) - fogged(_DARK), fit.light(_LIT) - fit.light(_DARK)
            )
        with graph.frame("Mirror"):
            reflectivity = graph.input("reflectivity")
            mirror = graph.node(
                "ShaderNodeBsdfAnisotropic",
                {"distribution": "GGX"},
                color=1.0,
                roughness=0,
                normal=graph.vector("surface_normal"),
            ).bsdf
            lit = blend(graph.input("shader", "shader"), mirror, reflectivity)
            unlit = fogged(clamp(graph.color("color"), 0, ceiling) * (1 - reflectivity))
        cover = surface.covered(graph, geometry)
        with graph.frame("Shader"):
            whole = add(emission(unlit), blend(None, lit, left))
            shader = blend(graph.node("ShaderNodeBsdfTransparent").bsdf, whole, cover)
        graph.output(surface=shader)
        made_for.replace_scene_space(graph)

    return library.ensure(group_ids.make("physical:surface"), "Classic Physical Surface", build)


def unseen_by_light() -> NodeTree:
    """Return a group that shows a surface only to camera rays and sharp refractions.

    An outline's hull needs it, or the hull would block all light from the BSDFs inside it.
    """

    def build(graph: Graph) -> None:
        path = graph.node("ShaderNodeLightPath")
        seen = maximum(path.is_camera_ray, path.is_singular_ray * path.is_transmission_ray)
        clear = graph.node("ShaderNodeBsdfTransparent").bsdf
        graph.output(surface=blend(clear, graph.input("surface", "shader"), seen))

    return library.ensure(group_ids.make("physical:unseen"), "Classic Lets Light Through", build)


def _luminance_ratio(part: Vector, whole: Vector) -> Scalar:
    return luminance(part) / luminance(whole)
