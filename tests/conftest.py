import atexit
import os
import sys

_status = []


def pytest_sessionfinish(exitstatus):
    _status.append(int(exitstatus))


@atexit.register
def _leave_before_teardown():
    """The bpy 4.5 wheel can deadlock as the process ends, if Python has not freed its module."""
    if _status and "bpy" in sys.modules:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(_status[0])
