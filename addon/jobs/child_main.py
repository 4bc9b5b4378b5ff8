"""The script that a child Blender runs. It imports the package that holds it, and starts work."""

import importlib
import importlib.util
import sys
from pathlib import Path


def main() -> None:
    # Import the package by its path, not by its name. Another version may be installed, and a
    # Blender with factory settings does not know the user's extensions.
    package = Path(__file__).absolute().parents[1]
    spec = importlib.util.spec_from_file_location("classic_shading", package / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    importlib.import_module(".jobs.worker", spec.name).serve(Path(sys.argv[-1]))


if __name__ == "__main__":
    main()
