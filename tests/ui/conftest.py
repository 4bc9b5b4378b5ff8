import bpy
import classic_shading
import pytest


@pytest.fixture
def ops(tmp_path, monkeypatch):
    """Our operators, in Blender's default scene, with a user folder of their own."""
    (tmp_path / "config").mkdir()
    monkeypatch.setenv("BLENDER_USER_CONFIG", str(tmp_path / "config"))
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    classic_shading.register()
    yield bpy.ops.classic_shading
    classic_shading.unregister()


@pytest.fixture
def brass(ops):
    """The default cube's material, after the three clicks."""
    ops.apply_preset(preset="brass")
    return bpy.data.objects["Cube"].active_material
