"""FBX as each exporter means it. The files are text, which also tests that parser."""

import base64
import math
import random

import bpy
import numpy as np
import pytest
from classic_shading import formats
from classic_shading.blender import materials
from classic_shading.blender.data import meshes
from classic_shading.scene import InputError, Material, Texture
from made_files import CHECKER, fbx, fbx_properties
from pytest import approx

BLENDER = "Blender (stable FBX IO) - 3.6.2 - 5.4.0"
RED = (0.8, 0.1, 0.1)
COLORS = """LayerElementColor: 0 {{
    MappingInformationType: "{}"
    ReferenceInformationType: "IndexToDirect"
    Colors: *8 {{ a: {} }}
    ColorIndex: *4 {{ a: 0,0,1,1 }}
}}
Layer: 0 {{
    LayerElement:  {{
        Type: "LayerElementColor"
        TypedIndex: 0
    }}
}}"""
once = pytest.mark.once
reads_text = pytest.mark.skipif(bpy.app.version < (4, 5), reason="no importer reads text FBX")


def material(folder, *values, **parts):
    return formats.read(fbx(folder, *values, **parts)).materials["Paint"]


def with_attribute(folder, kind, values, **parts):
    objects = f"""NodeAttribute: 40, "NodeAttribute::", "{kind}" {{\n{fbx_properties(values)}\n}}
    Model: 50, "Model::Thing", "{kind}" {{\n}}"""
    return formats.read(fbx(folder, objects=objects, links='C: "OO",40,50', **parts))


@once
@pytest.mark.parametrize(
    ("socket", "key", "color"),
    [
        ("DiffuseColor", "diffuse", (0.5,) * 3),
        ("3dsMax|maps|texmap_diffuse", "diffuse", (0.5,) * 3),
        ("EmissiveColor", "emission", (0.5,) * 3),
        ("SpecularColor", "specular", (0.5,) * 3),
        ("SpecularFactor", "specular", RED),
    ],
)
def test_a_texture_replaces_the_property_that_it_is_on(tmp_path, socket, key, color):
    words = ("Diffuse", "Emissive", "Specular")
    values = {f"{x}Color": RED for x in words} | {f"{x}Factor": 0.5 for x in words}
    read = material(tmp_path, values, textures=[socket])
    assert (getattr(read, key), list(read.maps)) == (color, [key])


@once
def test_a_missing_image_leaves_the_colour_under_it(tmp_path):
    file = fbx(tmp_path, {"DiffuseColor": RED}, textures=["DiffuseColor"])
    (tmp_path / "checker.png").unlink()
    assert formats.read(file).materials["Paint"].diffuse == RED


@once
@pytest.mark.parametrize(
    ("values", "alpha"),
    [
        ({"TransparencyFactor": 0.6}, 0.4),
        ({"TransparencyFactor": 0.6, "TransparentColor": (0, 0, 0)}, 0.4),
        ({"TransparencyFactor": 0.6, "Opacity": 0.9}, 0.9),
        ({"TransparencyFactor": 1}, 1),
        ({"TransparencyFactor": 1, "TransparentColor": (0.75, 0.5, 0.25)}, 0.5),
        ({"TransparentColor": (1, 1, 1)}, 1),
    ],
)
def test_transparency_is_read_in_each_exporters_form(tmp_path, values, alpha):
    assert material(tmp_path, values).alpha == approx(alpha)


@once
def test_a_small_shininess_is_glossiness_but_from_blender_it_is_roughness(tmp_path):
    assert material(tmp_path, {"Shininess": 0.25}).shininess == 32
    assert material(tmp_path, {"Shininess": 0.25}, creator=BLENDER).model == "lambert"


@once
@pytest.mark.parametrize(
    ("mode", "fov_y", "aspect"),
    [
        (0, 60, 1 / math.tan(math.radians(30))),
        (1, 2 * math.degrees(math.atan(math.tan(math.radians(19)) / 2)), 2),
        (2, 38, 2),
        (3, 2 * math.degrees(math.atan(12.7 / 50)), 2),
    ],
)
def test_the_aperture_mode_says_which_angle_counts(tmp_path, mode, fov_y, aspect):
    values = {"FieldOfView": 38, "FieldOfViewX": 90, "FieldOfViewY": 60, "FocalLength": 50}
    values |= {"FilmWidth": 2, "FilmHeight": 1, "ApertureMode": mode}
    scene = with_attribute(tmp_path, "Camera", values)
    assert (scene.camera.fov_y, scene.size) == (approx(fov_y), (round(512 * aspect), 512))


