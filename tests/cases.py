"""Scenes that between them use every feature. Each is one picture, as EEVEE is slow to start."""

from dataclasses import replace

import numpy as np
from classic_shading.scene import (
    MODELS,
    Band,
    Camera,
    Fog,
    Light,
    Lighting,
    Material,
    Mesh,
    Object,
    Scene,
    Shape,
    Texture,
    shapes,
)
from classic_shading.scene.presets import TOON
from PIL import Image
from proof import on_shelves

GLOSSY = Material(diffuse=(0.7, 0.35, 0.2), specular=(0.6, 0.7, 0.8), shininess=24)
SUN = Light(position=(1, 2, 2.5, 0), diffuse=(0.6, 0.6, 0.5), specular=(0.7, 0.6, 0.5))
POINT = Light(
    position=(-5, 1, 5, 1),
    ambient=(0.1, 0.05, 0),
    diffuse=(0.3, 0.5, 0.9),
    attenuation=(0.8, 0.05, 0.01),
)
SPOT = Light(
    position=(3, -3, 7, 1),
    spot_direction=(-2, 3, -7),
    spot_cutoff=32,
    spot_exponent=5,
    ambient=(0, 0.2, 0.1),
    diffuse=(0.6, 0.2, 0.2),
    specular=(0.2, 1, 0.2),
)
PALETTE = tuple((i / 7, (i / 7) ** 2, 1 - i / 7) for i in range(8))


def every_model(**changes):
    own = {
        "toon": {"rim": (0.2, 0.3, 0.4), "silhouette": 0.2, "shadow_tint": (0.1, 0, 0.3)},
        "anisotropic": {"rotation": 25, "tangent": (0.3, 0.2, 1), "specular": (0.2, 0.2, 0.2)},
        "mtoon": {"shade_color": (0.1, 0.05, 0.2), "rim": (0.1, 0.3, 0.2), "shading_toony": 0.6},
        "strauss": {"metalness": 0.6},
        "oren_nayar_blinn": {"roughness": 0.8},
        "color_index": {"color_indexes": (1, 5, 7), "palette": PALETTE},
    }
    return {name: replace(GLOSSY, model=name, **own.get(name, {}), **changes) for name in MODELS}


def models(folder):
    """Every model and textbook variant under a sun, a point light and a spot."""
    materials = every_model()
    materials["soft toon"] = replace(materials["toon"], softness=0.3)
    materials["cosine"] = replace(GLOSSY, cosine_highlight=True, emission=(0, 0.1, 0.2))
    for model in ("lambert", "phong", "blinn_phong", "oren_nayar_blinn", "translucent"):
        materials[f"normalized {model}"] = replace(GLOSSY, model=model, normalized=True)
    materials["shininess 0"] = replace(GLOSSY, shininess=0, specular=(0.2, 0.2, 0.2))
    materials["shininess 900"] = replace(GLOSSY, shininess=900)
    return on_shelves(materials, lights=(SUN, POINT, SPOT), lighting=Lighting(local_viewer=True))


def models_per_vertex(folder):
    materials = {f"{k} gouraud": v for k, v in every_model(shading="gouraud").items()}
    materials |= {f"{k} flat": v for k, v in every_model(shading="flat").items()}
    return on_shelves(materials, columns=6, lights=(SUN, POINT, SPOT))


def picture_file(folder, name, channels):
    pixels = np.random.default_rng(len(name)).integers(0, 256, (6, 8, channels), dtype=np.uint8)
    Image.fromarray(pixels).save(folder / f"{name}.png")
    return folder / f"{name}.png"


def painted_sheet(alpha=1.0):
    """A bent sheet with vertex colours, that shows both its sides."""
    angles = np.linspace(0, 4.5, 7)
    positions = [(np.cos(a), np.sin(a), z) for a in angles for z in (-0.7, 0.7)]
    faces = [(i, i + 2, i + 3, i + 1) for i in range(0, 12, 2)]
    colors = np.random.default_rng(5).uniform((0, 0, 0, alpha), 1, (14, 4))
    return Mesh.from_faces(positions, faces, [(x, y, 0) for x, y, _ in positions], colors=colors)


def concave_faces():
    """Two concave quads, cut either way, and a concave hexagon; none is flat."""
    dart = np.array([(0, 0, 0), (0.9, 0.1, 0.1), (0.3, 0.3, 0.2), (0.1, 0.9, 0)])
    ell = np.array([(0, 0, 0), (1, 0, 0.1), (1, 0.4, 0), (0.4, 0.4, 0.2), (0.4, 1, 0), (0, 1, 0.1)])
    positions = np.vstack([dart, dart - np.array((1, 0, 0)), ell - np.array((0.5, 1.1, 0))])
    return Mesh.from_faces(positions, [(0, 1, 2, 3), (5, 6, 7, 4), (8, 9, 10, 11, 12, 13)])


