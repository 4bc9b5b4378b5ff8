"""Groups that read the scene: its settings, its camera, and one slot of the rig."""

from collections.abc import Callable
from typing import NamedTuple

from bpy.types import NodeTree

from ...scene import Light
from ...scene.parameters import parameters
from ..data import properties, rig_layout, settings
from ..data.drivers import is_plain, undrive
from . import group_ids, library, places
from .graph import Graph, Outputs, Value
from .maths import combine, cross, minimum, normalize, transform
from .scene_values import from_scene, vector_from_scene


class Features(NamedTuple):
    """What a slot has beyond an OpenGL light."""

    flaps: bool = False


def _settings() -> NodeTree:
    """Return the group that has an output for each of the scene's settings."""

    def build(graph: Graph) -> None:
        with graph.frame("The scene's settings, or OpenGL's defaults"):
            values = {"version": from_scene(graph, "Version", f'["{properties.VERSION_KEY}"]')}
            for key, declared in settings.DECLARED.items():
                if key == "ray_depth":
                    continue  # Stored groups lack it, so `mirrors.py` reads it for itself.
                read: Callable[..., Value] = vector_from_scene if declared.size > 1 else from_scene
                default = properties.as_stored(declared, declared.default)
                values[key] = read(graph, key, properties.path(key), default)
        graph.output(False, **values)

    return library.ensure(group_ids.make("settings"), ".Classic Scene Settings", build)


def setting(graph: Graph, key: str) -> Value:
    """Return one of the scene's settings, adding the settings node if the tree has none."""
    node = next(
        (
            n
            for n in graph.tree.nodes
            if group_ids.text_of(getattr(n, "node_tree", None)) == "settings"
        ),
        None,
    )
    value: Value = getattr(Outputs(graph, node) if node else graph.call(_settings()), key)
    return value


def camera(graph: Graph) -> dict[str, Value]:
    """Return the eye's position, and the unit vector that points back along its line of sight."""
    return {
        "eye": transform(graph, combine(0, 0, setting(graph, "eye_offset")), "POINT", "CAMERA"),
        "view_axis": normalize(transform(graph, (0, 0, -1), "VECTOR", "CAMERA")),
    }


def group(index: int, features: Features) -> NodeTree:
    """Return the group that outputs the values of the light in one slot of the rig."""

    def build(graph: Graph) -> None:
        def read(title: str, name: str, start: int = 0, size: int = 3) -> Value:
            path = rig_layout.attribute(index, name)
            if size == 3:
                return vector_from_scene(graph, title, path)
            return from_scene(graph, title, f"{path}[{start}]")

        with graph.frame("Rig"):
            place = graph.call(places.group(index))
            forward = normalize(-place.back)
            light = {
                "light_position": place.position,
                "light_w": place.w,
                "spot_direction": forward,
            }
            for key, each in rig_layout.CARRIED.items():
                declared = parameters(Light)[key]
                if declared.kind == "color":
                    color = place.ambient if key == "ambient" else read(key, each.property_name)
                    light[f"light_{key}"] = color * place.gain
                elif each.property_name and not each.sockets:
                    light[key] = read(key, each.property_name, each.first_component, declared.size)
                for i, socket in enumerate(
                    each.sockets if features.flaps else (), each.first_component
                ):
                    light[socket] = each.subtracted_from - read(socket, each.property_name, i, 1)
            light["casts_shadows"] = light.pop("shadows") * place.found
        if index == 0:
            with graph.frame("A white light where there is no rig, as in a preview"):
                stand_in = 1 - minimum(setting(graph, "version"), place.found)
                # In shaders the camera looks down +Z.
                x, y, z, _ = rig_layout.STAND_IN.position
                toward = transform(graph, (x, y, -z), "VECTOR", "CAMERA")
                light["light_position"] += toward * stand_in
                light["light_diffuse"] += stand_in
                light["light_specular"] += stand_in
                light["spot_cutoff"] += stand_in * 180
        if features.flaps:
            with graph.frame("Barn doors"):
                right = normalize(cross(forward, place.up))
                light["light_up"] = cross(right, forward)
        graph.output(False, **light)

    title = f".Classic Light {index + 1}" + " Flaps" * features.flaps
    return library.ensure(
        group_ids.make("slot", index, "flaps" if features.flaps else None), title, build
    )


def fit_all() -> None:
    """Switch every slot's group to the quickest way of reading its lamp. See `places`."""
    places.fit_all(list(library.groups("slot")))


def take_from_place(tree: NodeTree) -> None:
    """Upgrade a slot's group of format 1, so that it reads the lamp through `places.group`."""
    index = int(group_ids.of(tree)["slot"])
    vectors = ("position", "ambient", "back", "up")
    output_by_path = {f"{rig_layout.attribute(index, key)}[0]": key for key in vectors}
    for name, key in (("position", "w"), ("ambient", "gain"), ("back", "")):
        output_by_path[f"{rig_layout.attribute(index, name)}[3]"] = key
    curves = list(tree.animation_data.drivers) if tree.animation_data else []
    graph = Graph(tree)
    place = graph.call(places.group(index))
    for node in list(tree.nodes):
        node_drivers = [each for each in curves if each.data_path.startswith(node.path_from_id())]
        # A node whose drivers the user has changed stays, and reads what the rig keeps for it.
        plain = len(node_drivers) == max(len(node.inputs), 1) and all(map(is_plain, node_drivers))
        key = (
            output_by_path.get(node_drivers[0].driver.variables[0].targets[0].data_path)
            if plain
            else None
        )
        if key is None or (not key and node.outputs[0].is_linked):
            continue
        curves = [each for each in curves if each not in node_drivers]
        for end in [link.to_socket for link in node.outputs[0].links]:
            tree.links.new(getattr(place, key).socket, end)
        if key == "position":
            place.node.parent, place.node.location = node.parent, node.location
        undrive(tree, node.path_from_id())
        tree.nodes.remove(node)
    for link in [each for each in tree.links if each.from_socket.name == "Version"]:
        if getattr(link.to_node, "operation", "") == "MINIMUM":
            tree.links.new(place.found.socket, link.to_node.inputs[1])
    name, start = rig_layout.CARRIED["shadows"][:2]
    casts = from_scene(graph, "shadows", f"{rig_layout.attribute(index, name)}[{start}]")
    graph.new_socket("casts_shadows", "OUTPUT", "number")
    for output in (each for each in tree.nodes if each.type == "GROUP_OUTPUT"):
        tree.links.new(casts.socket, output.inputs["Casts Shadows"])
        casts.socket.node.location = (output.location.x, output.location.y + 120)