@once
@pytest.mark.parametrize("creator", ["FBX SDK/FBX Plugins version 2020", "Blender - 2.79 (sub 0)"])
def test_only_a_blender_with_watts_has_its_lamps_rescaled(tmp_path, creator):
    scene = with_attribute(tmp_path, "Light", {"Intensity": 150}, creator=creator)
    assert (scene.lights[0].diffuse, scene.lights[0].attenuation) == ((1.5,) * 3, (1, 0, 0))


@once
@pytest.mark.parametrize(
    ("colors", "used"), [("0,1,0,1,1,1,1,0", True), ("1," * 8, False), ("0,0,0,1," * 2, False)]
)
def test_vertex_colours_are_used_unless_they_are_blank(tmp_path, colors, used):
    read = material(tmp_path, layers=COLORS.format("ByVertice", colors))
    assert (bool(read.painted), read.blend) == (used, not used)


@once
@pytest.mark.parametrize(("back", "culled"), [("7,6,5,-5", True), ("3,2,1,-1", False)])
def test_paired_faces_are_culled_unless_blender_will_drop_one(tmp_path, back, culled):
    file = fbx(tmp_path)
    text = file.read_text().replace("-1,1,0\n", "-1,1,0,-1,-1,0,1,-1,0,1,1,0,-1,1,0\n")
    file.write_text(text.replace("0,1,2,-4", f"0,1,2,-4,{back}"))
    assert formats.read(file).materials["Paint"].cull_back == culled


@reads_text
def test_a_text_file_is_imported_with_its_paint_its_image_and_its_materials_in_place(ops, tmp_path):
    content = base64.b64encode(CHECKER).decode()
    objects = f"""Video: 60, "Video::image", "Clip" {{\nContent: ,\n"{content}"\n}}
    Material: 5, "Material::Another", "" {{\n}}\n"""
    layers = COLORS.format("ByPolygonVertex", "0.2,0.4,0.6,1,1,1,1,1")
    file = fbx(tmp_path, {}, ["DiffuseColor"], layers, objects, 'C: "OO",60,100\n')
    (tmp_path / "checker.png").unlink()
    ops.import_file(filepath=str(file))
    square = bpy.data.objects["Square"]
    bpy.context.view_layer.update()
    corners = [(square.matrix_world @ each.co)[:] for each in square.data.vertices]
    assert np.ptp(corners, axis=0) == approx((2, 0, 2), abs=1e-5)
    assert square.active_material.name == "Paint"
    assert "diffuse" in materials.read(square.active_material).painted
    assert meshes.read(square.data).colors[0] == approx((0.2, 0.4, 0.6, 1))
    assert [each.packed_file.data for each in bpy.data.images if each.users] == [CHECKER]


FBX_6 = """; FBX 6.1.0 project file
FBXHeaderExtension:  {
    FBXVersion: 6100
}
Objects:  {
    Model: "Model::Sail", "Mesh" {
        Properties60:  {
            Property: "Lcl Translation", "Lcl Translation", "A+",0,0,0
        }
        Vertices: 0.0,0.0,0.0,1.0,0.0,0.0
        ,0.0,2.0,0.0
        PolygonVertexIndex: 0,1,-3
        LayerElementTexture: 0 {
            MappingInformationType: "AllSame"
            TextureId: 0
        }
    }
    Model: "Model::Lamp", "Light" {
        Properties60:  {
            Property: "Lcl Translation", "Lcl Translation", "A+",1,2,3
            Property: "Intensity", "Intensity", "A+",50.00
        }
    }
    Material: "Material::Cloth", "" {
        ShadingModel: "lambert"
        Properties60:  {
            Property: "AmbientColor", "ColorRGB", "",0.5,0.25,1.0
        }
    }
    Texture: "Texture::Weave", "TextureVideoClip" {
        FileName: "C:\\art\\checker.png"
    }
    GlobalSettings:  {
        Properties60:  {
            Property: "UnitScaleFactor", "double", "",100
        }
    }
}
Connections:  {
    Connect: "OO", "Model::Sail", "Model::Scene"
    Connect: "OO", "Model::Lamp", "Model::Scene"
    Connect: "OO", "Material::Cloth", "Model::Sail"
    Connect: "OO", "Texture::Weave", "Model::Sail"
}
Takes:  {
    Current: ""
}
"""


