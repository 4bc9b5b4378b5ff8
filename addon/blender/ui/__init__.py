"""The panels, menus and operators. Read `base.py` first, and then `material_panels.py`.

The interface stores nothing of its own: its properties (`views.py`) read and write sockets and
custom properties. Enabling the add-on must be quick, so the reference, the formats and the jobs are
imported where they are first used.
"""

import atexit
import importlib
import pkgutil
from contextlib import ExitStack

import bpy

from ... import edition
from .. import sync
from ..data import compat
from ..render import shadow_renders
from ..shadows import eevee_views
from . import (
    compare_operators,
    console,
    light_views,
    menus,
    notice_boxes,
    overlay,
    previews,
    state,
    views,
)


def _classes() -> tuple[type, ...]:
    """Return this package's classes that start with CLASSIC_SHADING_, parent panels first."""
    found: dict[str, type] = {}
    for module in pkgutil.iter_modules(__path__):
        held = vars(importlib.import_module(f".{module.name}", __name__))
        found |= {name: each for name, each in held.items() if name.startswith("CLASSIC_SHADING_")}

    def depth(each: type) -> int:
        parent = found.get(getattr(each, "bl_parent_id", ""))
        return 1 + depth(parent) if parent else 0

    return tuple(sorted(found.values(), key=depth))


CLASSES = _classes()
_undo: ExitStack | None = None


def register() -> None:
    """Register the interface and the handlers.

    Each step records how to undo it, so a failure half-way leaves nothing behind.
    """
    global _undo
    if _undo:
        return
    with ExitStack() as undo:
        undo.callback(previews.release)
        undo.callback(notice_boxes.forget)
        for each in CLASSES:
            bpy.utils.register_class(each)
            undo.callback(bpy.utils.unregister_class, each)
        for owner, name, declared in (
            *state.properties(),
            *views.properties(),
            *console.properties(),
            *light_views.properties_of_lights(),
        ):
            setattr(owner, name, declared)
            undo.callback(delattr, owner, name)
        for menu, draw in menus.entries():
            menu.append(draw)
            undo.callback(menu.remove, draw)
        for paint, stage in (*overlay.HANDLERS, (eevee_views.watch_view, "POST_PIXEL")):
            handle = bpy.types.SpaceView3D.draw_handler_add(paint, (), "WINDOW", stage)
            undo.callback(bpy.types.SpaceView3D.draw_handler_remove, handle, "WINDOW")
        command = bpy.utils.register_cli_command("classic_shading", _run_command)
        undo.callback(bpy.utils.unregister_cli_command, command)
        for part in (sync, shadow_renders):
            part.register()
            undo.callback(part.unregister)
        if not edition.STORE:
            from . import exporter_hooks

            exporter_hooks.register()
            undo.callback(exporter_hooks.unregister)
        undo.callback(compare_operators.forget)
        if compat.CRASHES_IF_LEFT_REGISTERED:
            undo.callback(atexit.unregister, atexit.register(unregister))
        _undo = undo.pop_all()


def unregister() -> None:
    global _undo
    if _undo:
        undo, _undo = _undo, None
        undo.close()


def _run_command(argv: list[str]) -> int:
    from ... import cli

    return cli.main(argv)
