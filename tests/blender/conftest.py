import bpy
import pytest
from classic_shading.blender import sync


@pytest.fixture
def handlers():
    """The add-on's handlers, as when it is enabled."""
    sync.register()
    yield
    sync.unregister()


@pytest.fixture
def refreshed():
    """Makes an edit, and counts the materials that Blender then refreshes."""
    seen = []

    @bpy.app.handlers.persistent
    def note(scene, depsgraph):
        seen.extend(each for each in depsgraph.updates if isinstance(each.id, bpy.types.Material))

    def count(edit):
        bpy.context.view_layer.update()
        seen.clear()
        edit()
        bpy.context.view_layer.update()
        return len(seen)

    bpy.app.handlers.depsgraph_update_post.append(note)
    yield count
    bpy.app.handlers.depsgraph_update_post.remove(note)
