import codecs
import io
import re
import subprocess
import sys

import numpy as np
import pytest
from classic_shading import formats
from classic_shading.scene import InputError
from classic_shading.scene.transforms import move_points
from made_files import CHECKER, INSTANCE, PHONG, dae, dae_text
from PIL import Image
from pytest import approx

pytestmark = pytest.mark.once


def material(folder, *shader, **parts):
    return formats.read(dae(folder, *shader, **parts)).materials["Café"]


def corners(placed):
    return move_points(placed.to_world, placed.mesh.positions)


@pytest.mark.parametrize(("word", "model"), [("phong", "phong"), ("blinn", "blinn_phong")])
def test_a_glossy_shader_keeps_its_numbers(tmp_path, word, model):
    read = material(tmp_path, PHONG.replace("phong", word))
    assert (read.model, read.ambient, read.diffuse) == (model, (0.13, 0.25, 0.25), (0.5, 0.4, 0.3))
    assert (read.specular, read.emission, read.shininess) == ((0.6,) * 3, (0.1, 0, 0), 10)


def test_a_constant_shader_is_only_its_emission(tmp_path):
    read = material(tmp_path, "<constant><emission><color>1 0.5 0 1</color></emission></constant>")
    assert (read.emission, read.ambient, read.diffuse) == ((1, 0.5, 0), (0, 0, 0), (0, 0, 0))


@pytest.mark.parametrize(
    ("mode", "version", "amount", "alpha"),
    [
        ('opaque="A_ONE"', "1.4.1", 0.5, 0.8 * 0.5),
        ("", "1.4.1", 0.5, 0.8 * 0.5),
        ('opaque="RGB_ZERO"', "1.4.1", 0.5, 1 - 0.5 * (0.212671 + 0.715160 / 2)),
        ("", "1.4.0", 0.5, 1 - 0.5 * (0.212671 + 0.715160 / 2)),
        ('opaque="A_ONE"', "1.4.1", 0, 0),
        ("", "1.4.0", 0, 1),
        ('opaque="A_ZERO"', "1.5.0", 0.5, 1 - 0.8 * 0.5),
        ('opaque="RGB_ONE"', "1.5.0", 0.5, 0.5 * (0.212671 + 0.715160 / 2)),
        ('opaque="a_zero"', "1.5.0", 0, 1),
    ],
)
def test_transparency_follows_the_specification(tmp_path, mode, version, amount, alpha):
    shader = f"""<lambert><transparent {mode}><color>1 0.5 0 0.8</color></transparent>
    <transparency><float>{amount}</float></transparency></lambert>"""
    assert material(tmp_path, shader, version=version).alpha == approx(alpha)


@pytest.mark.parametrize(
    ("mode", "how"),
    [
        ("A_ONE", ("alpha", 0, 1)),
        ("RGB_ZERO", ("luminance", 1, -1)),
        ("RGB_ONE", ("luminance", 0, 1)),
    ],
)
def test_a_texture_is_found_through_its_sampler(tmp_path, mode, how):
    (tmp_path / "old wood.png").write_bytes(CHECKER)
    image = '<texture texture="sampler" texcoord="UV"/>'
    read = material(
        tmp_path,
        f"""<lambert><diffuse>{image}</diffuse>
        <transparent opaque="{mode}">{image}</transparent></lambert>""",
        libraries="""<library_images><image id="image">
        <init_from>file:///C:/art/Old%20Wood.png</init_from></image></library_images>""",
        parameters="""<newparam sid="surface"><surface type="2D"><init_from>image</init_from>
        </surface></newparam><newparam sid="sampler"><sampler2D><source>surface</source>
        <wrap_s>MIRROR</wrap_s><magfilter>NEAREST</magfilter></sampler2D></newparam>""",
    )
    color, alpha = read.maps["diffuse"], read.maps["alpha"]
    assert (color.path, read.diffuse) == (tmp_path / "old wood.png", (1, 1, 1))
    assert (color.wraps, color.filter) == (("mirror", "repeat"), "nearest")
    assert (alpha.channel, alpha.base, alpha.gain) == how


