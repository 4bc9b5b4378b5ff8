"""The modifier that outlines an object with an inverted hull, whose faces keep their materials.

The hull is a copy of the mesh that is grown along its normals and turned inside out. This modifier
shapes the hull and marks its faces, and `nodes.ink` draws the marked faces as the outline.
`reference.outline` has the same geometry in numpy.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import bpy
from bpy.types import ID, Image, Node, NodeTree

from ...scene import Texture
from ...scene.mesh import WELD_DISTANCE
from ...scene.paired_faces import OPPOSITE_COSINE
from ..data import properties
from ..data.drivers import ACTIVE_SCENE, Read
from ..data.meshes import HULL, OUTWARD
from . import group_ids, library
from .fields import (
    active_camera,
    driven,
    joined,
    named,
    on_domain,
    own_scale,
    parted,
    position,
    store,
    true_normal,
)
from .graph import Graph, Scalar, Value, Vector
from .maths import (
    absolute,
    apply,
    combine,
    dot,
    equals,
    length,
    luminance,
    maximum,
    minimum,
    mix,
    normalize,
)

# Marks a mesh whose hull is an instance, which Blender drops when the modifier is applied.
APART = "classic_hull_apart"
# A vertex at a sharp tip moves at most the outline's width divided by this.
_SHARPEST = 0.3
_Datablocks = tuple[tuple[ID | None, ID | None], ...]


class Ink(NamedTuple):
    """The outline settings of a material that decide which nodes there are.

    Drivers bring the rest.
    """

    material: bpy.types.Material
    # Whether the width can be 0, and whether the width or the offset may depend on the camera.
    vanishes: bool
    needs_camera: bool
    group: str
    image: Image | None
    sampling: Texture | None


@dataclass(frozen=True)
class Plan:
    """What one object needs of the modifier."""

    inks: tuple[Ink, ...]
    # For each material slot, the index of its material in `inks`, or -1 if it has no outline.
    slots: tuple[int, ...] = ()
    # None if faces can be identified by slot number. If other modifiers may change the slots, faces
    # are identified by material instead. This then lists the exceptions: the slots whose materials
    # are linked to the object and not to the mesh.
    by_material: tuple[int, ...] | None = None
    uv_map: str = ""
    # Whether the hull is an instance beside the mesh, because joining them would disturb something.
    apart: bool = False
    # Whether the hull's normals point against its faces. In Blender 4.5 that is the only mark by
    # which OSL's trace() can recognise a hull.
    traced: bool = False
    # Whether faces lie back to back. Each side then gets a hull of its own.
    paired: bool = False

    @cached_property
    def id(self) -> str:
        inks = [(*each[1:4], each.sampling and _sampling_key(each.sampling)) for each in self.inks]
        whole = repr((inks, self.slots, self.by_material, self.uv_map, self.apart, self.traced))
        whole += " paired" * self.paired
        return group_ids.make("outline", hashlib.sha1(whole.encode()).hexdigest()[:12])

    @property
    def datablocks(self) -> _Datablocks:
        """The materials and images that the plan's group refers to."""
        return tuple((each.material, each.image) for each in self.inks)

    def is_in(self, tree: NodeTree) -> bool:
        """Whether a group was made for this plan."""
        return group_ids.text_of(tree) == self.id and _datablocks_of(tree) == self.datablocks

    def only_renews(self, tree: NodeTree) -> bool:
        """Whether `tree` gives this plan's picture, differing at most in `apart` and `traced`."""
        ways = (replace(self, apart=a, traced=t) for a in (False, True) for t in (False, True))
        return any(each.is_in(tree) for each in ways)

    def group(self) -> NodeTree:
        """Return the plan's group. For many plans, one `Groups` is quicker."""
        return Groups().ensure(self)


class Groups:
    """Finds and makes the outline groups for a batch of objects, searching the file only once."""

    def __init__(self) -> None:
        outlines = library.groups("outline")
        self._known = {(group_ids.text_of(each), _datablocks_of(each)): each for each in outlines}
        # By id, the groups built in this batch, which the user cannot have edited yet.
        self._built: dict[str, NodeTree] = {}

    def ensure(self, plan: Plan) -> NodeTree:
        key = plan.id, plan.datablocks
        if key not in self._known:
            title = f".Classic Outline {plan.inks[0].material.name if plan.inks else 'Off'}"
            # Blender scans the whole file after each edit of a node, and a copy needs few edits.
            # But a group that reads an image is built for that image's size, so it cannot be
            # copied.
            if plan.id in self._built and not any(each.image for each in plan.inks):
                self._known[key] = _copy_for(plan, self._built[plan.id], title)
            else:
                build = partial(_build, plan)
                made = library.build(plan.id, title, build, "GeometryNodeTree")
                self._known[key] = self._built[plan.id] = made
        return self._known[key]


