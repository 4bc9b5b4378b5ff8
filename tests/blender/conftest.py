import pytest
from classic_shading.blender import sync


@pytest.fixture
def handlers():
    """The add-on's handlers, as when it is enabled."""
    sync.register()
    yield
    sync.unregister()
