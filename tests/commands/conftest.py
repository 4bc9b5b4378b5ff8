import classic_shading
import pytest
from commands.running import TEXTURED, edit_blend, write_scene, write_skin


@pytest.fixture
def scene_file(tmp_path):
    return write_scene(tmp_path)


@pytest.fixture(scope="session")
def animation(tmp_path_factory):
    """A built, textured .blend whose light crosses the sky from frame 1 to 4. Do not change it."""
    folder = tmp_path_factory.mktemp("animation")
    skin = write_skin(folder)
    classic_shading.build(write_scene(folder, TEXTURED), folder / "moving.blend")
    skin.unlink()
    script = """
        lamp = next(each for each in scene.objects if each.type == "LIGHT")
        for frame, x in ((1, -6), (4, 6)):
            lamp.location.x = x
            lamp.keyframe_insert("location", frame=frame)
        # Pixel centres, so that plain Blender's pictures can be judged too.
        scene.cycles.samples, scene.cycles.filter_width = 1, 0.01
    """
    edit_blend(folder / "moving.blend", script)
    return folder / "moving.blend"
