"""A COLLADA file's XML: held to limits, and tidied of what real exporters write amiss."""

from __future__ import annotations

import codecs
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

import collada

from ...scene.errors import InputError, shown
from ..assets import MAX_DEPTH, MISREAD, read_bytes
from ..text import MEGABYTE, decode

MAX_BYTES = 256 * MEGABYTE
MAX_ELEMENTS = 2_000_000
NAMESPACE = "http://www.collada.org/2005/11/COLLADASchema"

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_NUMBER_LIST = re.compile(r"[-+\d\s,.eE]+")
_NOT_NUMBERS = ("init_from", "source", "Name_array", "IDREF_array")
_FACES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_SEMANTICS = ("VERTEX", "POSITION", "NORMAL", "TEXCOORD", "COLOR")
_TRANSFORMS = ("translate", "rotate", "scale", "matrix", "lookat")


def tag(name: str) -> str:
    return f"{{{NAMESPACE}}}{name}"


def find(element: Element, path: str) -> Element | None:
    return element.find(path, {"": NAMESPACE})


def text_of(element: Element, path: str) -> str:
    return element.findtext(path, "", {"": NAMESPACE}).strip()


def load(path: Path, notes: list[str]) -> collada.Collada:
    root = _parse(_decoded(read_bytes(path, MAX_BYTES), notes))
    if root.tag != "COLLADA":
        raise InputError(f"it is XML, but not COLLADA: it starts with <{root.tag[:40]}>")
    if not root.get("version", "1.4").startswith("1.4"):
        notes.append(f"it is COLLADA {shown(root.get('version'))}, and is read as 1.4")
    for tidy in (_numbers, _controllers, _meshes, _effects, _nodes):
        notes += tidy(root)
    root.set("xmlns", NAMESPACE)
    try:
        # pycollada sets arrays' shapes in a way that newer numpys warn of.
        with warnings.catch_warnings(action="ignore"):
            return collada.Collada(io.BytesIO(tostring(root, "utf-8")))
    except collada.DaeError as error:
        raise InputError(f"it is damaged: {shown(Exception(error.msg))}") from None
    except MISREAD:
        raise InputError(
            "it is damaged: an element is missing, or holds the wrong kind of value"
        ) from None


def _decoded(data: bytes, notes: list[str]) -> str:
    """Editors save in another encoding and leave the declaration, so UTF-8 is tried first."""
    declared = _DECLARED.match(data)
    try:
        data.decode()
    except UnicodeDecodeError:
        try:
            if declared and not codecs.lookup(declared[1].decode()).name.startswith("utf"):
                return data.decode(declared[1].decode()).lstrip()
        except (LookupError, UnicodeError):
            pass
    return decode(data, notes).lstrip()


def _parse(text: str) -> Element:
    """The tree, without namespaces."""
    parser, builder = expat.ParserCreate(), TreeBuilder()
    depth = count = 0

    def refuse(cause: str) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: {cause}")

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH:
            refuse(f"elements are nested more than {MAX_DEPTH} deep, which is the limit")
        if count > MAX_ELEMENTS:
            refuse(f"there are more than {MAX_ELEMENTS:,} elements, which is the limit")
        plain = {key: each for key, each in attributes.items() if ":" not in key and key != "xmlns"}
        builder.start(name.rpartition(":")[2], plain)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(":")[2])

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = lambda *_: refuse("it declares an XML entity; none is allowed")
    # A default is copied into each element, so it multiplies as an entity does.
    parser.AttlistDeclHandler = lambda *_: refuse("it declares XML attributes; none is allowed")
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        at_end = (
            depth
            and len(text.encode()) - parser.ErrorByteIndex < 200
            and "COLLADA>" not in text[-200:]
        )
        cause = "the file is cut short" if at_end else f"bad XML: {expat.ErrorString(error.code)}"
        raise InputError(f"line {error.lineno}: {cause}") from None
    return builder.close()


def _drop(parent: Element, children: list[Element]) -> bool:
    unwanted = set(children)
    parent[:] = [each for each in parent if each not in unwanted]
    return bool(children)


def _numbers(root: Element) -> Iterator[str]:
    """Exporters on a French or German system write decimal commas."""
    for each in root.iter():
        text = each.text or ""
        if each.tag in ("init_from", "source", "up_axis"):
            each.text = text.strip()
        if "," in text and each.tag not in _NOT_NUMBERS and _NUMBER_LIST.fullmatch(text):
            each.text = _DECIMAL_COMMA.sub(".", text)
        if each.tag == "unit":
            each.attrib = {"name": "unit", "meter": each.get("meter", "1").replace(",", ".")}
            if not _NUMBER_LIST.fullmatch(each.attrib["meter"]):
                raise InputError(f"the unit is {shown(each.get('meter'))}; it must be a number")
        # pycollada would turn these into zeros.
        if each.tag == "float_array" and re.search(r"(?i)nan|#", text):
            each.text = re.sub(r"(?i)\S*(nan|#)\S*", "inf", text)
    return iter(())


def _controllers(root: Element) -> Iterator[str]:
    """Each skin or morph gives way to the mesh that it bends."""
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


def _meshes(root: Element) -> Iterator[str]:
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
                # It still takes its place among the indices.
                if each.get("semantic") not in _SEMANTICS:
                    each.set("semantic", "TANGENT")
        _drop(mesh, [each for each in mesh if each.tag in _FACES and each.find("p") is None])


def _effects(root: Element) -> Iterator[str]:
    """A texture names its image through a sampler and a surface, or directly. Make it directly."""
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
        if technique is None:
            yield f"effect {shown(effect.get('id'))} is only a shader program, so it is plain grey"
            technique = SubElement(SubElement(effect, "profile_COMMON"), "technique")
            SubElement(
                SubElement(SubElement(technique, "lambert"), "diffuse"), "color"
            ).text = "0.8 0.8 0.8"
        for shader in technique:
            _drop(shader, [each for each in shader if not len(each)])


def _name_file(
    texture: Element, parameters: dict[str | None, Element], images: dict[str | None, str]
) -> None:
    name = texture.get("texture")
    sampler = parameters.get(name, Element(""))
    surface = parameters.get(sampler.findtext("sampler2D/source"), sampler)
    newer = sampler.find("sampler2D/instance_image")
    name = surface.findtext("surface/init_from") or name
    name = name if newer is None else newer.get("url", "")[1:]
    texture.set("file", images.get(name) or name or "")
    texture.extend(sampler.findall("sampler2D/*"))


def _nodes(root: Element) -> Iterator[str]:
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
            yield f"{shown(each.get('url'))} is not in the file, and is left out"
        if _drop(node, node.findall("skew")):
            yield "its skews are left out"
        kept = ("node", "instance_geometry", "instance_light", "instance_camera", "instance_node")
        _drop(node, lost + [each for each in node if each.tag not in (*kept, *_TRANSFORMS)])
        for each in node.findall("instance_node"):
            # pycollada finds only top-level nodes, so the reader follows these itself.
            each.tag, each.attrib = "node", {"instance": each.get("url", "")[1:]}
            each[:] = []
