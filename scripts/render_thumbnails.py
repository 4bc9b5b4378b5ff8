"""Draw the built-in presets' thumbnails. Run it with a Python that has classic_shading."""

from __future__ import annotations

from pathlib import Path

from classic_shading.blender.materials import thumbnails
from classic_shading.blender.materials.editing import BUILT_IN

FOLDER = Path(__file__).resolve().parents[1] / "addon" / "blender" / "ui" / "thumbnails"

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, material in BUILT_IN.items():
        (FOLDER / f"{name}.png").write_bytes(thumbnails.draw(material))
    print(f"{len(BUILT_IN)} thumbnails in {FOLDER}")