def _build(plan: Plan, graph: Graph) -> None:
    graph.tree.is_modifier = True
    mesh = graph.input("geometry", "geometry")
    graph.output(geometry=_with_hull(graph, mesh, plan) if plan.inks else mesh)


def _copy_for(plan: Plan, other: NodeTree, title: str) -> NodeTree:
    """Copy a group that has the plan's id, and make the copy refer to the plan's materials."""
    tree = other.copy()
    tree.name = title
    replacements = {}
    for number, (ink, (old, _)) in enumerate(zip(plan.inks, _datablocks_of(other), strict=True), 1):
        replacements[old] = tree.nodes[f"Material {number}"].material = ink.material
    for curve in tree.animation_data.drivers:
        for target in (each.targets[0] for each in curve.driver.variables):
            if target.id in replacements:
                target.id = replacements[target.id]
    return tree


def _sampling_key(texture: Texture) -> str:
    """Describe how a texture is sampled. The path is left out, as saving elsewhere changes it."""
    text = repr(replace(texture, path=type(texture.path)()))
    # The ids of stored groups were made before a texture had this field.
    return text.replace(", mipmaps='none'", "")


def _datablocks_of(tree: NodeTree) -> _Datablocks:
    """Return the materials and images that an outline's group refers to."""
    found: list[tuple[ID | None, ID | None]] = []
    material: Node | None
    while material := tree.nodes.get(f"Material {len(found) + 1}"):
        image: Node = tree.nodes.get(f"Image {len(found) + 1}")
        found.append((material.material, image.inputs[0].default_value if image else None))
    return tuple(found)


def _with_hull(graph: Graph, mesh: Value, plan: Plan) -> Value:
    """Add the nodes that build the hull, and return the mesh joined with it."""
    materials = _Materials(graph, plan)
    with graph.frame("The outlined faces, welded"):
        hull = _outlined_faces(graph, mesh, plan, materials)
        is_boundary = graph.node("GeometryNodeInputMeshEdgeNeighbors").face_count < 1.5
        reach: Scalar | float = WELD_DISTANCE
        if plan.paired:
            # Moved along their normals, vertices that face opposite ways are out of welding reach.
            # The reach grows with the mesh, or floats would be too coarse for so small a move.
            box = graph.node("GeometryNodeBoundBox", geometry=hull)
            reach = WELD_DISTANCE * (1 + length(box.max - box.min))
            lift = true_normal(graph) * (reach / math.sqrt(2 - 2 * OPPOSITE_COSINE))
            hull = graph.node("GeometryNodeSetPosition", geometry=hull, offset=lift).geometry
        hull = graph.node(
            "GeometryNodeMergeByDistance",
            geometry=hull,
            selection=on_domain(is_boundary, "EDGE") > 0,
            distance=reach,
        ).geometry
    with graph.frame("In scene units"):
        scale = absolute(own_scale(graph))
        hull = graph.node("GeometryNodeTransform", geometry=hull, scale=scale).geometry
        place, outward = position(graph), true_normal(graph)
        hull = store(hull, OUTWARD, "POINT", outward * scale)
        width = materials.width("w * (u == 0)")
    if any(each.needs_camera for each in plan.inks):
        ray, height = _view_ray_and_height(graph, scale, outward)
        with graph.frame("Width on the screen, and depth offset"):
            share = "w * (u == 2) + w * (u == 1) / max(floor(y * p / 100), 1)"
            rows, percent = (
                Read(ACTIVE_SCENE, f"render.resolution_{x}") for x in ("y", "percentage")
            )
            width += materials.width(share, y=rows, p=percent) * height
            offsets = [materials.number(each, "Offset", "d") for each in plan.inks]
            place += ray * on_domain(materials.per_face(offsets), "FACE")
    with graph.frame("Grow; a corner must go further than its faces do"):
        cosine = dot(outward, on_domain(outward, "FACE"))
        place = (place + outward * (width / maximum(cosine, _SHARPEST))) / scale
        hull = graph.node("GeometryNodeSetPosition", geometry=hull, position=place).geometry
    with graph.frame("Turn inside out"):
        one = graph.node("ShaderNodeValue").value
        one.socket.default_value = 1
        hull = store(graph.node("GeometryNodeFlipFaces", mesh=hull).mesh, HULL, "FACE", one)
        if plan.traced:
            # Cycles keeps one normal for a vertex, so no two faces may share one.
            hull = graph.node("GeometryNodeSplitEdges", mesh=hull).mesh
            free = {"mode": "FREE", "domain": "POINT"}
            against = -true_normal(graph)
            hull = graph.node(
                "GeometryNodeSetMeshNormal", free, mesh=hull, custom_normal=against
            ).mesh
        if plan.apart:
            mesh = store(mesh, APART, "FACE", one)
            hull = graph.node("GeometryNodeGeometryToInstance", geometry=hull).instances
        return joined(graph, hull, mesh)


