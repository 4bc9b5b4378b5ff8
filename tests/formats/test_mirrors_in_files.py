"""Mirrors and glass in MTL and COLLADA files."""

import pytest
from classic_shading import formats
from classic_shading.formats.mtl import writer
from classic_shading.scene import Scene, presets

pytestmark = pytest.mark.once

COLLADA = """<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_effects><effect id="e"><profile_COMMON><technique sid="t"><phong>
<diffuse><color>1 1 1 1</color></diffuse>
<reflective><color>0.5 0.5 0.5 1</color></reflective><reflectivity><float>0.4</float></reflectivity>
<transparent opaque="A_ONE"><color>1 1 1 1</color></transparent>
<transparency><float>0.25</float></transparency>
<index_of_refraction><float>1.33</float></index_of_refraction>
</phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m" name="m"><instance_effect url="#e"/></material>
</library_materials>
<library_geometries><geometry id="g"><mesh><source id="p">
<float_array id="a" count="9">0 0 0 1 0 0 0 1 0</float_array><technique_common>
<accessor source="#a" count="3" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="1" material="s"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p>
</triangles></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="w"><node id="n"><instance_geometry url="#g">
<bind_material><technique_common><instance_material symbol="s" target="#m"/></technique_common>
</bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#w"/></scene></COLLADA>"""


def rays_of(path, text):
    path.write_text(text, encoding="utf-8")
    (found,) = formats.read(path).materials.values()
    return pytest.approx(
        (found.traced, found.reflectivity, found.transmission, found.ior, found.alpha)
    )


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("illum 2\nNi 1.3\nTf 1 1 1", (False, 0, 0, 1.5, 1)),
        ("illum 3", (True, 0.2, 0, 1.5, 1)),
        ("illum 4\nd 0.3", (True, 0.2, 0, 1.5, 0.3)),
        ("illum 4\nTf 1 1 1\nNi 1.00", (False, 0, 0, 1.5, 1)),
        ("illum 5", (True, 0.2, 0, 1.5, 1)),
        ("illum 6\nNi 1.3\nTf 0.5", (True, 0.2, 0.4, 1.3, 1)),
        ("illum 7\nNi 9\nd 0.25", (True, 0.2, 0.6, 4, 1)),
    ],
)
def test_mtl_illumination_models(tmp_path, lines, expected):
    assert expected == rays_of(tmp_path / "a.mtl", f"newmtl m\nKs 0.2\nNs 50\n{lines}\n")


@pytest.mark.parametrize(("name", "shares"), [("mirror", (0.9, 0)), ("glass", (0.1, 0.9))])
def test_the_presets_go_out_to_mtl_and_come_back(tmp_path, name, shares):
    text, (warning,) = writer.text(Scene(materials={name: presets.TRACED[name]}), tmp_path)
    assert "highlight's strength changes" in warning
    assert rays_of(tmp_path / "a.mtl", text) == (True, *shares, 1.5, 1)


def test_collada_reflectivity_and_index_of_refraction(tmp_path):
    assert rays_of(tmp_path / "a.dae", COLLADA) == (True, 0.2, 0.75, 1.33, 1)
