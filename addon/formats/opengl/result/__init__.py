"""Turning the draw calls and OpenGL state that a program produced into a Scene.

Read `to_scene` below first. It calls `camera.py`, `lights.py`, `materials.py` and `objects.py` for
the parts of the scene.
"""

from __future__ import annotations

from ....scene import Scene
from ....scene.errors import InputError, located
from ..context.context import Context
from .camera import read_camera
from .lights import read_lighting
from .materials import Materials
from .objects import read_objects

NOTHING_DRAWN = "none of what it draws could be read"


def to_scene(context: Context) -> Scene:
    """Build a Scene from the first frame.

    Raises InputError if there is nothing to build it from.
    """
    frame = context.frame
    if not any(draw.shape or draw.corners for draw in frame.draws):
        frame.keep_unused_material()
    last = frame.snapshot()
    shown = [draw for draw in frame.draws if draw.shape or draw.corners]
    # The first lit object decides the camera and viewport. Other views are taken to be overlays.
    main = next((draw for draw in shown if draw.lit), shown[0] if shown else last)
    seen = read_camera(context, main, bool(shown))
    lights, lighting, fog = read_lighting(context, frame.draws, last, seen)
    materials = Materials(context)
    objects = read_objects(context, main, seen, materials)
    for spare in frame.spares:
        spare.state.enabled |= {"GL_LIGHTING"}
        materials.name_of(spare)
    if not (
        context.first_set.keys() & {"model"} or lights or fog or materials.named or seen.camera
    ):
        raise InputError(
            next(iter(context.warnings), "there are no OpenGL lights or materials in it")
        )
    warnings = list(context.warnings)
    if context.has_draw_calls and not objects:
        cause = next((each for each in warnings if "left out" in each), "no draw call is reached")
        warnings.insert(0, f"{NOTHING_DRAWN}: {cause}")
    with located("the program's "):
        return Scene(
            camera=seen.camera,
            lighting=lighting,
            fog=fog,
            lights=lights,
            materials=materials.named,
            objects=objects,
            background=frame.background or context.state.clear_color,  # type: ignore[arg-type]
            size=seen.size,
            warnings=tuple(warnings),
        )
