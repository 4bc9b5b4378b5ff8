"""Shadows in each engine: that they follow motion, what casts them, and how many there may be."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from cases import GLOSSY, SUN, on_a_floor, picture_file
from classic_shading.blender import shadows, sync
from classic_shading.blender.data import compat, settings
from classic_shading.blender.render import engines, notices
from classic_shading.reference import render
from classic_shading.scene import Camera, Light, Lighting, Material, Object, Scene, Shape, Texture
from classic_shading.scene.presets import TOON
from PIL import Image
from proof import (
    ENGINES,
    assert_exact,
    assert_matches,
    opened,
    rendered_in_stock_blender,
    reopened,
    verdict_on,
)

CASTING = replace(SUN, shadows=True, name="Sun")
INKED = replace(TOON["two_tone"], outline=0.12)
MATTE = Material(model="lambert", ambient=(0, 0, 0), diffuse=(1, 1, 1))
FOUR = (
    replace(CASTING, diffuse=(0.3, 0.3, 0.25)),
    Light((-4, 6, 3, 1), diffuse=(0, 0, 0.5), attenuation=(1, 0.02, 0), shadows=True),
    Light((5, 7, -2, 1), diffuse=(0.4, 0, 0), spot_direction=(-4, -7, 2), spot_cutoff=35),
    Light((0, 8, -4, 1), diffuse=(0, 0.3, 0), specular=(0, 0, 0)),
)


def notice_keys():
    return {each.key for each in notices.of(bpy.context.scene)}


def test_eevee_follows_motion_under_four_lamps_with_no_bake_and_no_add_on(tmp_path):
    lights = [replace(each, shadows=True) for each in FOUR]
    scene = on_a_floor(dict.fromkeys("abc", INKED), lights=lights, background=(1, 1, 1))
    opened(scene)
    bpy.ops.object.light_add(type="POINT", location=(2, 5, 3))
    bpy.context.object.data.energy = 2000
    for name, step in (("Sphere", 0.7), ("Classic Spot", -2)):
        for frame in (1, 2):
            bpy.data.objects[name].keyframe_insert("location", frame=frame)
            bpy.data.objects[name].location.x += step
    engines.use(bpy.context.scene, "eevee")
    assert not shadows.mapped_slots(bpy.context.scene) and not notice_keys()
    source = reopened(tmp_path)
    first, second = rendered_in_stock_blender(tmp_path / "saved.blend", tmp_path, (1, 2), "EEVEE")
    assert_matches(first, source, "eevee")
    before = render(source.scene("eevee"), source.size)
    source.set_frame(2)
    assert_matches(second, source, "eevee")

    now, floor = source.scene("eevee"), before.materials.index("floor")
    on_floor = (before.material == floor) & (render(now, source.size).material == floor)
    assert not verdict_on(np.where(on_floor[..., None], first, second), source, "eevee").passed
    # The ordinary lamp lights the scene too, but casts no shadow on it.
    casting = [(index, light) for index, light in enumerate(now.lights) if light.shadows]
    assert len(casting) == 4
    for index, light in casting:
        others = (*now.lights[:index], replace(light, shadows=False), *now.lights[index + 1 :])
        lacking = render(replace(now, lights=others), source.size).color
        assert not verdict_on(lacking, source, "eevee").passed


@pytest.mark.parametrize("engine", ["cycles", "osl"])
def test_an_outline_casts_no_shadow_and_needs_no_map(engine):
    scene = on_a_floor(dict.fromkeys("abc", INKED), lights=[CASTING])
    # A blade is shaded smooth, though its faces meet at a sharp angle.
    blade = Object(Shape("sphere", {"slices": 4, "stacks": 2}), "a", (0, 1, 3), scale=(2, 0.4, 1))
    assert_exact(opened(replace(scene, objects=(*scene.objects, blade))), engine)
    live = engine == "osl" or compat.HAS_RAYCAST
    assert bool(shadows.mapped_slots(bpy.context.scene)) != live


def over_a_floor(materials, lights, **changes):
    """Squares 2 wide at x = -3, 0 and 3. A sun at (0, 1, 1) puts their shadows at z = -2 to 0."""
    flat = {"rotation": (-90, 0, 0)}
    squares = [
        Object(Shape("plane", {"size": 2}), name, (3 * i - 3, 2, 1), name=name, **flat)
        for i, name in enumerate(materials)
    ]
    return Scene(
        Camera(eye=(0, 9, 0), target=(0, 0, 0), up=(0, 0, -1), ortho_height=5),
        lights=lights,
        materials={**materials, "floor": MATTE},
        objects=(*squares, Object(Shape("plane", {"size": 20}), "floor", name="floor", **flat)),
        **changes,
    )


def at(picture, x, z):
    """In a picture of `over_a_floor`, 200 by 100."""
    return picture[round(50 + 20 * z), round(100 + 20 * x)]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cut_out_casts_its_shape(engine, tmp_path):
    Image.fromarray(np.uint8([[(0, 255, 0, 255), (0, 255, 0, 0)]])).save(tmp_path / "half.png")
    half = Texture(tmp_path / "half.png", filter="nearest")
    leaf = replace(MATTE, texture=half, alpha_cutoff=0.5, blend=False)
    sun = Light(position=(0, 1, 1, 0), shadows=True)
    source = opened(over_a_floor({"leaf": leaf, "solid": MATTE}, [sun]), (200, 100))
    seen = assert_exact(source, engine).seen / 255
    shown = [at(seen, x, -1)[0] for x in (-3.5, -2.5, -0.5, 0.5)]
    assert shown == pytest.approx([0, 0.5**0.5, 0, 0], abs=0.004)


def link(lamp, kind, name, state):
    collection = bpy.data.collections.new(f"{lamp} {kind}")
    collection.objects.link(bpy.data.objects[name])
    collection.collection_objects[0].light_linking.link_state = state
    setattr(bpy.data.objects[lamp].light_linking, f"{kind}_collection", collection)


@pytest.mark.parametrize("engine", ENGINES)
def test_shadow_visibility_linking_and_declining_are_obeyed(engine, tmp_path):
    red = Light(position=(0, 1, 1, 0), diffuse=(1, 0, 0), shadows=True, name="Red")
    green = replace(red, position=(0.05, 1, 1, 0), diffuse=(0, 1, 0), name="Green")
    key = Light(position=(0, 1, 0, 0), diffuse=(0, 0, 1), name="Key")
    scene = over_a_floor(dict.fromkeys(("ghost", "hero", "plain"), MATTE), [red, green, key])
    face = replace(scene.objects[2], material="face", location=(3.5, 0.1, -1), name="face")
    opened(
        replace(
            scene,
            materials={**scene.materials, "face": replace(MATTE, receive_shadows=False)},
            objects=(*scene.objects, replace(face, scale=(0.3, 0.3, 0.3))),
        )
    )
    bpy.data.objects["ghost"].visible_shadow = False
    link("Green", "blocker", "hero", "EXCLUDE")
    link("Key", "receiver", "hero", "INCLUDE")
    sync.everything()
    assert "in_line" not in notice_keys()
    seen, lit = assert_exact(reopened(tmp_path, (200, 100)), engine).seen / 255, 0.5**0.5
    expected = {
        (-3, -1): (lit, lit, 0),
        (0, -1): (0, lit, 0),
        (2.5, -1): (0, 0, 0),
        (3.5, -1): (lit, lit, 0),
        (0, 1): (lit, lit, 1),
        (3, 1): (lit, lit, 0),
    }
    for place, color in expected.items():
        assert at(seen, *place) == pytest.approx(color, abs=0.004), place


def test_a_lamp_that_shines_into_anothers_shadow_from_the_same_place_is_a_notice():
    opened(over_a_floor({"hero": MATTE}, [CASTING, replace(CASTING, name="Twin")]))
    engines.use(bpy.context.scene, "eevee")
    settings.put(bpy.context.scene, "shadow_map_size", 64)
    assert "in_line" not in notice_keys()
    bpy.data.objects["Twin"].data.use_shadow = False
    next(each for each in notices.of(bpy.context.scene) if each.key == "in_line").fix()
    assert not notice_keys()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("size", [0.02, 200])
def test_the_default_bias_suits_a_tiny_model_and_a_huge_one(size, engine):
    def scene(k):
        lamp = Light(position=(-3 * k, 5 * k, 2 * k, 1), diffuse=(0.4, 0.4, 0.4), shadows=True)
        view = Camera(eye=(k, 8 * k, 9 * k), target=(0, 0, 0), near=k, far=60 * k)
        made = on_a_floor(dict.fromkeys("abc", GLOSSY), lights=[CASTING, lamp], camera=view)
        scaled = [
            replace(x, location=np.multiply(x.location, k), scale=np.multiply(x.scale, k))
            for x in made.objects
        ]
        return replace(made, objects=scaled)

    verdict = assert_exact(opened(scene(size / 2), (160, 100)), engine)
    usual = 255 * render(scene(1), (160, 100)).color
    assert (np.abs(verdict.expected - usual).max(axis=2) > 1).sum() < 10


def spots(count):
    """Over `over_a_floor`, they put every shadow's edge between pixels, clear of a map's texels."""
    dim = {"diffuse": (1 / count,) * 3, "specular": (1 / count,) * 3, "spot_cutoff": 80}
    places = [(i % 8 / 2 - 2, 4, 2 + i // 8 / 2, 1) for i in range(count)]
    return [Light(each, spot_direction=(0, -1, 0), shadows=True, **dim) for each in places]


@pytest.mark.parametrize("crowded", ["spots", "area"])
def test_cycles_has_stack_enough_for_many_shadows(crowded, tmp_path):
    image, material, lights = Texture(picture_file(tmp_path, "rgb", 3)), GLOSSY, spots(32)
    if crowded == "area":
        maps = {"diffuse": image, "specular": image}
        material = replace(GLOSSY, shading="gouraud", texture=image, maps=maps)
        lights = [
            replace(spots(1)[0], position=(0, 4, 2, 1), up=(0, 0, 1), area=(4, 4), grid=(4, 4))
        ]
    model = Lighting(local_viewer=True, two_sided=True)
    scene = over_a_floor(dict.fromkeys("ab", MATTE), lights, lighting=model)
    source = opened(replace(scene, materials={**scene.materials, "floor": material}), (60, 30))
    settings.put(bpy.context.scene, "shadow_map_size", 256)
    assert_exact(source, "cycles")


def test_too_many_samplers_or_uniforms_for_eevee_is_a_notice():
    opened(on_a_floor(dict.fromkeys("abc", GLOSSY), lights=spots(32)))
    engines.use(bpy.context.scene, "eevee")
    assert "samplers" not in notice_keys()
    settings.put(bpy.context.scene, "baked_shadows", True)
    sync.everything()
    assert "samplers" in notice_keys()

    gouraud = dict.fromkeys("abc", replace(GLOSSY, shading="gouraud"))
    for count in (8, 32):
        opened(on_a_floor(gouraud, lights=[replace(x, shadows=False) for x in spots(count)]))
        engines.use(bpy.context.scene, "eevee")
        assert ("uniforms" in notice_keys()) == (count == 32)


@pytest.mark.once
def test_eevee_draws_as_many_maps_as_get_no_notice():
    suns = [Light((x.position[0], 2, x.position[2], 0), diffuse=x.diffuse) for x in spots(30)]
    source = opened(over_a_floor({"a": MATTE}, [replace(x, shadows=True) for x in suns]), (60, 30))
    settings.put(bpy.context.scene, "baked_shadows", True)
    settings.put(bpy.context.scene, "shadow_map_size", 256)
    assert_exact(source, "eevee")
    assert "samplers" not in notice_keys()


def test_a_lamp_in_an_instanced_collection_is_named(tmp_path):
    opened(on_a_floor(dict.fromkeys("abc", GLOSSY), lights=[CASTING]))
    assert "instanced_lamps" not in notice_keys()
    bpy.data.collections.new("Lantern").objects.link(bpy.data.objects["Sun"].copy())
    bpy.ops.object.collection_instance_add(collection="Lantern")
    assert any('"Sun.001"' in each for each in reopened(tmp_path).warnings)
