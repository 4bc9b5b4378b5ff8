"""Rewriting a COLLADA tree into the strict form that pycollada accepts.

Real exporters write empty elements, broken references and other spellings of values, and pycollada
refuses a whole file for any one of them. Each step here yields a warning for what it leaves out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

from ...scene.errors import InputError, shown

_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_NUMBER_LIST = re.compile(r"[-+\d\s,.eE]+")
_POINT_ZERO = re.compile(r"\.0*+(?!\S)")
_NOT_NUMBERS = ("init_from", "source", "Name_array", "IDREF_array")
_UPPER_CASE = ("up_axis", "wrap_s", "wrap_t", "magfilter")
_FACES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_SEMANTICS = ("VERTEX", "POSITION", "NORMAL", "TEXCOORD", "COLOR")
_TRANSFORMS = ("translate", "rotate", "scale", "matrix", "lookat")
_SHADERS = ("constant", "lambert", "phong", "blinn")
# An element with no content and only these attributes says nothing, unless its tag is enough.
_LABELS = {"id", "sid", "name", "count", "profile", "version"}
_MEANT_WHEN_EMPTY = (*_SHADERS, "node", "param", "animation")


def tidy(root: Element) -> Iterator[str]:
    """Change the tree in place. Its tags have no namespace."""
    _respell_values(root)
    yield from _replace_controllers(root)
    _drop_empty(root)
    _drop_unused(root)
    yield from _tidy_meshes(root)
    yield from _tidy_materials(root)
    yield from _tidy_effects(root)
    yield from _tidy_nodes(root)


def _drop(parent: Element, children: list[Element]) -> bool:
    """Remove these children. Return whether there were any."""
    unwanted = set(children)
    parent[:] = [each for each in parent if each not in unwanted]
    return bool(children)


def _drop_empty(parent: Element) -> None:
    """Remove the elements that say nothing, and those that hold only such elements."""
    empty = []
    for each in parent:
        _drop_empty(each)
        has_content = len(each) or (each.text or "").strip() or each.attrib.keys() - _LABELS
        if not (has_content or each.tag in _MEANT_WHEN_EMPTY):
            empty.append(each)
    _drop(parent, empty)


def _drop_unused(root: Element) -> None:
    """Remove the library entries and the arrays that nothing refers to, as they may be damaged."""
    referring = (each for each in root.iter() if each.tag != "accessor")
    used = {each.get(key, "")[1:] for each in referring for key in ("url", "source")}
    for kind in ("geometries", "lights", "cameras", "effects"):
        for library in root.findall(f"library_{kind}"):
            _drop(library, [each for each in library if each.get("id") not in used])
    for mesh in root.iter("mesh"):
        _drop(mesh, [each for each in mesh.findall("source") if each.get("id") not in used])


def _respell_values(root: Element) -> None:
    """Put each value in its standard spelling.

    Exporters on a French or German system write decimal commas. Others write "true" for 1, "2.0"
    for an index, or a keyword in lower case.
    """
    for each in root.iter():
        text = each.text or ""
        if each.tag in ("init_from", "source"):
            each.text = text.strip()
        if each.tag in _UPPER_CASE:
            each.text = text.strip().upper()
        if each.tag == "double_sided":
            word = "".join(each.itertext()).strip().lower()
            each[:], each.text = [], "1" if re.fullmatch(r"true|yes|on|1([.,]0*)?", word) else "0"
        for key in each.attrib.keys() & {"opaque", "semantic"}:
            each.set(key, each.attrib[key].strip().upper())
        for key in each.attrib.keys() & {"offset", "set", "count", "stride"}:
            each.set(key, _POINT_ZERO.sub("", each.attrib[key]))
        if "," in text and each.tag not in _NOT_NUMBERS and _NUMBER_LIST.fullmatch(text):
            each.text = _DECIMAL_COMMA.sub(".", text)
        if each.tag in ("p", "vcount") and each.text:
            each.text = _POINT_ZERO.sub("", each.text)
        if each.tag == "unit":
            each.attrib = {"name": "unit", "meter": each.get("meter", "1").replace(",", ".")}
            if not _NUMBER_LIST.fullmatch(each.attrib["meter"]):
                raise InputError(f"the unit is {shown(each.get('meter'))}; it must be a number")
        # pycollada would turn these into zeros.
        if each.tag == "float_array" and re.search(r"(?i)nan|#", text):
            each.text = re.sub(r"(?i)\S*(nan|#)\S*", "inf", text)


def _replace_controllers(root: Element) -> Iterator[str]:
    """Replace each skin or morph by the mesh that it deforms, at rest."""
    if root.find("library_animations/animation") is not None:
        yield "its animation is left out"
    controllers = {f"#{each.get('id')}": each for each in root.iter("controller")}
    for instance in list(root.iter("instance_controller")):
        url, matrix = instance.get("url", ""), None
        for _ in range(2):  # A skin may bend a morph.
            for bend in controllers.get(url, ()):
                if bend.tag in ("skin", "morph"):
                    url = bend.get("source", "")
                    matrix = bend.findtext("bind_shape_matrix") or matrix
                    yield f"its {bend.tag}s are left out, so those meshes are at rest"
        bindings = instance.findall("bind_material")
        instance.clear()
        instance.tag = "node"
        if matrix:
            SubElement(instance, "matrix").text = matrix
        SubElement(instance, "instance_geometry", url=url).extend(bindings)
    _drop(root, root.findall("library_animations") + root.findall("library_controllers"))


def _tidy_meshes(root: Element) -> Iterator[str]:
    """Keep only faces, and only those that have indices."""
    for geometry in root.iter("geometry"):
        mesh = geometry.find("mesh")
        if mesh is None:
            yield "its splines are left out"
            mesh = SubElement(geometry, "mesh")
        if _drop(mesh, mesh.findall("lines") + mesh.findall("linestrips")):
            yield "its lines are left out"
        for faces in [each for each in mesh if each.tag in _FACES]:
            for holed in faces.findall("ph"):
                yield "the holes in its polygons are filled"
                faces.extend(holed.findall("p"))
            _drop(faces, [each for each in faces.findall("p") if not (each.text or "").strip()])
            for each in faces.findall("input"):
                # pycollada ignores a TANGENT, but counts its place among the indices.
                if each.get("semantic") not in _SEMANTICS:
                    each.set("semantic", "TANGENT")
        _drop(mesh, [each for each in mesh if each.tag in _FACES and each.find("p") is None])
        if not any(each.tag in _FACES for each in mesh):
            mesh[:] = []


def _tidy_materials(root: Element) -> Iterator[str]:
    """Remove the materials that have no effect. Their faces get the default material."""
    effects = {f"#{each.get('id')}" for each in root.iter("effect")}
    bound = {each.get("target") for each in root.iter("instance_material")}
    kept = set()
    for library in root.findall("library_materials"):
        library[:] = [
            each
            for each in library.findall("material")
            if any(used.get("url") in effects for used in each.findall("instance_effect"))
        ]
        kept |= {f"#{each.get('id')}" for each in library}
    for target in sorted(filter(None, bound - kept)):
        yield f"material {shown(target)} is empty or is not in the file, so it is plain grey"


def _tidy_effects(root: Element) -> Iterator[str]:
    """Resolve each effect's parameters, and give each effect a shader of the common profile.

    A <texture> becomes a <map> element that names its image file, beside a white colour.
    """
    images = {
        each.get("id"): (each.findtext("init_from/ref") or each.findtext("init_from") or "").strip()
        for each in root.iter("image")
    }
    _drop(root, root.findall("library_images"))
    for effect in root.iter("effect"):
        parameters = {each.get("sid"): each for each in effect.iter("newparam")}
        for holder in list(effect.iter()):
            for reference in holder.findall("param"):
                named = parameters.get(reference.get("ref"), Element(""))
                values = [each for each in named if each.tag.startswith("float")]
                if values:
                    reference.tag = "float" if values[0].tag == "float" else "color"
                    reference.text = values[0].text
            for texture in holder.findall("texture"):
                _name_file(texture, parameters, images)
                # pycollada would refuse the whole file for one image that is not there.
                holder.remove(texture)
                SubElement(holder, "color").text = "1 1 1 1"
                texture.tag = "map"
                holder.append(texture)
        for holder in list(effect.iter()):
            _drop(holder, holder.findall("newparam") + holder.findall("image"))
        technique = effect.find("profile_COMMON/technique")
        if technique is None or not any(each.tag in _SHADERS for each in technique):
            yield f"effect {shown(effect.get('id'))} has no common shader, so it is plain grey"
            _drop(effect, effect.findall("profile_COMMON"))
            technique = SubElement(SubElement(effect, "profile_COMMON"), "technique")
            SubElement(
                SubElement(SubElement(technique, "lambert"), "diffuse"), "color"
            ).text = "0.8 0.8 0.8"
        for shader in technique:
            _drop(shader, [each for each in shader if not len(each)])


def _name_file(
    texture: Element, parameters: dict[str | None, Element], images: dict[str | None, str]
) -> None:
    """Follow a texture through its sampler and its surface, if it has them, to its image file."""
    name = texture.get("texture")
    sampler = parameters.get(name, Element(""))
    surface = parameters.get(sampler.findtext("sampler2D/source"), sampler)
    newer = sampler.find("sampler2D/instance_image")
    name = surface.findtext("surface/init_from") or name
    name = name if newer is None else newer.get("url", "")[1:]
    texture.set("file", images.get(name) or name or "")
    texture.extend(sampler.findall("sampler2D/*"))


def _tidy_nodes(root: Element) -> Iterator[str]:
    """Remove references to what is not in the file, and the kinds of node that are not read."""
    scenes = {f"#{each.get('id')}" for each in root.iter("visual_scene")}
    for chosen in root.findall("scene"):
        _drop(chosen, [each for each in chosen if each.get("url") not in scenes])
    for scene in root.iter("visual_scene"):
        scene[:] = scene.findall("node")
    known = {
        f"#{each.get('id')}"
        for kind in ("geometry", "material", "light", "camera", "node")
        for each in root.iter(kind)
    }
    for bindings in root.iterfind(".//bind_material/technique_common"):
        _drop(bindings, [each for each in bindings if each.get("target") not in known])
    for node in root.iter("node"):
        lost = [each for each in node if each.get("url") and each.get("url") not in known]
        for each in lost:
            yield f"{shown(each.get('url'))} is empty or is not in the file, and is left out"
        if _drop(node, node.findall("skew")):
            yield "its skews are left out"
        kept = ("node", "instance_geometry", "instance_light", "instance_camera", "instance_node")
        _drop(node, lost + [each for each in node if each.tag not in (*kept, *_TRANSFORMS)])
        for each in node.findall("instance_node"):
            # pycollada finds only top-level nodes, so the reader follows these itself.
            each.tag, each.attrib = "node", {"instance": each.get("url", "")[1:]}
            each[:] = []
