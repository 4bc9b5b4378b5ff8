"""Runs in Blender's window, and answers the requests that `window.py` leaves in a folder."""

from __future__ import annotations

import importlib
import json
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

FOLDER = Path(sys.argv[-1])
_PAUSE = 0.03


def _window() -> Any:
    return bpy.context.window_manager.windows[0]


def _area(kind: str) -> Any:
    return next(each for each in _window().screen.areas if each.type == kind)


def _region(kind: str, part: str) -> Any:
    return next(each for each in _area(kind).regions if each.type == part)


def _within(kind: str, part: str = "WINDOW") -> Any:
    return bpy.context.temp_override(window=_window(), area=_area(kind), region=_region(kind, part))


def get(path: str, area: str = "PROPERTIES") -> Any:
    """A value, by its path from the context."""
    with _within(area):
        value = bpy.context.path_resolve(path)
    if isinstance(value, bpy.types.bpy_prop_collection):
        return value.keys()
    return value if value is None or isinstance(value, str | int | float) else list(value)


class CHECK_OT_do(bpy.types.Operator):
    """After Cycles has drawn a thumbnail, Blender may refuse a timer's writes, but not these."""

    bl_idname = "check.do"
    bl_label = "Do"
    work: Callable[[], Any]
    result: Any = None

    def execute(self, context: Any) -> set[str]:
        CHECK_OT_do.result = CHECK_OT_do.work()
        return {"FINISHED"}


def _do() -> Any:
    bpy.ops.check.do()
    return CHECK_OT_do.result


def put(*arguments: Any) -> None:
    CHECK_OT_do.work = lambda: _put(*arguments)
    _do()


def _put(path: str, value: Any, area: str = "PROPERTIES") -> None:
    with _within(area):
        if path.endswith('"]'):
            owner, _, key = path[:-2].rpartition('["')
            bpy.context.path_resolve(owner)[key] = value
            bpy.context.path_resolve(owner).update_tag()
        else:
            owner, _, key = path.rpartition(".")
            flags = isinstance(getattr(bpy.context.path_resolve(owner), key), set)
            setattr(bpy.context.path_resolve(owner), key, set(value) if flags else value)
    for each in _window().screen.areas:
        each.tag_redraw()


def run(operator: str, options: dict[str, Any], area: str, how: str = "EXEC_DEFAULT") -> list[str]:
    group, name = operator.split(".")
    with _within(area):
        return list(getattr(getattr(bpy.ops, group), name)(how, **options))


def box(area: str, part: str) -> list[int]:
    """A region's left, top, right and bottom, from the window's top left."""
    region = _region(area, part)
    top = _window().height - region.y - region.height
    return [region.x, top, region.x + region.width, top + region.height]


def hovered(area: str, part: str) -> str:
    """The data path of the property whose button is under the pointer."""
    with _within(area, part):
        found = bpy.context.property
    return found[1] if found else ""


def activate(name: str) -> None:
    layer = _window().view_layer
    for each in layer.objects:
        each.select_set(each.name == name)
    put("view_layer.objects.active", layer.objects[name])


def models() -> list[str]:
    return bpy.types.Material.bl_rna.properties["classic_shading_model"].enum_items.keys()


def shader_groups() -> list[str]:
    return [each.name for each in bpy.data.node_groups if each.type == "SHADER"]


def _areas_of_all_windows(kind: str) -> list[tuple[Any, Any]]:
    windows = bpy.context.window_manager.windows
    return [(each, area) for each in windows for area in each.screen.areas if area.type == kind]


def confirm_file() -> None:
    ((window, area),) = _areas_of_all_windows("FILE_BROWSER")
    with bpy.context.temp_override(window=window, area=area):
        bpy.ops.file.execute()


def first_picture() -> str:
    return next(Path(bpy.app.tempdir).rglob("*cycles.png")).name


def pictures_shown() -> list[str]:
    spaces = (area.spaces.active for _, area in _areas_of_all_windows("IMAGE_EDITOR"))
    return [each.image.name for each in spaces if each.image]


def open_group(name: str) -> None:
    """Enter a node group in the shader editor."""
    space = _area("NODE_EDITOR").spaces.active
    while len(space.path) > 1:
        space.path.pop()
    space.path.append(bpy.data.node_groups[name])


def overlaps() -> list[str]:
    """The nodes in the shader editor that cover one another, at the sizes they were drawn."""
    scale, boxes = bpy.context.preferences.system.ui_scale, {}
    for node in _area("NODE_EDITOR").spaces.active.edit_tree.nodes:
        if node.type != "FRAME":
            x, y = node.location + node.parent.location if node.parent else node.location
            width, height = node.dimensions / scale
            boxes[node.name] = (x, x + width, y - height, y)
    return [
        f"{one} and {other}"
        for one, a in boxes.items()
        for other, b in boxes.items()
        if one < other and a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]
    ]


def busy() -> bool:
    return any(map(bpy.app.is_job_running, ("SHADER_COMPILATION", "RENDER_PREVIEW", "RENDER")))


def modal_operators() -> list[str]:
    return [each.bl_idname for each in _window().modal_operators]


def call(module: str, function: str, *arguments: Any) -> Any:
    """A function of another script in the folder."""
    CHECK_OT_do.work = lambda: getattr(importlib.import_module(module), function)(*arguments)
    with _within("VIEW_3D"):
        return _do()


def _serve() -> float:
    request = FOLDER / "request.json"
    # While Cycles draws a thumbnail, Blender refuses a timer's writes.
    if bpy.context.scene.render.engine == "CYCLES" and bpy.app.is_job_running("RENDER_PREVIEW"):
        return 0.05
    if request.exists():
        name, arguments = json.loads(request.read_text())
        request.unlink()
        try:
            answer = json.dumps({"value": globals()[name](*arguments)})
        except Exception:
            answer = json.dumps({"error": traceback.format_exc()})
        (FOLDER / "part").write_text(answer)
        (FOLDER / "part").replace(FOLDER / "answer.json")
    return _PAUSE


bpy.context.preferences.view.show_splash = False
bpy.context.preferences.view.smooth_view = 0
bpy.context.preferences.view.show_tooltips = False
bpy.context.preferences.use_preferences_save = False
bpy.utils.register_class(CHECK_OT_do)
sys.path.append(str(FOLDER))
bpy.app.timers.register(_serve, persistent=True)
