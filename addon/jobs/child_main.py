"""The script that a child Blender runs. It loads the package that it lies in, and starts work.

The package is found by its place and not by its name: another version may be installed, and an
extension's own name means nothing to a Blender with factory settings.
"""

import importlib
import sys
from pathlib import Path

if __name__ == "__main__":
    package = Path(__file__).absolute().parents[1]
    # A module that has a `__path__` can have submodules. Our package is loaded as this script's
    # submodule, so it takes no top-level name, and Python's search path stays as it is.
    __path__ = [str(package.parent)]
    importlib.import_module(f"{__name__}.{package.name}.jobs.worker").serve(Path(sys.argv[-1]))
