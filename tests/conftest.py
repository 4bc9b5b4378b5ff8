import atexit
import os
import sys
from pathlib import Path

import pytest

# Nothing in these folders depends on Blender's version.
_WITHOUT_BPY = [Path(__file__).with_name(each) for each in ("formats", "reference")]
_status = []
# With no GPU, most of an EEVEE test is Mesa optimising shaders that then draw one small picture.
os.environ.setdefault("GALLIVM_PERF", "nopt")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent in _WITHOUT_BPY:
            item.add_marker(pytest.mark.once)


def pytest_sessionfinish(exitstatus):
    _status.append(int(exitstatus))


@atexit.register
def _leave_before_teardown():
    """The bpy 4.5 wheel can deadlock as the process ends, if Python has not freed its module."""
    if _status and "bpy" in sys.modules:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(_status[0])


@pytest.fixture
def handlers():
    """The add-on's handlers, as when it is enabled."""
    from classic_shading.blender import sync

    sync.register()
    yield
    sync.unregister()
