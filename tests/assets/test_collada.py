import codecs
import subprocess
import sys

import numpy as np
import pytest
from classic_shading import formats
from classic_shading.scene import InputError
from classic_shading.scene.transforms import move_points
from made_files import CHECKER, INSTANCE, PHONG, dae, dae_text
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
    ],
)
def test_transparency_follows_the_specification(tmp_path, mode, version, amount, alpha):
    shader = f"""<lambert><transparent {mode}><color>1 0.5 0 0.8</color></transparent>
    <transparency><float>{amount}</float></transparency></lambert>"""
    assert material(tmp_path, shader, version=version).alpha == approx(alpha)


@pytest.mark.parametrize(
    ("mode", "how"), [("A_ONE", ("alpha", 0, 1)), ("RGB_ZERO", ("luminance", 1, -1))]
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


def test_pycollada_is_not_loaded_until_a_file_is_read():
    code = "import sys, classic_shading.formats; sys.exit('collada' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