def shading(folder):
    """Flat and Gouraud, two sides, culling and vertex colours, under uneven and mirrored scale."""
    back = Material(model="phong", diffuse=(0.1, 0.3, 0.8), specular=(1, 1, 0), shininess=9)
    gouraud, flat = replace(GLOSSY, shading="gouraud"), replace(GLOSSY, shading="flat")
    materials = {
        "gouraud": replace(gouraud, specular=(2, 2, 2)),
        "flat": flat,
        "provoking": replace(flat, provoking_vertex=True),
        "concave": gouraud,
        "negative": replace(GLOSSY, emission=(-0.2, 0.1, 0)),
        "two sides": replace(GLOSSY, back=back),
        "gouraud sides": replace(gouraud, back=back),
        "culled": replace(GLOSSY, cull_back=True),
        "vertex both": replace(gouraud, color_material="ambient_and_diffuse"),
        "vertex diffuse": replace(GLOSSY, color_material="diffuse"),
        "vertex ambient": replace(flat, color_material="ambient", provoking_vertex=True),
        "vertex specular": replace(flat, color_material="specular"),
        "vertex emission": replace(GLOSSY, color_material="emission"),
    }
    shapes = dict.fromkeys(list(materials)[5:], painted_sheet()) | {"concave": concave_faces()}
    scene = on_shelves(materials, shapes, lights=(SUN, POINT), lighting=Lighting(two_sided=True))
    torus = Shape("torus", {"sides": 8, "rings": 12})
    stretched = [
        Object(mesh, name, (x, y, 0), (-40, 20, 0), (-0.45, 0.3, 0.6))
        for x, y, mesh, name in (
            (1.8, -1.8, torus, "gouraud"),
            (3.3, -1.8, torus, "flat"),
            (4.8, -1.8, torus, "negative"),
            (1.8, -2.9, painted_sheet(), "two sides"),
            (3.3, -2.9, painted_sheet(), "culled"),
            (4.8, -2.9, painted_sheet(), "gouraud sides"),
        )
    ]
    return replace(scene, objects=(*scene.objects, *stretched))


def one_sided(folder):
    """Back faces lit by the front's normal, in an orthographic view that clips behind the eye."""
    materials = {
        "pixel": replace(GLOSSY, back=Material(emission=(1, 0, 0))),
        "gouraud": replace(GLOSSY, shading="gouraud"),
    }
    return on_shelves(
        materials,
        painted_sheet(),
        columns=2,
        camera=Camera(
            eye=(0, 0, 0.2), ortho_height=3, near=-0.6, far=9, shift=(0.1, 0.05), aspect=2
        ),
        lights=(replace(POINT, space="eye"), replace(SUN, position=(1, 0, -1, 0))),
        lighting=Lighting(local_viewer=True),
        fog=Fog(mode="exp2", density=0.6, color=(0.2, 0.3, 0.1)),
    )


def textures(folder):
    rgb, rgba = Texture(picture_file(folder, "rgb", 3)), Texture(picture_file(folder, "rgba", 4))
    cut = replace(GLOSSY, blend=False, alpha_cutoff=0.5)
    ramp = np.repeat([[(20, 0, 60), (120, 90, 90), (255, 240, 200)]], (3, 4, 9), axis=1)
    Image.fromarray(ramp.astype(np.uint8)).save(folder / "ramp.png")
    materials = {
        "modulate": replace(GLOSSY, texture=rgb),
        "nearest": replace(GLOSSY, texture=replace(rgb, filter="nearest", scale=(2, 3))),
        "clamp": replace(GLOSSY, texture=replace(rgb, wrap="clamp", scale=(3, 3), offset=(-1, -1))),
        "tiny": replace(GLOSSY, texture=replace(rgb, scale=(6, 6), base=0.3, gain=0.5)),
        "gouraud": replace(GLOSSY, texture=rgb, shading="gouraud"),
        "replace": replace(GLOSSY, texture=rgb, texture_mode="replace"),
        "decal": replace(GLOSSY, texture=rgba, texture_mode="decal"),
        "cut-off": replace(cut, texture=rgba),
        "alpha map": replace(cut, maps={"alpha": replace(rgba, channel="alpha")}),
        "maps": replace(GLOSSY, maps={"diffuse": rgb, "specular": rgba, "shininess": rgb}),
        "mirror": replace(GLOSSY, reflectivity=0.6, environment=rgb),
        "mirror z": replace(GLOSSY, reflectivity=0.6, environment=rgb, environment_up="z"),
        "ramp": replace(GLOSSY, model="toon", band_texture=Texture(folder / "ramp.png")),
    }
    return on_shelves(
        materials,
        lights=(SUN,),
        lighting=Lighting(separate_specular=True),
        fog=Fog(mode="linear", start=11, end=14, color=(0.4, 0.4, 0.5), scale=(0.95, 0.3)),
        background=(0.4, 0.4, 0.5),
    )


