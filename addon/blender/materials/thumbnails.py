"""The picture of a material on a ball, drawn by the reference."""

from collections.abc import Sequence
from dataclasses import replace

from ... import reference
from ...compare import png
from ...samples.sample import checkerboard
from ...scene import Camera, Light, Lighting, Material, Object, Scene, Shape, presets, shapes
from ...scene.material import BLACK
from ...scene.transforms import Floats

SIZE = 128
_SAMPLES = 8
_MOST_HATCH_LINES = 20
_BACKDROP = (0.24, 0.24, 0.24)


def draw(material: Material) -> bytes:
    """Return a material's thumbnail as PNG bytes. Its textures must have their pixels."""
    return png.encode(255 * picture(material))


def picture(material: Material, lights: Sequence[Light] = presets.STUDIO[:1]) -> Floats:
    """Render a material on a ball seen along +Y. Return screen values, top row first."""
    ball = shapes.make(Shape("sphere"))
    assert ball is not None
    # The ball has no vertex colours, and the reference draws only the exact equation.
    shown = replace(material, physical=False, color_material="none", foreign="")
    # Finer hatching would be a grey blur in so small a picture.
    shown = replace(shown, hatch_scale=min(shown.hatch_scale, _MOST_HATCH_LINES))
    scene = Scene(
        camera=Camera(eye=(0, -5, 0), target=(0, 0, 0), up=(0, 0, 1), ortho_height=2.3),
        lighting=Lighting(ambient=presets.STUDIO_AMBIENT),
        lights=tuple(lights),
        materials={"ball": shown},
        objects=(Object(replace(ball, materials=("ball",))),),
        background=_BACKDROP,
    )
    if shown.traces:
        # A mirror or a glass shows nothing without something around it.
        tiles = replace(checkerboard("light", "dark", 8, 1.5), location=(0, 0, -1.2))
        grey = {"light": (0.9, 0.9, 0.9), "dark": (0.1, 0.1, 0.1)}
        unlit = {x: Material(ambient=BLACK, diffuse=BLACK, emission=grey[x]) for x in grey}
        scene = replace(scene, materials={"ball": shown, **unlit}, objects=(*scene.objects, tiles))
    return reference.render(scene, (SIZE, SIZE), _SAMPLES).color