def _outlined_faces(graph: Graph, mesh: Value, plan: Plan, materials: "_Materials") -> Value:
    """Return the part of the mesh whose materials have an outline."""
    dynamic = plan.by_material is not None
    if dynamic or -1 in plan.slots or any(each.vanishes for each in plan.inks):
        drawn = materials.per_face([materials.number(x, "Drawn", "w > 0") for x in plan.inks])
        if dynamic:
            drawn *= 1 - named(graph, HULL, "number").attribute
        mesh = parted(graph, mesh, drawn)[0]
    if dynamic:
        mesh = graph.node("GeometryNodeRealizeInstances", geometry=mesh).geometry
    return graph.node("GeometryNodeSeparateComponents", geometry=mesh).mesh


class _Materials:
    """Values that each face takes from its material."""

    def __init__(self, graph: Graph, plan: Plan) -> None:
        self._graph, self._plan = graph, plan
        self._faces: list[Value] = []
        self._masks: list[Scalar | None] = []
        for number, ink in enumerate(plan.inks, 1):
            with graph.frame(f"Material {number}"):
                node_settings = {"name": f"Material {number}", "material": ink.material}
                material = graph.node("GeometryNodeInputMaterial", node_settings).material
                if plan.by_material is not None:
                    selection = graph.node("GeometryNodeMaterialSelection", material=material)
                    self._faces.append(selection.selection)
                self._masks.append(self._mask(ink, number))

    def _mask(self, ink: Ink, number: int) -> Scalar | None:
        """Return the factor that a vertex group and an image put on the width, or None."""
        mask = None
        if ink.group:
            weight = named(self._graph, ink.group, "number")
            mask = mix(1, weight.attribute, weight.exists)
        if ink.sampling:
            texel = _sampled(self._graph, ink, ink.sampling.uv_map or self._plan.uv_map, number)
            mask = texel * mask if mask else texel
        return mask

    def number(self, ink: Ink, title: str, expression: str, **more: Read) -> Scalar:
        """Add a Value node that is driven from a material's outline properties.

        In `expression`, `w` is the width, `u` the index of its units and `d` the depth offset.
        """
        keys = {"w": "outline", "u": "outline_units", "d": "outline_offset"}
        used = {x: Read(ink.material, properties.path(key)) for x, key in keys.items()}
        used = {name: read for name, read in used.items() if name in expression}
        return driven(self._graph, title, expression, **used, **more)

    def width(self, expression: str, **more: Read) -> Scalar:
        """Return the masked width. At a vertex, that is the mean over the vertex's corners."""
        widths = [self.number(each, "Width", expression, **more) for each in self._plan.inks]
        masked = [x * mask if mask else x for x, mask in zip(widths, self._masks, strict=True)]
        return on_domain(self.per_face(masked), "CORNER" if any(self._masks) else "FACE")

    def per_face(self, values: Sequence[Scalar]) -> Scalar:
        """Give each face its material's entry in `values`, or 0 if that material has no outline."""
        graph, plan = self._graph, self._plan
        if plan.slots == (0,) and plan.by_material is None:
            return values[0]
        index = graph.node("GeometryNodeInputMaterialIndex").material_index
        by_slot = [values[each] if each >= 0 else 0.0 for each in plan.slots]
        if plan.by_material is not None:
            first, *rest = (
                on_domain(faces * 1, "FACE") * value
                for faces, value in zip(self._faces, values, strict=True)
            )
            found = sum(rest, first)
            for slot in plan.by_material:
                found = mix(found, by_slot[slot], equals(index, slot))
            return found
        last = len(by_slot) - 1
        switch = graph.node(
            "GeometryNodeIndexSwitch", {"data_type": "FLOAT"}, index=minimum(index, last)
        )
        while len(switch.node.index_switch_items) <= last:
            switch.node.index_switch_items.new()
        for slot, value in enumerate(by_slot, 1):
            graph.feed(switch.node.inputs[slot], value)
        return switch.output


