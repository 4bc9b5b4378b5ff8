"""Runs in Blender's window: draws all of the interface, in each state that `states.py` sets up.

Panels, menus, lists and dialogs are found among the registered classes, so a new one needs nothing
here. If it shows only in a state of its own, `unseen` names it until `states.py` has that state.
"""

from __future__ import annotations

import contextlib
import ctypes
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import addon_utils
import bpy

Place = tuple[str, str, str]

_run: set[tuple[str, int]] = set()
_custom: dict[str, bool] = {}


def addon(name: str) -> ModuleType:
    """One of the installed extension's modules."""
    __import__(full := f"bl_ext.user_default.classic_shading.{name}")
    return sys.modules[full]


def _classes(kind: type) -> list[Any]:
    return [each for each in addon("blender.ui").CLASSES if issubclass(each, kind)]


class CHECK_PT_menus(bpy.types.Panel):
    """Our menus, and our entries in Blender's, opened out in one panel."""

    bl_label, bl_category = "Menus", "Classic"
    bl_space_type, bl_region_type = "VIEW_3D", "UI"

    def draw(self, context: Any) -> None:
        for each in _classes(bpy.types.Menu):
            self.layout.menu_contents(each.bl_rna.identifier)
        for menu, draw in addon("blender.ui.menus").entries():
            if not menu.__name__.startswith("NODE"):
                draw(self, context)


def _node_menus(header: Any, context: Any) -> None:
    for menu, draw in addon("blender.ui.menus").entries():
        if menu.__name__.startswith("NODE"):
            draw(header, context)


def _open_sections(layout: Any, name: str) -> Any:
    found = super(bpy.types.UILayout, layout).__getattribute__(name)
    if name != "panel":
        return found
    return lambda idname, **_: found(idname, default_closed=False)


def _as_dialog(operator: Any, context: Any, event: Any) -> Any:
    return context.window_manager.invoke_props_dialog(operator)


def _showing_filter(filter_items: Callable[..., Any]) -> Callable[..., Any]:
    def showing(self: Any, context: Any, data: Any, name: str) -> Any:
        self.use_filter_show = True
        return filter_items(self, context, data, name)

    return showing


def open_panels() -> None:
    panels = _classes(bpy.types.Panel)
    for each in reversed(panels):
        bpy.utils.unregister_class(each)
    for each in panels:
        each.bl_options = set(getattr(each, "bl_options", ())) - {"DEFAULT_CLOSED"}
        bpy.utils.register_class(each)


def prepare() -> None:
    """Open every panel and section, and have each operator with a `draw` show it when invoked."""
    open_panels()
    # Or a sidebar slides in, and is not there until it has.
    bpy.context.preferences.system.use_region_overlap = False
    bpy.utils.register_class(CHECK_PT_menus)
    bpy.types.NODE_HT_header.append(_node_menus)
    for each in (each for each in _classes(bpy.types.Operator) if hasattr(each, "draw")):
        bpy.utils.unregister_class(each)
        each.invoke = _as_dialog
        bpy.utils.register_class(each)
    for each in _classes(bpy.types.UIList):
        if hasattr(each, "filter_items"):
            each.filter_items = _showing_filter(each.filter_items)
    bpy.types.UILayout.__getattribute__ = _open_sections
    _watch_custom_rows()


def _watch_custom_rows() -> None:
    """`custom` draws nothing for a property that is not there, so a misspelt one is silent."""
    widgets, stored = addon("blender.ui.widgets"), addon("blender.data.properties")
    custom = widgets.custom

    def watched(layout: Any, owner: Any, key: str, *more: Any, **options: Any) -> None:
        _custom[key] = _custom.get(key) or stored.name(key) in owner
        custom(layout, owner, key, *more, **options)

    for module in _ui_modules():
        if getattr(module, "custom", None) is custom:
            module.custom = watched


def _ui_modules() -> list[ModuleType]:
    prefix = addon("blender.ui").__name__
    return [module for name, module in list(sys.modules.items()) if name.startswith(prefix)]


@contextlib.contextmanager
def _traced() -> Iterator[None]:
    folder = str(Path(addon("blender.ui").__file__).parent)

    def trace(frame: Any, event: str, _: Any) -> Callable[..., Any] | None:
        if not frame.f_code.co_filename.startswith(folder):
            return None
        _run.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(None)


def _places() -> list[Place]:
    """Each editor, region and tab that has a panel."""
    roots = (each for each in _classes(bpy.types.Panel) if not getattr(each, "bl_parent_id", ""))
    tab = {"PROPERTIES": "bl_context"}
    found = {
        (x.bl_space_type, x.bl_region_type, getattr(x, tab.get(x.bl_space_type, "bl_category"), ""))
        for x in roots
    }
    return sorted({*found, ("VIEW_3D", "WINDOW", ""), ("NODE_EDITOR", "HEADER", "")})


