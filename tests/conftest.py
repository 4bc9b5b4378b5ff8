import atexit
import os
import sys

import pytest
import selection

_MARKED = {
    "once": selection.ONCE,
    "by_version": selection.BY_VERSION,
    "exhaustive": selection.EXHAUSTIVE,
}
_status = []
# With no GPU, most of an EEVEE test is Mesa optimising shaders that then draw one small picture.
os.environ.setdefault("GALLIVM_PERF", "nopt")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(selection.LINUX_ONLY):
            item.add_marker(pytest.mark.skipif(sys.platform != "linux", reason="needs Linux"))
        for mark, starts in _MARKED.items():
            if item.nodeid.removeprefix("tests/").startswith(starts):
                item.add_marker(mark)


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
