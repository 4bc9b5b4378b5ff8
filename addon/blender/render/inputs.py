"""Rendering the material inputs that come from the user's own nodes.

The reference cannot evaluate Blender's nodes, such as a Noise Texture linked to Diffuse. So Blender
renders each such input alone as an Emission, with all other materials made transparent, and the
reference lights the result. Surfaces behind a see-through surface are rendered by depth peeling:
each pass hides what the passes before it saw.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Image, NodeSocket

from ...reference.geometry import Triangles
from ...scene import InputError, Material, Scene
from ...scene.rendered import Rendered
from ...scene.transforms import Floats
from .. import materials, sync
from ..data import compat, images, meshes, settings, sockets
from ..materials.read import read_with_links
from ..nodes.graph import Graph, Operand, Value
from ..nodes.maths import apply, combine, dot, maximum
from . import engines, quirks

Links = dict[str, NodeSocket]
Corners = dict[tuple[bpy.types.Mesh, bpy.types.Material], dict[str, Floats]]
Shader = Callable[[Graph], Value]

MAX_LAYERS = 12
# EEVEE's pictures hold 16-bit floats, so depth comes as a whole number up to this, and a fraction.
_DEPTH_STEPS = 1024
# Surfaces that are fewer depth steps apart than this count as one layer.
_THICKNESS = 0.02
_UNKNOWN_SHADOW = "its cut-out comes from other nodes, so its shadow cannot be worked out"


def resolved(
    scene: Scene,
    source: bpy.types.Scene,
    engine: str,
    made: Mapping[str, bpy.types.Material] | None = None,
) -> Scene:
    """Return the scene with its `linked` inputs and bump maps rendered by an engine.

    Its meshes are also changed to what that engine shades. `made` gives Blender's materials by the
    names that `scene` uses, where those differ.
    """
    scene = quirks.as_shaded_by(scene, engine)
    made = made or {each.name_full: each for each in bpy.data.materials}
    wanted = {
        name: made[name]
        for name, each in scene.materials.items()
        if (each.linked or each.bump) and name in made
    }
    if not wanted:
        return scene
    if engine == "reference":
        engine = "eevee" if engines.missing("cycles") else "cycles"
    shadows = any(light.shadows for light in scene.lights)
    described, links = dict(scene.materials), {}
    with _scratch_scene(source, engine, list(wanted.values())) as scratch:
        for name, material in wanted.items():
            found, own = read_with_links(material)
            if shadows and found.alpha_cutoff and any(key.endswith("alpha") for key in own):
                described[name] = replace(found, foreign=_UNKNOWN_SHADOW)
            elif own or not found.foreign:
                cleared = replace(described[name], foreign="", unreadable=False, bump=None)
                described[name], links[name] = replace(cleared, linked=(*own,)), own
        scene = replace(scene, materials=described)
        links = {name: own for name, own in links.items() if own}
        drawn = _DepthPeeler(scene, scratch, wanted, links).layers() if links else {}
    done = {name: replace(described[name], rendered=each) for name, each in drawn.items()}
    return replace(scene, materials=described | done)


def at_corners(source: bpy.types.Scene, objects: Iterable[bpy.types.Object]) -> Corners:
    """Bake the `linked` inputs at the corners of these objects' meshes, with Cycles."""
    used = {each: {slot.material for slot in each.material_slots} - {None} for each in objects}
    wanted = {each for each in set().union(*used.values()) if materials.read(each).linked}
    chosen = list({each.data: each for each in used if used[each] & wanted}.values())
    if not chosen:
        return {}
    if reason := engines.missing("cycles"):
        raise InputError(f'"{chosen[0].name}" has nodes that only Cycles can bake, and {reason}')
    found: Corners = {}
    with _scratch_scene(source, "cycles", list(wanted)) as scratch:
        for one_pass in _passes({each: read_with_links(each)[1] for each in wanted}):
            with _with_shaders(
                {each: _emission_of(socket) for each, (_, socket) in one_pass.items()}
            ):
                baked = _bake(scratch, chosen)
            for placed, colors in zip(chosen, baked, strict=True):
                for each in used[placed] & one_pass.keys():
                    key, socket = one_pass[each]
                    found.setdefault((placed.data, each), {})[key] = _decoded(socket, colors)
    return found


