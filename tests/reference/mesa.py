"""Asking real OpenGL. Mesa runs in a child process, because it cannot share one with EEVEE."""

import os
import pickle
import subprocess
import sys
from pathlib import Path


def ask(task, jobs):
    """The results of one of `mesa_child`'s functions, for each tuple of arguments."""
    environment = {
        **os.environ,
        "PYOPENGL_PLATFORM": "osmesa",
        "PYTHONPATH": os.pathsep.join(sys.path),
        # The interpreter, so that thousands of light set-ups are not each compiled.
        "GALLIUM_DRIVER": "softpipe",
        "DRAW_USE_LLVM": "false",
    }
    child = subprocess.run(
        [sys.executable, Path(__file__).with_name("mesa_child.py"), task],
        input=pickle.dumps(list(jobs)),
        capture_output=True,
        env=environment,
        timeout=300,
    )
    assert child.returncode == 0, (
        f"Mesa did not run; it needs PyOpenGL and libosmesa6\n{child.stderr.decode()}"
    )
    return pickle.loads(child.stdout)