def test_lights_keep_their_reach_when_centimetres_become_metres(tmp_path):
    falloff = """<constant_attenuation>1</constant_attenuation>
    <linear_attenuation>0.01</linear_attenuation>
    <quadratic_attenuation>0.0004</quadratic_attenuation>"""
    cone = "<falloff_angle>60</falloff_angle><falloff_exponent>7</falloff_exponent>"
    kinds = {"ambient": "", "directional": "", "point": "", "spot": falloff + cone}
    lights = "".join(
        f'<light id="{kind}"><technique_common><{kind}><color>1 0.5 0</color>{more}</{kind}>'
        "</technique_common></light>"
        for kind, more in kinds.items()
    )
    nodes = "".join(
        f'<node><translate>100 200 300</translate><instance_light url="#{kind}"/></node>'
        for kind in kinds
    )
    asset = '<unit meter="0.01"/><up_axis>Z_UP</up_axis>'
    file = dae(
        tmp_path, nodes=nodes, libraries=f"<library_lights>{lights}</library_lights>", asset=asset
    )
    scene = formats.read(file)
    ambient, sun, point, spot = scene.lights
    assert [each.kind for each in scene.lights] == list(kinds)
    assert (ambient.ambient, scene.lighting.ambient) == ((1, 0.5, 0), (0, 0, 0))
    assert sun.position == approx((0, 1, 0, 0))
    assert (point.position, point.attenuation) == (approx((1, 3, -2, 1)), (1, 0, 0))
    assert (spot.attenuation, spot.spot_direction) == (approx((1, 1, 4)), approx((0, -1, 0)))
    assert (spot.spot_cutoff, spot.spot_exponent) == (30, 7)


@pytest.mark.parametrize(
    ("optics", "key", "value"),
    [
        ("<perspective><xfov>90</xfov>{}</perspective>", "fov_y", 53.130102),
        ("<orthographic><ymag>3</ymag>{}</orthographic>", "ortho_height", 6),
    ],
)
def test_a_camera_looks_where_its_lookat_says(tmp_path, optics, key, value):
    optics = optics.format("<aspect_ratio>2</aspect_ratio><znear>1</znear><zfar>50</zfar>")
    camera = f"""<camera id="c"><optics>
    <technique_common>{optics}</technique_common></optics></camera>"""
    node = '<node><lookat>4 0 3 0 0 0 0 1 0</lookat><instance_camera url="#c"/></node>'
    scene = formats.read(
        dae(tmp_path, nodes=node, libraries=f"<library_cameras>{camera}</library_cameras>")
    )
    assert (scene.camera.eye, scene.camera.target) == (approx((4, 0, 3)), approx((3.2, 0, 2.4)))
    assert (getattr(scene.camera, key), scene.size) == (approx(value), (1024, 512))


def test_instances_share_a_mesh_and_are_placed_through_their_parents(tmp_path):
    part = f'<node id="outer"><node id="part"><scale>2 2 2</scale>{INSTANCE}</node></node>'
    nodes = """<node><instance_node url="#part"/></node>
    <node><translate>5 0 0</translate><rotate>0 0 3 90</rotate>
    <instance_node url="#part"/></node>"""
    file = dae(tmp_path, nodes=nodes, libraries=f"<library_nodes>{part}</library_nodes>")
    first, second = formats.read(file).objects
    assert first.mesh is second.mesh
    assert corners(second)[0] == approx((7, -2, 0), abs=1e-5)


@pytest.mark.parametrize(
    ("axis", "up"), [("X_UP", (1, 0, 0)), ("Y_UP", (0, 1, 0)), ("Z_UP", (0, 0, 1))]
)
def test_the_up_axis_becomes_y(tmp_path, axis, up):
    (placed,) = formats.read(dae(tmp_path, asset=f"<up_axis>{axis}</up_axis>")).objects
    assert move_points(placed.to_world, up) == approx((0, 1, 0))
    assert np.linalg.det(placed.to_world) == approx(1)