def twice_mapped(shape, **options):
    """In triangles, as game models are, with a second UV map whose halves mirror each other."""
    mesh = shapes.make(Shape(shape, options))
    corners, count = mesh.triangles.ravel(), len(mesh.triangles)
    uvs = mesh.uvs[corners]
    return Mesh(
        mesh.positions,
        mesh.corners[corners],
        3 * np.arange(count + 1),
        np.arange(3 * count).reshape(-1, 3),
        mesh.normals[corners],
        uvs,
        np.random.default_rng(2).uniform(0.3, 1, (len(mesh.positions), 4))[mesh.corners[corners]],
        uv_maps={"Second": np.abs(uvs - 0.5) @ [[1.3, 0.4], [-0.2, 1.1]]},
    )


def characters(folder):
    """Normal and sphere maps, MToon with all its images, and what glTF does with textures."""
    rgb, rgba = Texture(picture_file(folder, "rgb", 3)), Texture(picture_file(folder, "rgba", 4))
    bumps = np.random.default_rng(3).integers((70, 70, 220), (186, 186, 256), (5, 5, 3), np.uint8)
    Image.fromarray(bumps).save(folder / "bumps.png")
    normals, dim = Texture(folder / "bumps.png"), replace(rgb, gain=0.4, wrap="clamp")
    mtoon = replace(every_model()["mtoon"], shading_shift=-0.2, rim_lift=0.1, rim_lighting=0.6)
    images = dict.fromkeys(("diffuse", "shade_color", "rim_mask", "matcap"), rgb)
    red, second = replace(rgba, channel="red"), {"uv_map": "Second"}
    materials = {
        "normal map": replace(GLOSSY, normal_map=normals, normal_strength=1.4),
        "second map": replace(GLOSSY, normal_map=replace(normals, **second), sphere_map=dim),
        "both sides": replace(GLOSSY, normal_map=normals, back=replace(GLOSSY, model="phong")),
        "sphere": replace(GLOSSY, sphere_map=rgb, sphere_mode="multiply", shading="gouraud"),
        "turned": replace(
            GLOSSY, texture=replace(rgb, rotation=30, scale=(2, 3), wrap="mirror", **second)
        ),
        "two wraps": replace(
            GLOSSY,
            maps={"diffuse": replace(rgb, wrap_v="mirror", scale=(2, 3), encode=True)},
            color_material="diffuse",
            color_multiplies=True,
            color_encode=True,
            blend=False,
        ),
        "shifted toon": replace(
            GLOSSY, model="toon", painted_shift=-0.5, maps={"painted_shift": red}
        ),
        "mtoon": replace(
            mtoon,
            painted_shift=0.4,
            matcap=(0.2, 0.1, 0.3),
            maps={**images, "painted_shift": red},
            normal_map=normals,
        ),
        "moving": replace(
            mtoon,
            maps={"diffuse": rgb},
            uv_scroll=(0.3, -0.2),
            uv_spin=40,
            uv_mask=replace(rgba, channel="blue"),
        ),
        "hard": replace(
            mtoon, shading_toony=1, matcap=(1, 1, 1), maps={"matcap": dim}, matcap_up="z"
        ),
    }
    meshes = dict.fromkeys(materials, twice_mapped("torus", radius=0.7, tube_radius=0.35))
    meshes["both sides"] = meshes["hard"] = twice_mapped("tube")
    scene = on_shelves(materials, meshes, lights=(SUN, POINT))
    mirrored = replace(scene.objects[1], scale=(-1, 0.8, 1.2))
    return replace(
        scene,
        objects=(scene.objects[0], mirrored, *scene.objects[2:]),
        lighting=Lighting(local_viewer=True, two_sided=True, separate_specular=True),
    )


