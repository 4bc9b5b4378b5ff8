"""Small COLLADA, glTF and FBX files, written out by hand."""

import base64
import copy
import io
import json
import struct

import numpy as np
from PIL import Image

QUAD = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], "<f4")


def png(*rows):
    """An image of these RGB or RGBA rows, top row first."""
    stream = io.BytesIO()
    Image.fromarray(np.array(rows, np.uint8)).save(stream, "PNG")
    return stream.getvalue()


CHECKER = png([(255, 0, 0, 255), (0, 255, 0, 60)], [(0, 0, 255, 200), (200, 200, 200, 255)])


def gltf_json(materials=({"name": "Paint"},), **more):
    """A quad for each material, side by side, and the buffer that holds it and one image."""
    arrays = [
        QUAD,
        np.tile(np.array([0, 0, 1], "<f4"), (4, 1)),
        np.array([[0, 1], [1, 1], [1, 0], [0, 0]], "<f4"),
        np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]], "<f4"),
        np.array([[0], [1], [2], [0], [2], [3]], "<u4"),
    ]
    pieces = [each.tobytes() for each in arrays] + [CHECKER]
    starts = np.cumsum([0, *map(len, pieces)]).tolist()
    kinds = {1: "SCALAR", 2: "VEC2", 3: "VEC3"}
    root = {
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": starts[-1]}],
        "bufferViews": [
            {"buffer": 0, "byteOffset": start, "byteLength": len(each)}
            for start, each in zip(starts, pieces, strict=False)
        ],
        "accessors": [
            {
                "bufferView": index,
                "componentType": 5126 if each.dtype.kind == "f" else 5125,
                "count": len(each),
                "type": kinds[each.shape[1]],
            }
            for index, each in enumerate(arrays)
        ],
        "images": [{"bufferView": 5, "mimeType": "image/png", "name": "checker"}],
        "textures": [{"source": 0}],
        "materials": copy.deepcopy(list(materials)),
        "meshes": [],
        "nodes": [],
    }
    for index, material in enumerate(materials):
        attributes = {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}
        attributes |= {"COLOR_0": 3} if "painted" in material.get("name", "") else {}
        primitive = {"attributes": attributes, "indices": 4, "material": index}
        root["meshes"].append({"primitives": [primitive]})
        root["nodes"].append({"mesh": index, "translation": [2.2 * index, 0, 0]})
    root["nodes"] += more.pop("nodes", [])
    return root | more, b"".join(pieces)


def write_gltf(path, root, data):
    """As a .gltf with its data inside, or as a binary file."""
    if path.suffix == ".gltf":
        uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
        root = root | {"buffers": [root["buffers"][0] | {"uri": uri}]}
        path.write_text(json.dumps(root, indent=1, ensure_ascii=False), encoding="utf-8")
        return path
    text = json.dumps(root).encode()
    text, data = text + b" " * (-len(text) % 4), data + b"\0" * (-len(data) % 4)
    path.write_bytes(
        struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON")
        + text
        + struct.pack("<I4s", len(data), b"BIN\0")
        + data
    )
    return path


def gltf(path, *materials, **more):
    return write_gltf(path, *gltf_json(materials or ({"name": "Paint"},), **more))


PHONG = """<phong>
<emission><color>0.1 0 0 1</color></emission><ambient><color>0.13 0.25 0.25 1</color></ambient>
<diffuse><color>0.5 0.4 0.3 1</color></diffuse><specular><color>0.6 0.6 0.6 1</color></specular>
<shininess><float>10</float></shininess></phong>"""
INSTANCE = """<instance_geometry url="#quad"><bind_material><technique_common>
<instance_material symbol="slot" target="#paint"/>
</technique_common></bind_material></instance_geometry>"""


def _source(name, letters, numbers):
    names = "".join(f'<param name="{each}" type="float"/>' for each in letters)
    return f"""<source id="{name}"><float_array id="{name}s">{numbers}</float_array>
<technique_common><accessor source="#{name}s" stride="{len(letters)}">{names}</accessor>
</technique_common></source>"""


def dae_text(shader=PHONG, nodes=None, libraries="", asset="", parameters="", version="1.4.1"):
    nodes = f'<node name="Quad">{INSTANCE}</node>' if nodes is None else nodes
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="{version}">
<asset>{asset}</asset>{libraries}
<library_effects><effect id="fx"><profile_COMMON>{parameters}
<technique sid="common">{shader}</technique></profile_COMMON></effect></library_effects>
<library_materials><material id="paint" name="Café"><instance_effect url="#fx"/></material>
</library_materials>
<library_geometries><geometry id="quad"><mesh>
{_source("point", "XYZ", "-1.0 -1 0 1 -1 0 1 1 0 -1 1 0")}
{_source("normal", "XYZ", "0 0 1")}
{_source("uv", "ST", "0 0 1 0 1 1 0 1")}
<vertices id="corners"><input semantic="POSITION" source="#point"/></vertices>
<polylist material="slot" count="1"><input semantic="VERTEX" source="#corners" offset="0"/>
<input semantic="NORMAL" source="#normal" offset="1"/>
<input semantic="TEXCOORD" source="#uv" offset="0" set="0"/>
<vcount>4</vcount><p>0 0 1 0 2 0 3 0</p></polylist></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="scene">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#scene"/></scene>
</COLLADA>
"""


def dae(folder, *shader, **parts):
    (folder / "a.dae").write_text(dae_text(*shader, **parts), encoding="utf-8")
    return folder / "a.dae"


def fbx_properties(values):
    def text(value):
        return ",".join(map(str, value)) if isinstance(value, tuple) else value

    lines = (f'P: "{key}", "Number", "", "A",{text(each)}\n' for key, each in values.items())
    return f"Properties70:  {{\n{''.join(lines)}}}"


def fbx(folder, material=None, textures=(), layers="", objects="", links="", creator="FBX SDK"):
    """A text FBX of a square, 2 m wide. `textures` names the properties that have an image."""
    (folder / "checker.png").write_bytes(CHECKER)
    for number, key in enumerate(textures, 100):
        objects += f"""Texture: {number}, "Texture::image", "" {{
            RelativeFilename: "checker.png"\n}}\n"""
        links += f'C: "OP",{number},30, "{key}"\n'
    (folder / "a.fbx").write_text(f"""; FBX 7.4.0 project file
FBXHeaderExtension:  {{
    FBXVersion: 7400
    Creator: "{creator}"
}}
GlobalSettings:  {{
    {fbx_properties({"UpAxis": 1, "FrontAxis": 2, "CoordAxis": 0, "UnitScaleFactor": 100})}
}}
Objects:  {{
    Geometry: 10, "Geometry::Square", "Mesh" {{
        Vertices: *12 {{
            a: -1,-1,0,1,-1,0,
1,1e0,0,-1,1,0
        }}
        PolygonVertexIndex: *4 {{
            a: 0,1,2,-4
        }}
        {layers}
    }}
    Model: 20, "Model::Square", "Mesh" {{
        Shading: T
    }}
    Material: 30, "Material::Paint", "" {{
        ShadingModel: "phong"
        {fbx_properties(material or {})}
    }}
    {objects}
}}
Connections:  {{
    ;Model::Square, Model::RootNode
    C: "OO",20,0
    C: "OO",10,20
    C: "OO",30,20
    {links}
}}
""")
    return folder / "a.fbx"
