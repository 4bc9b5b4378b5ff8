"""What a picture depends on besides the open file: this Blender, and the files that it reads."""

import glob
import re
from pathlib import Path

import bpy

# The part of a name that differs among the files of an image sequence or a set of tiles.
_NUMBERED = re.compile(r"\d+|<UDIM>|<UVTILE>|#+")


def blender_version() -> str:
    return bpy.app.version_string


def external_files() -> list[Path]:
    """List the files that the open file reads: libraries, images, fonts, caches and the like."""
    named = {Path(each) for each in bpy.utils.blend_paths(absolute=True) if each}
    if folders := {each for each in named if each.is_dir()}:
        unused = _paths_of_internal_nodes()
        named -= {each for each in folders if each.resolve() in unused}
    series = {
        Path(bpy.path.abspath(each.filepath, library=each.library))
        for each in bpy.data.images
        if each.source in ("SEQUENCE", "TILED")
    }
    series |= {
        Path(bpy.path.abspath(each.filepath, library=each.library))
        for each in (*bpy.data.volumes, *bpy.data.cache_files)
        if each.is_sequence
    }
    files = set(named)
    for path in series:
        files.update(
            path.parent.glob(re.sub(r"\*+", "*", _NUMBERED.sub("*", glob.escape(path.name))))
        )
    opened = Path(bpy.data.filepath)
    for folder in (*named, opened.parent / f"blendcache_{opened.stem}"):
        if folder.is_dir():
            files.update(folder.rglob("*"))
    return sorted(each for each in files if each.is_file())


def _paths_of_internal_nodes() -> set[Path]:
    """Return the paths of Script and IES nodes that use a text datablock, and so read no file.

    Blender 4.3 saves such a node's empty path as the working directory.
    """
    owners = (*bpy.data.materials, *bpy.data.worlds, *bpy.data.lights)
    return {
        Path(bpy.path.abspath(node.filepath, library=tree.library)).resolve()
        for tree in filter(None, (*bpy.data.node_groups, *(each.node_tree for each in owners)))
        for node in tree.nodes
        if isinstance(node, bpy.types.ShaderNodeScript | bpy.types.ShaderNodeTexIES)
        and node.mode == "INTERNAL"
    }