def _sampled(graph: Graph, ink: Ink, uv_map: str, number: int) -> Scalar:
    """Return the value of the image that multiplies an outline's width."""
    how = ink.sampling
    u, v, _ = named(graph, uv_map, "vector").attribute * (*how.scale, 1)
    cosine, sine = (f(math.radians(how.rotation)) for f in (math.cos, math.sin))
    turned = (u * cosine - v * sine + how.offset[0], u * sine + v * cosine + how.offset[1])
    # The node has one wrap mode for both axes, so it is left on Repeat. For the other modes, the
    # coordinate is kept between the centres of the outermost texels.
    inside = []
    for along, wrap, texels in zip(turned, how.wraps, ink.image.size, strict=True):
        along = apply("PINGPONG", along, 1) if wrap == "mirror" else along
        edge = 0.5 / max(texels, 1)
        inside.append(along if wrap == "repeat" else minimum(maximum(along, edge), 1 - edge))
    interpolation = {"nearest": "Closest", "linear": "Linear"}[how.filter]
    texel = graph.node(
        "GeometryNodeImageTexture",
        {"name": f"Image {number}", "interpolation": interpolation},
        image=ink.image,
        vector=combine(inside[0], inside[1], 0),
    )
    if how.channel == "alpha":
        return texel.alpha
    color = texel.color * how.gain + how.base
    channels = dict(zip(("red", "green", "blue"), color, strict=True))
    return channels.get(how.channel) or luminance(color)


def _view_ray_and_height(graph: Graph, scale: Vector, outward: Vector) -> tuple[Vector, Scalar]:
    """Return the view ray to each point, and the picture's height there in scene units.

    The height is how far the point must move across the ray to cross the whole picture.
    """

    def scene(title: str, expression: str, **paths: str) -> Scalar:
        reads = {name: Read(ACTIVE_SCENE, path, 1) for name, path in paths.items()}
        return driven(graph, title, expression, **reads)

    with graph.frame("The camera"):
        lens = {key: f"camera.data.{key}" for key in ("type", "lens", "ortho_scale")}
        sensor = {key: f"camera.data.sensor_{key}" for key in ("fit", "width", "height")}
        shape = {axis: f"render.resolution_{axis}" for axis in "xy"}
        shape |= {f"a{axis}": f"render.pixel_aspect_{axis}" for axis in "xy"}
        # As a driver reads them, a camera's type is 1 for Orthographic, and its sensor's fit is 0
        # for Auto, 1 for Horizontal and 2 for Vertical.
        parallel = scene("Orthographic", "type == 1", type=lens["type"])
        span = "ortho_scale if type == 1 else (height if fit == 2 else width) / lens"
        aspect = "1 if fit == 2 else max(x * ax / (y * ay), fit == 0)"
        height = scene("Span", span, **lens, **sensor)
        height /= scene("Aspect", aspect, fit=sensor["fit"], **shape)
        _, camera = active_camera(graph)
        ahead = graph.node(
            "FunctionNodeTransformDirection", direction=(0, 0, -1), transform=camera.transform
        ).direction
        forward = normalize(ahead * scale)
    with graph.frame("Off the picture's middle, perspective stretches what points to its edge"):
        offset = position(graph) - camera.location * scale
        ray = mix(normalize(offset), forward, parallel)
        across = normalize(outward - ray * dot(outward, ray))
        on_picture = across - ray * (dot(across, forward) / maximum(dot(ray, forward), 1e-3))
        depth = mix(maximum(dot(offset, forward), 0), 1, parallel)
        height *= depth / maximum(length(on_picture), 1)
    return ray, height
