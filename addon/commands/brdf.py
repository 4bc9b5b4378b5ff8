"""`classic-shading brdf`: a model's reflectance as a table, and its lobes as a plot."""

from __future__ import annotations

import tomllib
from argparse import ArgumentParser, Namespace
from typing import Any

from ..jobs.brdf_report import brdf, choose_material, summary
from ..scene import MODELS, InputError
from ..scene.errors import shown
from .console import say


def declare(parser: ArgumentParser) -> None:
    models = ", ".join(name for name in MODELS if name != "color_index")
    parser.add_argument("model", metavar="MODEL", help=models)
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help="take the parameters from this preset (default: a grey plastic)",
    )
    parser.add_argument(
        "--set",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=VALUE",
        help="set a parameter, such as shininess=50, normalized=true, diffuse=0.5 or "
        "specular=1,0.8,0.3",
    )
    parser.add_argument("--out", metavar="FILE.svg", help="write the plots to this file")


def run(args: Namespace) -> int:
    material = choose_material(args.model, args.preset, dict(map(_setting, args.set)))
    found = brdf(material, args.out)
    for line in summary(found):
        say(line)
    columns = {"reflected": found.reflectance}
    if found.transmittance.any():
        columns["from behind"] = found.transmittance
    say("angle" + "".join(f"{name + ' (RGB)':>24}" for name in columns))
    for angle, *colors in zip(found.angles, *columns.values(), strict=True):
        say(f"{angle:5g}" + "".join(f"{share:8.3f}" for color in colors for share in color))
    if args.out:
        say(f"Wrote {args.out}")
    return 0


def _setting(text: str) -> tuple[str, Any]:
    """Parse KEY=VALUE. The value is as in a scene file, but a list needs no brackets."""
    key, _, value = text.partition("=")
    try:
        first, *rest = tomllib.loads(f"value = [{value}]")["value"]
    except ValueError:
        raise InputError(
            f"--set is {shown(text)}; write it as shininess=50, normalized=true or diffuse=1,0,0"
        ) from None
    return key.strip(), [first, *rest] if rest else first