class _DepthPeeler:
    """Renders the linked inputs of some materials by depth peeling, nearest layer first."""

    def __init__(
        self,
        scene: Scene,
        scratch: bpy.types.Scene,
        made: Mapping[str, bpy.types.Material],
        links: Mapping[str, Links],
    ) -> None:
        self._scratch_scene, self._made, self._links = scratch, made, links
        self._described = {name: scene.materials[name] for name in links}
        _, _, back, eye = scene.require_camera().to_world[:3].T
        triangles = Triangles(scene)
        corners = triangles.positions[..., triangles.where(lambda each: bool(each.linked))]
        depths = back @ eye - back @ corners if corners.size else np.zeros(1)
        self._step = max(np.ptp(depths), 0.01 * np.abs(depths).max(), 1e-9) / (_DEPTH_STEPS - 4)
        self._start = depths.min() - 2 * self._step
        self._plane = tuple(-back / self._step), (back @ eye - self._start) / self._step

    def layers(self) -> dict[str, Rendered]:
        """Return, for each material, the depth and the inputs' values in each layer."""
        depths: dict[str, list[Floats]] = {name: [] for name in self._links}
        values = {name: {key: [] for key in own} for name, own in self._links.items()}  # type: ignore[var-annotated]
        clear = [n for n, each in enumerate(self._described.values(), 1) if not _is_opaque(each)]
        peeled = images.generate("Peeled", np.zeros((1, 1, 4)))
        try:
            for layer in range(MAX_LAYERS):
                numbered = enumerate(self._links, 1)
                seen = self._draw({name: self._depth_and_number(n) for n, name in numbered}, peeled)
                steps, number = np.round(seen[..., 0]) + seen[..., 1], np.round(seen[..., 2])
                if layer and not number.any():
                    break
                for n, name in enumerate(self._links, 1):
                    depth = np.where(number == n, self._start + steps * self._step, np.inf)
                    depths[name].append(depth.astype(np.float32))
                for one_pass in _passes(self._links):
                    colors = {name: _encoder(socket) for name, (_, socket) in one_pass.items()}
                    picture = self._draw(colors, peeled)
                    for name, (key, socket) in one_pass.items():
                        values[name][key].append(_decoded(socket, picture))
                if not (see_through := np.isin(number, clear)).any():
                    break
                reached = np.where(see_through, steps + _THICKNESS, 2 * _DEPTH_STEPS)[::-1]
                images.fill(peeled, np.dstack([reached] * 3 + [np.ones_like(reached)]))
        finally:
            bpy.data.images.remove(peeled)
        return {
            name: Rendered(np.stack(depths[name]), {k: np.stack(v) for k, v in own.items()})
            for name, own in values.items()
        }

    def _depth_in_steps(self, graph: Graph) -> Value:
        """Return the shaded point's depth, in steps from just before the nearest surface."""
        toward, offset = self._plane
        return dot(graph.node("ShaderNodeNewGeometry").position, toward) + offset

    def _depth_and_number(self, number: int) -> Callable[[Graph], Operand]:
        """Return a builder of the colour that holds a point's depth and its material's number."""

        def color(graph: Graph) -> Value:
            steps = self._depth_in_steps(graph)
            return combine(apply("FLOOR", steps), apply("FRACT", steps), number)

        return color

    def _draw(self, colors: Mapping[str, Callable[[Graph], Operand]], peeled: Image) -> Floats:
        """Render the nearest surfaces behind the depths in `peeled`.

        A material that is not in `colors` is drawn black.
        """

        def shader(name: str) -> Shader:
            def build(graph: Graph) -> Value:
                how = {"image": peeled, "interpolation": "Closest", "extension": "EXTEND"}
                window = graph.node("ShaderNodeTexCoord").window
                reached, _, _ = graph.node("ShaderNodeTexImage", how, vector=window).color
                culled = graph.attribute(meshes.HULL).Fac + self._described[name].cull_back
                culled *= graph.node("ShaderNodeNewGeometry").backfacing
                color = colors[name](graph) if name in colors else 0.0
                return graph.node(
                    "ShaderNodeMixShader",
                    Fac=(self._depth_in_steps(graph) > reached) * (culled < 0.5),
                    Shader=_transparent(graph),
                    Shader_001=graph.node("ShaderNodeEmission", color=color).emission,
                ).shader

            return build

        others = dict.fromkeys((each for each in bpy.data.materials if each.users), _transparent)
        with _with_shaders(others | {self._made[name]: shader(name) for name in self._links}):
            return engines.draw(self._scratch_scene)


def _is_opaque(described: Material) -> bool:
    """Whether nothing behind this material can be seen."""
    return described.opaque and "alpha" not in described.painted


def _passes(links: Mapping) -> Iterator[dict]:
    """Yield, for each render pass, one input of each material, as its key and its socket."""
    rows = {owner: list(own.items()) for owner, own in links.items()}
    for index in range(max(map(len, rows.values()))):
        yield {owner: row[index] for owner, row in rows.items() if index < len(row)}


def _transparent(graph: Graph) -> Value:
    return graph.node("ShaderNodeBsdfTransparent").bsdf


