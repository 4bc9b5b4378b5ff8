"""An ordinary Diffuse BSDF under a mapped light has OpenGL's diffuse value, in linear light."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from classic_shading.blender import lamps
from classic_shading.blender.lamps import falloff
from classic_shading.blender.render.open_scene import OpenScene
from classic_shading.reference import Renderer
from classic_shading.scene import Camera, Light, Lighting, Material, Object, Scene, Shape
from physical_rig import native, render

ABOVE = Light(position=(0.5, 0.3, 3, 1), spot_direction=(0.2, 0.1, -1), diffuse=(1, 0.6, 0.3))
SUN = Light(position=(1, 2, 3, 0), diffuse=(1, 0.6, 0.3))
POINT = replace(ABOVE, attenuation=(0, 0, 0.2))
SPOT = replace(POINT, spot_cutoff=35, spot_softness=0.3)
LIGHTS = {
    "sun": SUN,
    "point": POINT,
    "spot": SPOT,
    "no attenuation": ABOVE,
    "mixed attenuation": replace(ABOVE, attenuation=(0.5, 0.2, 0.05)),
    "spot exponent": replace(ABOVE, spot_cutoff=40, spot_exponent=12),
    "barn doors": replace(ABOVE, flaps=(10, 30, 20, 35)),
    "area": replace(ABOVE, area=(1, 0.5), grid=(4, 4), attenuation=(1, 0.1, 0)),
    "area with a cone": replace(
        ABOVE, area=(0.2, 0.1), grid=(4, 4), spot_cutoff=40, spot_softness=0.5, spot_exponent=3
    ),
}
WIDE = 33


def floor(*lights, clamp=False):
    white = Material(diffuse=(1, 1, 1))
    return Scene(
        Camera(eye=(0, 0, 9), target=(0, 0, 0), ortho_height=6),
        Lighting(ambient=(0, 0, 0), clamp_attenuation=clamp),
        lights=lights,
        materials={"white": white},
        objects=[Object(Shape("plane"), "white", scale=(10, 10, 1), name="Floor")],
        color_space="linear",
    )


def build(scene):
    """With a Diffuse BSDF on the floor. Returns the first lamp."""
    OpenScene(scene, (WIDE, WIDE))
    diffuse, _ = native("Diffuse", "ShaderNodeBsdfDiffuse", color=(1, 1, 1, 1))
    bpy.data.objects["Floor"].data.materials[0] = diffuse
    return next(each for each in bpy.data.objects if each.type == "LIGHT")


def assert_within_a_percent(seen, scene):
    """But for pixels beside the light's edge, where a hair's shift changes the value."""
    expected = Renderer(scene, (WIDE, WIDE)).picture().color
    near = np.lib.stride_tricks.sliding_window_view(expected > 0, (3, 3), axis=(0, 1))
    lit, dark = near.all(axis=(3, 4)), ~near.any(axis=(3, 4))
    seen, expected = seen[1:-1, 1:-1], expected[1:-1, 1:-1]
    assert lit.sum(axis=(0, 1)).min() > 100
    assert abs(seen[lit] / expected[lit] - 1).max() < 0.01
    assert seen[dark].max(initial=0) < 1e-4


@pytest.mark.parametrize("engine", ["cycles", "osl"])
@pytest.mark.parametrize("name", LIGHTS)
def test_cycles_follows_every_kind_of_light(name, engine):
    """A point takes one sample: of many, Cycles puts a few far from the pixel's centre."""
    build(scene := floor(LIGHTS[name]))
    assert_within_a_percent(render(engine, samples=128 if "area" in name else 1), scene)


def test_cycles_follows_a_clamped_attenuation():
    build(scene := floor(replace(ABOVE, attenuation=(0, 0, 0.08)), clamp=True))
    assert_within_a_percent(render(samples=1), scene)


def test_eevee_follows_a_sun_and_inverse_square_points_and_spots():
    """Each gives nine tenths of the light somewhere.

    They are grey, as EEVEE stores light with one exponent for all channels and rounds a dim one.
    """
    low = Light(attenuation=(0, 0, 1))
    sun = replace(SUN, diffuse=(0.12,) * 3)
    point = replace(low, position=(-2, -2, 0.7, 1))
    spot = replace(low, position=(1.5, 1.5, 0.9, 1), spot_cutoff=55, spot_softness=0.5)
    build(scene := floor(sun, point, spot))
    assert_within_a_percent(render("eevee"), scene)


def test_without_its_nodes_as_in_eevee_a_lamp_is_right_at_the_focus():
    light = Light(position=(0, 0, 4, 1), attenuation=(1, 0.5, 0), spot_cutoff=60, spot_exponent=2)
    falloff.detach(build(floor(light)).data)
    assert render()[WIDE // 2, WIDE // 2] == pytest.approx([1 / 3] * 3, rel=0.01)


def test_refitting_moves_the_focus_and_leaves_the_light_as_it_was():
    lamp = build(floor(Light(position=(0, 0, 4, 1), attenuation=(1, 0.5, 0))))
    lamp.location.z = 8
    bpy.context.view_layer.update()
    before = lamps.read(lamp)
    lamps.refit(bpy.context.scene, lamp, (0, 0, 0))
    assert lamps.read(lamp) == before
    falloff.detach(lamp.data)
    assert render()[WIDE // 2, WIDE // 2] == pytest.approx([1 / 5] * 3, rel=0.01)


def test_edits_follow_in_a_saved_file_with_no_python(tmp_path):
    name = build(floor(SPOT)).name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "lamp.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "lamp.blend"), use_scripts=False)
    data = bpy.data.objects[name].data
    data["classic_attenuation"], data["classic_spot_exponent"] = [2.0, 0.3, 0.0], 5.0
    data.energy *= 2
    edited = replace(SPOT, attenuation=(2, 0.3, 0), spot_exponent=5, diffuse=(2, 1.2, 0.6))
    assert_within_a_percent(render(samples=1), floor(edited))


def test_a_copy_of_a_lamp_follows_its_own_values():
    lamp = build(floor(ABOVE))
    lamp.data = lamp.data.copy()
    lamps.put(lamp.data, "attenuation", (0, 1, 0))
    lamps.put(lamp.data, "flaps", (30, 30, 20, 35))
    edited = replace(ABOVE, attenuation=(0, 1, 0), flaps=(30, 30, 20, 35))
    assert_within_a_percent(render(samples=1), floor(edited))


def test_a_point_lamp_that_is_made_a_sun_has_no_falloff():
    lamp = build(floor(replace(POINT, spot_direction=(-1, -2, -3))))
    lamp.data.type = "SUN"
    lamp.data.energy = np.pi
    assert_within_a_percent(render(samples=1), floor(SUN))


def test_a_light_with_no_specular_colour_makes_no_highlight():
    lamp = build(floor(SUN))
    glossy, _ = native("Glossy", "ShaderNodeBsdfAnisotropic", roughness=0.6)
    bpy.data.objects["Floor"].data.materials[0] = glossy
    assert render().min() > 0.01
    lamps.put(lamp.data, "specular", (0, 0, 0))
    assert render().max() == 0


def test_the_camera_does_not_see_an_area_lamp_that_faces_it():
    build(floor(Light(position=(0, 0, 3, 1), spot_direction=(0, 0, 1), area=(2, 2))))
    assert render().max() == 0
