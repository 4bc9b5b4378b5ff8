"""A lesson, the probe, and a preset dragged from the Asset Browser, with a real pointer."""

from __future__ import annotations

from . import places
from .program import check
from .window import Window


def walk(window: Window) -> None:
    _assets(window)
    _lesson(window)


def _assets(window: Window) -> None:
    window.ask("put", "scene.render.engine", "CYCLES")
    window.ask("put", "area.ui_type", "ASSETS", "PROPERTIES")
    window.settle()
    window.run("classic_shading.make_assets", "FILE_BROWSER")
    window.ask("put", "space_data.show_region_toolbar", False, "FILE_BROWSER")
    for _ in range(20):
        window.settle()
    window.drag(places.BRASS_ASSET, places.CUBE_TOP)
    worn = window.ask("get", "object.active_material.name", "VIEW_3D")
    check(worn == "Brass", "a dragged preset lands on the cube")
    window.drag(places.RIG_ASSET, places.EMPTY_SPACE)
    check(window.ask("get", 'scene["classic_rig"]["shapes"]', "VIEW_3D"), "a dragged rig shines")
    window.shoot("assets", (520, 335, 1600, 975))
    # Blender 4.3 itself logs this for any material that is dropped.
    check(
        all("drop_named_material" in each for each in window.complaints()), "nothing else is amiss"
    )
    window.ask("put", "area.ui_type", "PROPERTIES", "FILE_BROWSER")


def _lesson(window: Window) -> None:
    window.run("classic_shading.new_scene", sample="terms")
    window.ask("put", "scene.render.engine", "CYCLES")
    window.wait(lambda: window.color(*places.FOURTH_BALL)[0] > 100, "the lesson", seconds=60)
    # The last operator's redo panel would cover the probe's numbers.
    window.ask("put", "space_data.show_region_hud", False, "VIEW_3D")
    window.point(*places.FOURTH_BALL)
    window.invoke("classic_shading.probe", "VIEW_3D")
    window.click(*places.FOURTH_BALL)
    for _ in range(20):
        window.settle()
    window.shoot("probe", window.box("VIEW_3D"))
    window.press("Escape")