def test_a_skin_shows_at_rest_and_is_said_to_be_left_out(tmp_path):
    libraries = """<library_animations><animation/></library_animations>
    <library_controllers><controller id="skin"><skin source="#quad">
    <bind_shape_matrix>1 0 0 9 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>
    </skin></controller></library_controllers>"""
    instance = INSTANCE.replace("instance_geometry", "instance_controller").replace(
        "#quad", "#skin"
    )
    scene = formats.read(dae(tmp_path, nodes=f"<node>{instance}</node>", libraries=libraries))
    assert corners(scene.objects[0])[0] == approx((8, -1, 0))
    assert scene.objects[0].mesh.materials == ("Café",)
    assert "animation is left out" in scene.warnings[0]
    assert "skins are left out" in scene.warnings[1]


TEXT = dae_text()


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.replace("utf-8", "mac-roman").encode("mac-roman"),
        TEXT.replace("utf-8", "utf-16").encode(),
        ("\r\n" + TEXT).replace("0.", "0,").encode(),
        TEXT.replace(' xmlns="http://www.collada.org/2005/11/COLLADASchema"', "").encode(),
    ],
    ids=["mark", "utf-16", "declared", "misdeclared", "decimal commas", "no namespace"],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "b.dae").write_bytes(data)
    assert formats.read(tmp_path / "b.dae").materials == formats.read(dae(tmp_path)).materials


def tool(name):
    return f"<contributor><authoring_tool>{name}</authoring_tool></contributor>"


def read_text(folder, text):
    (folder / "b.dae").write_text(text, encoding="utf-8")
    return formats.read(folder / "b.dae")


GLASS = """<lambert><transparent><color>1 1 1 1</color></transparent>
<transparency><float>{}</float></transparency></lambert>"""


@pytest.mark.parametrize(
    ("exporter", "others", "alpha"),
    [
        ("Google SketchUp 6.4.112", [], 0.2),
        ("Google SketchUp 7.0", [], 0.2),
        ("Google SketchUp 8.0.3117", [], 0.8),
        ("SketchUp 17.2.2555", [], 0.8),
        ("a modeller", [0], 0.2),
        ("a modeller", [0, 1], 0.8),
    ],
)
def test_a_reversed_transparency_is_told_by_the_exporter_or_by_a_zero(
    tmp_path, exporter, others, alpha
):
    libraries = "".join(
        f"""<library_effects><effect id="e{each}"><profile_COMMON><technique sid="t">
        {GLASS.format(each)}</technique></profile_COMMON></effect></library_effects>
        <library_materials><material id="m{each}"><instance_effect url="#e{each}"/></material>
        </library_materials>"""
        for each in others
    )
    file = dae(tmp_path, GLASS.format(0.8), asset=tool(exporter), libraries=libraries)
    alphas = {name: each.alpha for name, each in formats.read(file).materials.items()}
    assert alphas == {"Café": approx(alpha)} | {f"m{each}": 1 for each in others}


def test_an_a_zero_image_is_opaque_where_its_alpha_is_zero(tmp_path):
    (tmp_path / "a.png").write_bytes(CHECKER)
    shader = (
        '<lambert><transparent opaque="A_ZERO"><texture texture="a.png"/></transparent></lambert>'
    )
    image = material(tmp_path, shader).maps["alpha"]
    assert np.asarray(Image.open(io.BytesIO(image.data))).tolist() == [[0, 195], [55, 0]]


@pytest.mark.parametrize("given", [0.05, 0.2, 0.5])
def test_a_small_blinn_shininess_gives_the_width_of_blinns_distribution(tmp_path, given):
    shader = PHONG.replace("<float>10", f"<float>{given}")
    cosine = 0.5 ** (1 / material(tmp_path, shader.replace("phong", "blinn")).shininess)
    assert (given**2 / (cosine**2 * (given**2 - 1) + 1)) ** 2 == approx(0.5)
    assert material(tmp_path, shader).shininess == 128 * given


