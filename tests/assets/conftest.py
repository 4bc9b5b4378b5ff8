import bpy
import classic_shading
import pytest


@pytest.fixture
def ops():
    """Our operators, in an empty scene."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    classic_shading.register()
    yield bpy.ops.classic_shading
    classic_shading.unregister()