@contextlib.contextmanager
def within(editor: str, part: str = "WINDOW") -> Iterator[tuple[Any, Any]]:
    """An editor that the default layout lacks takes the viewport's place for the while."""
    window = bpy.context.window_manager.windows[0]
    areas = {each.type: each for each in window.screen.areas}
    area = areas.get(editor) or areas["VIEW_3D"]
    was = area.ui_type
    if area.type != editor:
        area.ui_type = "ShaderNodeTree" if editor == "NODE_EDITOR" else editor
    region = next(each for each in area.regions if each.type == part)
    with bpy.context.temp_override(window=window, area=area, region=region):
        yield area.spaces.active, region
    if area.ui_type != was:
        area.ui_type = was


def _redraw() -> None:
    bpy.ops.wm.redraw_timer(type="DRAW_SWAP", iterations=1)


def draw(only: str = "") -> None:
    """Draw one tab, "" for all of the default layout, or "everywhere" for other editors too."""
    bpy.context.view_layer.update()
    addon("blender.ui.notice_boxes").refresh()
    for editor, part, tab in _places():
        usual = editor in ("VIEW_3D", "PROPERTIES")
        if only != "everywhere" and not (usual and only in ("", tab)):
            continue
        with within(editor, part) as (space, region), _traced():
            if editor == "PROPERTIES":
                # The tabs on offer follow the active object only as the editor is drawn.
                if not _set(space, "context", tab.upper()):
                    _redraw()
                    _set(space, "context", tab.upper())
            elif part == "UI" and region.active_panel_category != tab:
                space.show_region_ui = True
                # The first makes room for the region, and the second lists its tabs.
                _redraw()
                _redraw()
                _set(region, "active_panel_category", tab)
            _redraw()


def draw_preferences() -> None:
    """Draw the add-on's own part of Blender's preferences."""
    bpy.context.preferences.active_section = "ADDONS"
    bpy.context.window_manager.addon_search = "Classic Shading"
    module = addon("blender").__name__.removesuffix(".blender")
    addon_utils.modules()
    addon_utils.module_bl_info(addon_utils.addons_fake_modules[module])["show_expanded"] = True
    with within("PREFERENCES"), _traced():
        _redraw()


def _set(owner: Any, name: str, value: str) -> bool:
    with contextlib.suppress(TypeError, AttributeError):
        setattr(owner, name, value)
    return bool(getattr(owner, name) == value)


def dialogs() -> list[str]:
    return [each.bl_idname for each in _classes(bpy.types.Operator) if hasattr(each, "draw")]


def open_dialog(idname: str, options: dict[str, Any]) -> None:
    operator = getattr(bpy.ops.classic_shading, idname.split(".")[1])
    with within("VIEW_3D"), _traced():
        if operator.poll():
            operator("INVOKE_DEFAULT", **options)


def flush() -> None:
    """Blender complains of an unknown property or operator through C's buffered output."""
    ctypes.CDLL(None).fflush(None)


def _drawing_code(code: CodeType, draws: bool = False) -> Iterator[CodeType]:
    arguments = code.co_varnames[: code.co_argcount]
    draws = draws or code.co_name.lstrip("_").startswith("draw") or "layout" in code.co_varnames
    if draws or "menu" in arguments:
        yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _drawing_code(each, draws)


def unseen() -> dict[str, list[str]]:
    """The classes that were never drawn, and the lines and rows of the others that were not."""
    kinds = bpy.types.Panel, bpy.types.Menu, bpy.types.UIList, bpy.types.Operator
    kinds += (bpy.types.AddonPreferences,)
    classes = []
    for each in (each for kind in kinds for each in _classes(kind)):
        names = [name for name in dir(each) if name.startswith("draw") or name == "fill"]
        codes = (getattr(getattr(each, name), "__code__", None) for name in names)
        ours = (x for x in codes if x and "classic_shading" in x.co_filename)
        classes += [
            f"{each.__name__}.{code.co_name}"
            for code in ours
            if (code.co_filename, code.co_firstlineno) not in _run
        ]
    entries = (draw.__code__ for _, draw in addon("blender.ui.menus").entries())
    classes += [x.co_name for x in entries if (x.co_filename, x.co_firstlineno) not in _run]
    lines = set()
    # The probe draws only while it runs, and has a test of its own.
    for module in (each for each in _ui_modules() if "probe" not in each.__name__):
        path = Path(module.__file__)
        text = path.read_text("utf-8")
        for code in _drawing_code(compile(text, path, "exec")):
            numbers = {n for *_, n in code.co_lines() if n and n != code.co_firstlineno}
            for number in (n for n in numbers if (str(path), n) not in _run):
                lines.add(f"{path.name}:{number}: {text.splitlines()[number - 1].strip()}")
    return {
        "classes": classes,
        "rows": [key for key, drawn in _custom.items() if not drawn],
        "lines": sorted(each for each in lines if "NotImplementedError" not in each),
    }


def plant(statement: str) -> None:
    """Draw the Lights panel once with a statement put before its own."""
    panel = addon("blender.ui.sidebar").CLASSIC_SHADING_PT_lights
    own, names = panel.draw, vars(sys.modules[panel.__module__])

    def planted(self: Any, context: Any) -> None:
        exec(statement, {**names, "layout": self.layout, "context": context})
        own(self, context)

    panel.draw = planted
    try:
        draw("Classic")
    finally:
        panel.draw = own