@pytest.mark.parametrize("word", ["phong", "blinn"])
def test_no_shininess_below_1_whitens_the_lit_side(tmp_path, word):
    for given in (1e-6, 0.01, 0.85, 0.999):
        shader = PHONG.replace("<float>10", f"<float>{given:f}").replace("phong", word)
        assert 0.7071 ** material(tmp_path, shader).shininess <= 0.25


@pytest.mark.parametrize("place", ['<input semantic="POSITION"', '<input semantic="NORMAL"'])
def test_vertex_colours_multiply_the_material(tmp_path, place):
    offset = 'offset="0"' * ("NORMAL" in place)
    scene = read_text(
        tmp_path, TEXT.replace(place, f'<input semantic="COLOR" source="#point" {offset}/>{place}')
    )
    read = scene.materials["Café"]
    assert (read.painted, read.color_multiplies) == (("ambient", "diffuse", "alpha"), True)
    assert scene.objects[0].mesh.colors[2].tolist() == [1, 1, 0, 1]


BOTH_SIDES = (
    '<extra><technique profile="GOOGLEEARTH"><double_sided>{}</double_sided></technique></extra>'
)


@pytest.mark.parametrize("end", ["</profile_COMMON>", "</geometry>"])
def test_double_sided_has_several_spellings(tmp_path, end):
    for word in ("1", " true ", "TRUE", "1.0", "<bool>true</bool>", "0", "false", ""):
        scene = read_text(tmp_path, TEXT.replace(end, BOTH_SIDES.format(word) + end))
        assert scene.lighting.two_sided == (word not in ("0", "false", ""))


def test_indices_and_keywords_have_several_spellings(tmp_path):
    text = dae_text(asset="<up_axis>z_up</up_axis>").replace("2 0 3 0<", "2.0 0.000 3. 0<")
    text = text.replace('offset="1"', 'offset="1.0"').replace("<vcount>4", "<vcount>4.0")
    (placed,) = read_text(tmp_path, text).objects
    assert corners(placed)[placed.mesh.corners[2:]] == approx(np.array([[1, 0, -1], [-1, 0, -1]]))


@pytest.mark.parametrize(
    ("exporter", "faces", "both_sides", "culled"),
    [
        ("SketchUp 17", "0 1 2  2 1 0  0 2 3  0 1 3  1 2 3", 0, True),
        ("SketchUp 17", "0 1 2  2 1 0  0 2 3  0 1 3  1 2 3", 1, False),
        ("SketchUp 17", "0 1 2  0 2 3", 0, False),
        ("a modeller", "0 1 2  2 1 0  0 2 3  0 1 3  1 2 3", 0, False),
        ("a modeller", "0 1 2  0 2 3  3 2 1  3 1 0", 1, True),
    ],
)
def test_a_material_is_culled_where_faces_are_paired(tmp_path, exporter, faces, both_sides, culled):
    triangles = f"""<triangles material="slot">
    <input semantic="VERTEX" source="#corners" offset="0"/><p>{faces}</p></triangles>"""
    text = re.sub("(?s)<polylist.*</polylist>", triangles, dae_text(asset=tool(exporter)))
    text = text.replace("</effect>", BOTH_SIDES.format(both_sides) + "</effect>")
    assert read_text(tmp_path, text).materials["Café"].cull_back == culled


