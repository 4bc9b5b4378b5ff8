import zipfile

import pytest
from classic_shading import formats
from classic_shading.scene import InputError
from made_files import CHECKER, dae_text

pytestmark = pytest.mark.once


def textured(image):
    return dae_text(
        '<lambert><diffuse><texture texture="image" texcoord="UV"/></diffuse></lambert>',
        libraries=f"""<library_images><image id="image"><init_from>{image}</init_from></image>
        </library_images>""",
    )


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


ARCHIVES = {
    "a.zae": {
        "spare.dae": "<broken",
        "manifest.xml": "<dae_root>./My%20Scene/main.dae#scene</dae_root>",
        "My Scene/main.dae": textured("maps\\Wood.PNG"),
        "other/wood.png": b"another image",
        "My Scene/maps/wood.png": CHECKER,
    },
    "a.kmz": {
        "doc.kml": """<kml><Model><Link><href>models/house.dae</href></Link><ResourceMap><Alias>
        <targetHref>../images/0.png</targetHref><sourceHref>../art/wood.png</sourceHref>
        </Alias></ResourceMap></Model></kml>""",
        "models/house.dae": textured("../art/wood.png"),
        "images/0.png": CHECKER,
    },
    "bare.ZAE": {
        "__MACOSX/._a.dae": b"\0",
        "a.dae": textured("file:///C:/art/wood.png"),
        "../../wood.png": CHECKER,
    },
}


@pytest.mark.parametrize("name", ARCHIVES)
def test_the_model_and_its_image_are_read_and_nothing_is_unpacked(tmp_path, name):
    folder = tmp_path / "deep" / "down"
    folder.mkdir(parents=True)
    scene = formats.read(zipped(folder / name, ARCHIVES[name]))
    image = scene.materials["Café"].maps["diffuse"]
    assert (image.data, len(scene.objects), scene.warnings) == (CHECKER, 1, ())
    formats.write(scene, folder / "out.toml")
    written = {each for each in tmp_path.rglob("*") if each.is_file()}
    assert written == {
        folder / name,
        folder / "out.toml",
        folder / "out_textures" / image.path.name,
    }


def test_an_image_is_not_looked_for_outside_the_archive(tmp_path):
    (tmp_path / "wood.png").write_bytes(CHECKER)
    scene = formats.read(zipped(tmp_path / "a.zae", {"a.dae": textured(tmp_path / "wood.png")}))
    assert not scene.materials["Café"].maps and "is missing" in scene.warnings[0]


def test_a_bad_archive_gets_one_line(tmp_path):
    file, model = tmp_path / "a.kmz", {"a.dae": dae_text()}
    whole = zipped(file, model).read_bytes()
    size_at = whole.index(b"PK\1\2") + 24

    def claiming(size):
        return whole[:size_at] + size.to_bytes(4, "little") + whole[size_at + 4 :]

    for cause, data in {
        "not a zip archive": whole[:-30],
        "holds no COLLADA model": zipped(file, {"doc.kml": "<kml/>"}).read_bytes(),
        '"a.dae": line 1: bad XML': zipped(file, {"a.dae": "solid"}).read_bytes(),
        "other than zip's usual": zipped(file, model, zipfile.ZIP_BZIP2).read_bytes(),
        "more than 10,000 files": zipped(file, {f"{n}": "" for n in range(10_001)}).read_bytes(),
        "the limit is 256 MB": claiming(300 << 20),
        "unpacks to more than 512 MB": claiming(3000 << 20),
        "data is damaged": claiming(100),
    }.items():
        file.write_bytes(data)
        with pytest.raises(InputError, match=rf"^a\.kmz: .*{cause}.*\Z"):
            formats.read(file)