@reads_text
def test_a_text_file_of_version_6_is_imported(ops, tmp_path):
    (tmp_path / "checker.png").write_bytes(CHECKER)
    (tmp_path / "old.fbx").write_text(FBX_6)
    (light,) = formats.read(tmp_path / "old.fbx").lights
    assert (light.position, light.diffuse) == ((1, 2, 3, 1), (0.5,) * 3)
    ops.import_file(filepath=str(tmp_path / "old.fbx"))
    sail = bpy.data.objects["Sail"]
    cloth = materials.read(sail.active_material)
    assert (cloth.model, cloth.ambient) == ("lambert", (0.5, 0.25, 1))
    assert cloth.maps["diffuse"].path == tmp_path / "checker.png"
    bpy.context.view_layer.update()
    assert (sail.matrix_world @ sail.data.vertices[2].co)[:] == approx((0, 0, 2), abs=1e-5)


@pytest.mark.skipif(bpy.app.version >= (4, 5), reason="this Blender reads text FBX")
def test_a_blender_that_cannot_read_text_says_so(ops, tmp_path):
    with pytest.raises(RuntimeError, match=r"a\.fbx: it is a text .* Blender 4\.5 or later"):
        ops.import_file(filepath=str(fbx(tmp_path)))


@once
def test_a_damaged_text_file_gets_one_line(tmp_path):
    file = fbx(tmp_path, {"DiffuseColor": RED}, ["DiffuseColor"], COLORS.format("", "0.5," * 8))
    whole, chance, refused = file.read_text(), random.Random(1), 0
    file.write_text(whole[: len(whole) // 2])
    with pytest.raises(InputError, match=r"^a\.fbx: line \d+: the file is cut short"):
        formats.read(file)
    for _ in range(300):
        at = chance.randrange(len(whole))
        file.write_text(whole[:at] + chance.choice('{}",:*-.9x\n') + whole[at + 2 :])
        try:
            formats.read(file)
        except InputError as error:
            refused += 1
            assert str(error).startswith("a.fbx: ") and "\n" not in str(error)
    assert refused > 50


def test_our_own_export_keeps_its_tint_its_shininess_and_its_paint(ops, tmp_path):
    (tmp_path / "checker.png").write_bytes(CHECKER)
    tinted = Material(
        diffuse=RED, specular=RED, maps={"diffuse": Texture(tmp_path / "checker.png")}
    )
    kinds = {"Tinted": tinted, "Painted": Material(color_material="diffuse")}
    for name, described in kinds.items():
        bpy.ops.mesh.primitive_plane_add()
        bpy.context.object.name = name
        bpy.context.object.data.materials.append(materials.new(name, described))
        meshes.add_colors(bpy.context.object.data, (0.2, 0.4, 0.6, 1))
    materials.socket(bpy.data.materials["Tinted"], "shininess").default_value = 0.5
    ops.export_model(filepath=str(tmp_path / "ours.fbx"))
    read = formats.read(tmp_path / "ours.fbx").materials
    assert (read["Tinted"].diffuse, read["Tinted"].shininess) == (approx(RED), 0.5)
    assert (read["Tinted"].painted, read["Painted"].diffuse) == ((), (1, 1, 1))
    ops.import_file(filepath=str(tmp_path / "ours.fbx"))
    again = bpy.data.objects["Painted.001"]
    assert "diffuse" in materials.read(again.active_material).painted
    assert meshes.read(again.data).colors[0] == approx((0.2, 0.4, 0.6, 1))