EMPTY = {
    "<library_effects>": [
        '<library_lights><light id="a"><technique_common><spot/></technique_common></light>'
        "</library_lights>",
        '<library_cameras><camera id="a"><optics/></camera></library_cameras>',
        '<library_images><image id="a"/></library_images>',
        '<library_controllers><controller id="a"/></library_controllers>',
        "<library_nodes><node/></library_nodes>",
    ],
    "</library_effects>": ['<effect id="a"><profile_COMMON><technique/></profile_COMMON></effect>'],
    "</library_materials>": [
        '<material id="a"/>',
        '<material id="a"><instance_effect url="#nothing"/></material>',
    ],
    "</library_geometries>": ['<geometry id="a"><mesh><vertices/></mesh></geometry>'],
    "</library_visual_scenes>": ['<visual_scene id="a"/>'],
    "</asset>": ["<unit/><up_axis/><created/><contributor/>"],
    "</phong>": ["<reflective><color/></reflective><reflectivity><float/></reflectivity>"],
    "</mesh>": [
        '<source id="a"><float_array count="0"/><technique_common><accessor source="#a"/>'
        "</technique_common></source>",
        '<triangles count="0" material="slot"/>',
    ],
    "</node>": ["<matrix/><instance_light/><instance_camera/><node/><extra/>"],
    "</technique_common></bind_material>": ["<instance_material/>"],
}


def test_an_empty_element_that_nothing_uses_changes_nothing(tmp_path):
    plain = read_text(tmp_path, TEXT)
    for before, elements in EMPTY.items():
        for each in elements:
            assert before in TEXT
            scene = read_text(tmp_path, TEXT.replace(before, each + before))
            assert (scene.materials, scene.warnings) == (plain.materials, ()), each
            assert corners(scene.objects[0]) == approx(corners(plain.objects[0]))


def test_an_empty_element_that_is_used_is_named_and_left_out(tmp_path):
    nodes = f'<node>{INSTANCE}<instance_light url="#lamp"/></node>'
    text = dae_text(nodes=nodes, libraries='<library_lights><light id="lamp"/></library_lights>')
    scene = read_text(tmp_path, text.replace('<instance_effect url="#fx"/>', ""))
    assert scene.objects[0].mesh.materials == ("Default",)
    assert '"#paint" is empty' in scene.warnings[0] and '"#lamp" is empty' in scene.warnings[1]


DOUBLING = "".join(
    f'<node id="n{i}"><instance_node url="#n{i + 1}"/><instance_node url="#n{i + 1}"/></node>'
    for i in range(40)
)
BAD = {
    "the file is empty": "",
    "line 1: bad XML": "solid cube",
    "cut short": TEXT[:900],
    "not COLLADA": "<svg/>",
    "declares an XML entity": '<!DOCTYPE a [<!ENTITY b "b"><!ENTITY c "&b;&b;">]><a>&c;</a>',
    "nested more than 200 deep": dae_text(nodes="<node>" * 300 + "</node>" * 300),
    "holds itself": dae_text(nodes='<node id="a"><instance_node url="#a"/></node>'),
    "more than 100,000 nodes": dae_text(nodes=DOUBLING + '<node id="n40"/>'),
    "damaged": TEXT.replace("2 0 3 0", "2 0 9 0"),
    "indices count from 0": TEXT.replace("2 0 3 0", "2 0 -1 0"),
    "need 5 corners": TEXT.replace("<vcount>4", "<vcount>5"),
    "positions must be finite": TEXT.replace("-1.0", "NaN"),
    'material "Café": shininess is -3': TEXT.replace("<float>10", "<float>-3"),
    "the unit is 0": dae_text(asset='<unit meter="0"/>'),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_gets_one_line(tmp_path, cause):
    (tmp_path / "bad.dae").write_text(BAD[cause], encoding="utf-8")
    with pytest.raises(InputError, match=rf"^bad\.dae: .*{cause}.*\Z"):
        formats.read(tmp_path / "bad.dae")


def test_pycollada_is_not_loaded_until_a_file_is_read(tmp_path):
    steps = (
        "import sys, classic_shading.formats",
        "print('collada' in sys.modules)",
        "classic_shading.formats.read(sys.argv[1])",
        "print('collada' in sys.modules)",
    )
    command = [sys.executable, "-c", "\n".join(steps), dae(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == ["False", "True"], done.stderr