def _encoder(socket: NodeSocket) -> Callable[[Graph], Operand]:
    """Return a builder of the colour that carries a socket's value.

    Emission cannot be negative. So a direction is mapped to the range 0 to 1, and a number goes
    into red if it is positive and into green if it is negative.
    """

    def color(graph: Graph) -> Operand:
        fed = sockets.source(socket)
        value = Value(graph, fed) if fed else sockets.value_of(socket)
        if socket.type == "RGBA":
            return value
        if socket.type == "VECTOR":
            how = {"operation": "NORMALIZE"}
            return graph.node("ShaderNodeVectorMath", how, Vector=value).vector * 0.5 + 0.5
        number = graph.node("ShaderNodeMath", Value=value, Value_001=0).Value
        return combine(maximum(number, 0), maximum(-number, 0), 0)

    return color


def _emission_of(socket: NodeSocket) -> Shader:
    return lambda graph: graph.node("ShaderNodeEmission", color=_encoder(socket)(graph)).emission


def _decoded(socket: NodeSocket, colors: Floats) -> Floats:
    """Turn rendered colours back into a socket's values. This undoes `_encoder`."""
    if socket.type == "VECTOR":
        direction = 2 * colors - 1
        return direction * (np.linalg.norm(direction, axis=-1, keepdims=True) > 0.5)
    return colors if socket.type == "RGBA" else colors[..., 0] - colors[..., 1]


@contextmanager
def _scratch_scene(
    source: bpy.types.Scene, engine: str, wanted: list[bpy.types.Material]
) -> Iterator[bpy.types.Scene]:
    """Make a temporary copy of the scene, with no world, whose renders hold plain linear light."""
    with sync.paused(), ExitStack() as undo:
        for each in wanted:
            in_osl = materials.is_ours(each) and materials.choices_of(each).osl
            if in_osl and engine != "osl" and not each.library:
                materials.change(each, osl=False)
                undo.callback(materials.change, each, osl=True)
        scratch = source.copy()
        undo.callback(bpy.data.scenes.remove, scratch)
        engines.isolate(scratch)
        engines.set_samples(scratch, 1)
        scratch.world = None
        scratch.render.engine = compat.EEVEE if engine == "eevee" else "CYCLES"
        scratch.cycles.device, scratch.cycles.shading_system = "CPU", engine == "osl"
        settings.put(scratch, "color_space", "linear")
        yield scratch


@contextmanager
def _with_shaders(shaders: Mapping[bpy.types.Material, Shader]) -> Iterator[None]:
    """Link these shaders to these materials' outputs for the length of the block."""
    with ExitStack() as undo:
        for material, shader in shaders.items():
            tree = material.node_tree
            if tree is None:
                continue
            undo.callback(
                setattr, material, "surface_render_method", material.surface_render_method
            )
            material.surface_render_method = "DITHERED"
            outputs = [each for each in tree.nodes if each.type == "OUTPUT_MATERIAL"]
            for link in [link for each in outputs for own in each.inputs[:2] for link in own.links]:
                undo.callback(tree.links.new, link.from_socket, link.to_socket)
                tree.links.remove(link)
            undo.callback(_keep_only, tree, set(tree.nodes))
            shown = shader(Graph(tree)).socket
            for each in outputs:
                tree.links.new(shown, each.inputs["Surface"])
        yield


def _keep_only(tree: bpy.types.NodeTree, kept: set[bpy.types.Node]) -> None:
    for node in set(tree.nodes) - kept:
        tree.nodes.remove(node)


def _bake(scratch: bpy.types.Scene, chosen: list[bpy.types.Object]) -> list[Floats]:
    """Bake the objects' emission into a temporary colour attribute, and return its RGB."""
    with ExitStack() as undo:
        for data in (each.data for each in chosen):
            own = data.color_attributes
            for key in ("active_color_name", "default_color_name"):
                undo.callback(setattr, own, key, getattr(own, key))
            meshes.add_colors(data, (0, 0, 0, 1), "Classic Input")
            undo.callback(lambda own=own: own.remove(own.active_color))  # type: ignore[misc]
        layer, first = scratch.view_layers[0], chosen[0]
        with bpy.context.temp_override(
            scene=scratch,
            view_layer=layer,
            object=first,
            active_object=first,
            selected_objects=chosen,
        ):
            try:
                bpy.ops.object.bake(
                    type="EMIT", target="VERTEX_COLORS", use_selected_to_active=False
                )
            except RuntimeError as error:
                cause = str(error).removeprefix("Error: ").strip()
                raise InputError(f"Cycles cannot bake the materials' own nodes: {cause}") from None
        baked = [np.empty((len(each.data.loops), 4), np.float32) for each in chosen]
        for each, colors in zip(chosen, baked, strict=True):
            each.data.color_attributes.active_color.data.foreach_get("color", colors.ravel())
        return [each[:, :3] for each in baked]
