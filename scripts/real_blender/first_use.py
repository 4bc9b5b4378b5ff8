"""A new user's first minutes, by real clicks. This is the slow part, as EEVEE must compile."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from . import places
from .program import check
from .window import Window

_MATERIAL = "object.active_material.name"
# The default scene's own lamp, which lights the first preset.
_LAMP = "Light"
_VIEW = "scene.view_settings.view_transform"
# How long the window may go unanswered, in seconds, on a machine that is busy rendering.
_FROZEN = 3


def walk(window: Window) -> None:
    window.ask("put", "scene.eevee.taa_samples", 1)
    _three_clicks(window)
    _live_viewport(window)
    _move_a_lamp(window, "EEVEE")
    # Each undo renders the thumbnails again, which Cycles does at once.
    window.ask("put", "scene.render.engine", "CYCLES")
    window.ask("put", "scene.cycles.preview_samples", 1)
    window.ask("put", "space_data.shading.type", "RENDERED", "VIEW_3D")
    _move_a_lamp(window, "Cycles")
    window.ask("put", "space_data.shading.type", "SOLID", "VIEW_3D")
    _undo_and_redo(window)
    _compare(window)


def _is_brass(color: np.ndarray) -> bool:
    red, green, blue = color
    return bool(red > 70 and red > green > 1.3 * blue)


def _cube_turns(window: Window, test: Callable[[np.ndarray], bool], claim: str) -> None:
    window.wait(lambda: not window.ask("busy") and test(window.color(*places.CUBE_TOP)), claim)
    check(True, claim)


def _three_clicks(window: Window) -> None:
    window.click(*places.MATERIAL_TAB)
    window.wait(lambda: not window.ask("busy"), "the default material's thumbnail")
    window.click(*places.PRESET_BALL)
    window.shoot("presets", (680, 80, 1600, 640))
    window.click(*places.BRASS)
    window.shoot("first-preset", (1105, 88, 1440, 222))
    check(window.ask("get", _VIEW) == "AgX", "the view transform waits for a yes")
    window.press("Return")
    check(window.ask("get", _MATERIAL) == "Brass", "three clicks and Apply give the cube brass")
    check(window.ask("get", "space_data.shading.type", "VIEW_3D") == "MATERIAL", "it is previewed")
    _cube_turns(window, _is_brass, "Material Preview is lit")
    window.wait(lambda: _is_brass(window.color(*places.SLOT_THUMBNAIL)), "a lit thumbnail")
    check(window.ask("get", _VIEW) == "Standard", "the thumbnail is lit, and the view is Standard")
    window.shoot("three-clicks", (520, 335, 1600, 975))


def _live_viewport(window: Window) -> None:
    window.point(*places.EMPTY_SPACE)
    window.press("n")
    window.click(*places.CLASSIC_TAB)
    lit = window.color(*places.CUBE_TOP)[0]
    window.click(*places.FOG)
    # The fog is fitted to the scene, so it takes the cube about halfway to the world's dark grey.
    _cube_turns(window, lambda color: 64 < color[0] < 0.85 * lit, "the viewport shows fitted fog")
    window.click(*places.FOG)
    _cube_turns(window, lambda color: color[0] > 0.95 * lit, "and follows it back")

    window.ask("activate", _LAMP)
    window.settle()
    window.ask("put", "space_data.context", "DATA")
    power = window.ask("get", "object.data.energy")
    window.enter(*window.find("energy", "PROPERTIES"), "50")
    check(window.ask("get", "object.data.energy") == 50, "a field takes a number")
    _cube_turns(window, lambda color: color[0] < 0.7 * lit, "the viewport follows a lamp")
    window.ask("put", "object.data.energy", power)
    window.ask("activate", "Cube")


def _move_a_lamp(window: Window, engine: str) -> None:
    window.ask("activate", _LAMP)
    window.run("ed.undo_push", message="Before")
    _cube_turns(window, _is_brass, f"{engine} draws the cube")
    window.point(*places.EMPTY_SPACE)
    window.press("g", "z", "minus", "9", "Return")
    _cube_turns(window, lambda color: color[0] < 70, f"{engine} follows a lamp that is moved down")
    window.press("ctrl+z")
    _cube_turns(window, _is_brass, "and follows the undo")
    window.ask("activate", "Cube")


def _undo_and_redo(window: Window) -> None:
    window.run("ed.undo_push", message="Before")
    window.invoke("classic_shading.apply_preset", "VIEW_3D", preset="jade")
    window.point(*places.EMPTY_SPACE)
    for key, name in (("ctrl+z", "Brass"), ("ctrl+shift+z", "Jade"), ("ctrl+z", "Brass")):
        window.press(key)
        check(window.ask("get", _MATERIAL) == name, f"{key} gives {name}")


def _compare(window: Window) -> None:
    def running() -> bool:
        return "CLASSIC_SHADING_OT_compare" in window.ask("modal_operators")

    # This leaves room for the results below the button.
    window.click(*places.LOOK_HEADER)
    for way, stop in (
        ("its button", lambda: window.click(*places.CANCEL_COMPARE)),
        ("Esc", lambda: window.press("Escape")),
    ):
        window.click(*places.COMPARE)
        check(running(), "Compare starts on an unsaved file")
        window.shoot("comparing", (1040, 545, 1295, 705))
        stop()
        window.wait(lambda: not running(), "the comparison to stop", 10)
        check("report.html" not in window.log, f"{way} cancels it")

    window.ask("put", "window_manager.classic_shading_engines", ["cycles"])
    window.click(*places.COMPARE)
    waits = []

    def finished() -> bool:
        began = time.monotonic()
        ended = not running()
        waits.append(time.monotonic() - began)
        return ended

    window.wait(finished, "the comparison to finish", pause=0.05)
    check(max(waits) < _FROZEN, f"the window answers meanwhile, within {max(waits):.2f} s")
    check("pictures match" in window.log, "the pictures match")
    window.wait(lambda: "report.html" in window.log, "the report to open in the browser", 10)
    window.point(*places.EMPTY_SPACE)
    window.shoot("sidebar", (1040, 82, 1322, 895))
    window.run("classic_shading.view_picture", file=window.ask("first_picture"))
    window.settle()
    check(window.ask("pictures_shown"), "a picture of the result opens in an image editor")
