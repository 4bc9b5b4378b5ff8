"""The interface. It stores nothing: its properties are views of sockets and custom properties.

Registering must be quick, so the reference, the formats and the jobs are imported where they are
first used.
"""

from __future__ import annotations

import atexit
from contextlib import ExitStack

import bpy

from .. import sync
from ..data import compat
from . import (
    compare_operators,
    compare_panel,
    convert_operators,
    file_operators,
    image_operators,
    keyframes,
    light_operators,
    light_panels,
    material_operators,
    material_panels,
    menus,
    node_operators,
    notice_boxes,
    overlay,
    preset_operators,
    previews,
    scene_operators,
    sidebar,
    state,
    views,
)

# Parents come before their panels.
CLASSES = (
    *notice_boxes.CLASSES,
    *keyframes.CLASSES,
    *material_operators.CLASSES,
    *preset_operators.CLASSES,
    *image_operators.CLASSES,
    *light_operators.CLASSES,
    *node_operators.CLASSES,
    *scene_operators.CLASSES,
    *convert_operators.CLASSES,
    *file_operators.CLASSES,
    *compare_operators.CLASSES,
    *menus.CLASSES,
    *material_panels.CLASSES,
    *light_panels.CLASSES,
    *sidebar.CLASSES,
    *compare_panel.CLASSES,
)

_undo: ExitStack | None = None


def register() -> None:
    """Each step notes how it is undone, so a failure half-way leaves nothing behind."""
    global _undo
    if _undo:
        return
    with ExitStack() as undo:
        undo.callback(previews.release)
        undo.callback(notice_boxes.forget)
        for each in CLASSES:
            bpy.utils.register_class(each)
            undo.callback(bpy.utils.unregister_class, each)
        for owner, name, declared in (*state.properties(), *views.properties()):
            setattr(owner, name, declared)
            undo.callback(delattr, owner, name)
        for menu, draw in menus.entries():
            menu.append(draw)
            undo.callback(menu.remove, draw)
        for paint, stage in overlay.HANDLERS:
            handle = bpy.types.SpaceView3D.draw_handler_add(paint, (), "WINDOW", stage)
            undo.callback(bpy.types.SpaceView3D.draw_handler_remove, handle, "WINDOW")
        command = bpy.utils.register_cli_command("classic_shading", _run_command)
        undo.callback(bpy.utils.unregister_cli_command, command)
        sync.register()
        undo.callback(sync.unregister)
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