def transparency(folder):
    rgba = Texture(picture_file(folder, "rgba", 4))
    materials = {
        "glass": replace(GLOSSY, alpha=0.4),
        "gouraud": replace(GLOSSY, alpha=0.7, shading="gouraud", cull_back=True),
        "texture": replace(GLOSSY, texture=rgba),
        "vertex": replace(GLOSSY, color_material="diffuse"),
        "not blended": replace(GLOSSY, alpha=0.3, blend=False),
        "torus": replace(GLOSSY, alpha=0.4),
    }
    shapes = {
        "vertex": painted_sheet(alpha=0.2),
        "torus": Shape("torus", {"radius": 0.75, "tube_radius": 0.3}),
    }
    scene = on_shelves(materials, shapes, columns=3, lights=(SUN,), background=(0.2, 0.3, 0.6))
    behind = Object(Shape("cube"), "not blended", (0, 0, -3), (20, 30, 0), (2, 1, 1))
    return replace(scene, objects=(*scene.objects, behind))


def on_a_floor(materials, **scene):
    shapes = (Shape("sphere"), Shape("torus"), Shape("cube", {"size": 1.4}))
    objects = [
        Object(shape, name, (3 * i - 3, 1.3, 0), (60, 30, 0))
        for i, (name, shape) in enumerate(zip(materials, shapes, strict=True))
    ]
    objects.append(Object(Shape("plane"), "floor", rotation=(-90, 0, 0), scale=(40, 40, 1)))
    scene.setdefault("camera", Camera(eye=(1, 8, 9), target=(0, 0.5, 0)))
    return Scene(materials={**materials, "floor": GLOSSY}, objects=objects, **scene)


def lights(folder):
    """Eight slots: the kinds of light beyond the first three, with the lens and distance fog."""
    dim = {"diffuse": (0.3, 0.3, 0.3), "specular": (0.2, 0.2, 0.2)}
    kinds = (
        Light(ambient=(0.3, 0, 0.3), diffuse=(0, 0, 0), specular=(0, 0, 0)),
        Light(position=(0, 0, 0, 1), space="eye", attenuation=(0, 0.05, 0), **dim),
        Light(
            position=(-6, 10, 2, 2), spot_direction=(0, -1, 0), spot_cutoff=35, spot_softness=0.6
        ),
        Light(position=(3, 5, 0, 1), spot_direction=(0, -1, 0.2), flaps=(10, 30, 15, 40), **dim),
        Light(position=(0, 3, 3, 1), spot_direction=(0, -1, 0), area=(4, 1), grid=(2, 1), **dim),
        Light(
            position=(0, 1, 0, 0),
            diffuse=(-0.1, 0, 0.2),
            spot_direction=(1, -2, 0),
            spot_cutoff=60,
            spot_exponent=3,
        ),
        Light(position=(0, 0, 2.5, 1), attenuation=(0, 0, 1), **dim),
    )
    return on_a_floor(
        dict.fromkeys(("a", "b", "c"), GLOSSY),
        camera=Camera(eye=(1, 8, 9), target=(0, 0.5, 0), f_number=0.9),
        lights=kinds,
        lighting=Lighting(clamp_attenuation=True, local_viewer=True),
        fog=Fog(mode="exp", by="distance", density=0.03, color=(0.1, 0.1, 0.3)),
    )


def shadows(folder):
    area = Light(position=(-3, 8, 2, 1), spot_direction=(0, -1, 0), area=(1.5, 1), grid=(2, 1))
    materials = {
        "pixel": GLOSSY,
        "toon": TOON["four_bands"],
        "gouraud": replace(GLOSSY, shading="gouraud"),
    }
    casting = [replace(each, shadows=True, diffuse=(0.4, 0.4, 0.4)) for each in (SUN, area)]
    among = Light(position=(1.7, 2.6, 0.5, 1), diffuse=(0.2, 0.2, 0.4), shadows=True)
    return on_a_floor(materials, lights=(*casting, among))


def toon(folder):
    """The presets with outlines, under coloured lights, in linear light."""
    materials = {
        name: replace(each, outline=0.06, outline_color=(0.1, 0, 0.2))
        for name, each in TOON.items()
    }
    materials["two_tone"] = replace(
        materials["two_tone"], bands=(Band(0, (0.3, 0.3, 3)), Band(0.3))
    )
    return on_a_floor(materials, lights=(SUN, POINT), color_space="linear", background=(0.1, 2, 0))


ALL = (models, models_per_vertex, shading, one_sided, textures, transparency, lights, shadows, toon)
ALL += (characters,)
