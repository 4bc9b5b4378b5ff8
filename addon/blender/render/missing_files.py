"""The files that a render needs and cannot read.

Blender renders without them, and draws a missing image in magenta. The reference would read the
same magenta and find nothing wrong, so they are looked for by name.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import bpy
from bpy.types import ID, Depsgraph, Image, ImageUser, Node, NodeTree

from ..data import compat
from ..io import extract
from ..nodes import group_ids


class MissingFile(NamedTuple):
    """`material` names the material that needs the file; it is None if something else does."""

    message: str
    material: str | None


def of(scene: bpy.types.Scene) -> list[MissingFile]:
    """List the missing files that the scene's rendered objects, materials, lamps and world need."""
    if not any(bpy.utils.blend_paths()):
        return []
    if scene.camera is None:  # Blender starts no render without one.
        return _in_depsgraph(bpy.context.evaluated_depsgraph_get())
    return extract.as_rendered(scene, _in_depsgraph)


def _in_depsgraph(depsgraph: Depsgraph) -> list[MissingFile]:
    found = []
    for block in dict.fromkeys(each.original for each in depsgraph.ids):
        material = block.name if isinstance(block, bpy.types.Material) else None
        kind = "light" if isinstance(block, bpy.types.Light) else block.id_type.lower()
        user = f'{kind} "{block.name}"'
        for problem in _problems(block):
            found.append(MissingFile(f"{problem}; the {user} needs it", material))
    return list(dict.fromkeys(found))


def _problems(block: ID) -> Iterator[str]:
    """Say what is wrong with each file that a datablock reads, if anything is."""
    if block.is_missing and block.library:
        gone = list(_absent(block.library.filepath, block.library))
        yield from gone or [f"{block.library.filepath} no longer holds a linked datablock"]
    elif isinstance(block, bpy.types.Material | bpy.types.World | bpy.types.Light):
        if compat.uses_nodes(block):
            yield from _problems_of_tree(block.node_tree)
    elif isinstance(block, bpy.types.Object):
        for modifier in (each for each in block.modifiers if each.show_render):
            yield from _problems_of_modifier(modifier, block)
    elif isinstance(block, bpy.types.TextCurve):
        if block.font and not block.font.packed_file and block.font.filepath != "<builtin>":
            yield from _absent(block.font.filepath, block.font)
    elif isinstance(block, bpy.types.Volume | bpy.types.CacheFile):
        yield from () if getattr(block, "packed_file", None) else _absent(block.filepath, block)


def _problems_of_modifier(modifier: bpy.types.Modifier, owner: ID) -> Iterator[str]:
    if isinstance(modifier, bpy.types.MeshCacheModifier):
        yield from _absent(modifier.filepath, owner)
    elif isinstance(modifier, bpy.types.NodesModifier) and modifier.node_group:
        yield from _problems_of_tree(modifier.node_group)
        for value in compat.modifier_inputs(modifier):
            if isinstance(value, Image):
                yield from _problems_of_image(value, None)
    elif image := getattr(getattr(modifier, "texture", None), "image", None):
        yield from _problems_of_image(image, None)


def _problems_of_tree(tree: NodeTree) -> Iterator[str]:
    for node in _nodes_in_use(tree):
        if (group := getattr(node, "node_tree", None)) and group.is_missing:
            yield from _problems(group)
        sockets = (each for each in node.inputs if each.type == "IMAGE" and not each.is_linked)
        held = getattr(node, "image", None), *(each.default_value for each in sockets)
        for image in filter(None, held):
            yield from _problems_of_image(image, getattr(node, "image_user", None))
        reads_file = isinstance(node, bpy.types.ShaderNodeScript | bpy.types.ShaderNodeTexIES)
        if reads_file and node.mode == "EXTERNAL":
            yield from _absent(node.filepath, node.id_data)


def _nodes_in_use(tree: NodeTree) -> list[Node]:
    """List the nodes that feed an output of the tree, with those inside its groups."""
    feeding: dict[Node, list[Node]] = {}
    trees, nodes = [tree], []
    for each in trees:
        for link in (link for link in each.links if not link.is_muted):
            feeding.setdefault(link.to_node, []).append(link.from_node)
        used = [node for node in each.nodes if getattr(node, "is_active_output", False)]
        seen = set(used)
        for node in used:
            new = [x for x in dict.fromkeys(feeding.get(node, ())) if x not in seen]
            seen.update(new)
            used += new
            group = None if node.mute else getattr(node, "node_tree", None)
            # A shadow map whose file is missing is baked again.
            if group and group not in trees and group_ids.of(group).kind != "shadow_map":
                trees.append(group)
        nodes += [node for node in used if not node.mute]
    return nodes


def _problems_of_image(image: Image, user: ImageUser | None) -> Iterator[str]:
    if image.is_missing:
        yield from _problems(image)
    if image.packed_files or image.source in ("GENERATED", "VIEWER") or not image.filepath:
        return
    paths = [image.filepath]
    if image.source == "TILED":
        paths = [_tile_path(image.filepath, tile.number) for tile in image.tiles]
    elif image.source == "SEQUENCE" and user:
        paths = [_frame_path(image.filepath, user, bpy.context.scene.frame_current)]
    absent = [problem for path in paths for problem in _absent(path, image)]
    yield from absent
    if image.source == "FILE" and not (absent or image.size[0]):
        yield f"{image.filepath} is not an image that Blender can read"


def _frame_path(member: str, user: ImageUser, scene_frame: int) -> str:
    """Return the file of an image sequence that a node reads, given any one of its files.

    Blender's own `filepath_from_user` knows the frame only after the node has been drawn.
    """
    length, frame = user.frame_duration, scene_frame - user.frame_start + 1
    if user.use_cyclic and length:
        frame = (frame - 1) % length + 1
    number = min(max(frame, 0), length) + user.frame_offset if length else 0
    last_digits = r"\d+(?=[^\d/\\]*\.\w+$)"
    return re.sub(last_digits, lambda digits: f"{number:0{len(digits[0])}d}", member)


def _tile_path(pattern: str, number: int) -> str:
    row, column = divmod(number - 1001, 10)
    return pattern.replace("<UDIM>", str(number)).replace("<UVTILE>", f"u{column + 1}_v{row + 1}")


def _absent(path: str, owner: ID) -> Iterator[str]:
    """Say that the file is missing, if it is. A relative path starts at its owner's .blend file."""
    if path and not Path(bpy.path.abspath(path, library=owner.library)).is_file():
        yield f"the file {path} is missing"
