import bpy
import pytest
from classic_shading.blender import sync


@pytest.fixture
def refreshed():
    """Makes an edit, and counts the materials that Blender then refreshes."""
    seen, inside = set(), []

    @bpy.app.handlers.persistent
    def note(scene, depsgraph):
        seen.update(x.id.name for x in depsgraph.updates if isinstance(x.id, bpy.types.Material))
        # What our own handler asks for would else be done in a second pass, of which none is told.
        if not inside:
            inside.append(True)
            with sync.paused():
                depsgraph.update()
            inside.clear()

    def count(edit):
        bpy.context.view_layer.update()
        seen.clear()
        edit()
        bpy.context.view_layer.update()
        return len(seen)

    bpy.app.handlers.depsgraph_update_post.append(note)
    yield count
    bpy.app.handlers.depsgraph_update_post.remove(note)
