"""Check the extension in a real Blender program, and take the manual's screenshots.

Needs Xvfb, xdotool, numpy and pillow. Blender gets a user folder of its own, so yours is untouched.

    python scripts/check_blender.py
    python scripts/check_blender.py -- /opt/blender/blender
    python scripts/check_blender.py --root /srv/debian -- chroot /srv/debian blender
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from build_extension import ROOT
from real_blender import every_panel, fetch, first_use, headless, learning
from real_blender.program import Failed
from real_blender.window import opened

PARTS = ("headless", "panels", "first-use", "learning")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", nargs="*", help="what starts Blender; else one is found")
    parser.add_argument("--root", type=Path, default=Path("/"), help="what Blender sees as /")
    parser.add_argument("--shots", type=Path, default=ROOT / "out" / "screenshots", metavar="DIR")
    parser.add_argument("--only", action="append", choices=PARTS, help="this part; may repeat")
    parser.add_argument("--store", action="store_true", help="check the store's zip")
    options = parser.parse_args()
    parts = options.only or PARTS
    given = fetch.Blender(options.command, options.root.resolve())
    options.shots.mkdir(parents=True, exist_ok=True)
    try:
        blender = given if given.command else fetch.provide()
        with headless.installed(blender, options.store) as program:
            if "headless" in parts:
                headless.compare(program)
            for part, module in zip(PARTS[1:], (every_panel, first_use, learning), strict=True):
                if part in parts:
                    with opened(program, options.shots) as window:
                        module.walk(window)
    except (Failed, OSError) as error:
        print(f"FAILED: {error}", file=sys.stderr)
        return 1
    print(f"All checks passed. The screenshots are in {options.shots}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
