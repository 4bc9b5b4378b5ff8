"""`classic-shading grade`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import api
from ..compare.verdict import TOLERANCE
from . import options
from .console import progress_shown, say, warn


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=options.SCENE_HELP)
    parser.add_argument(
        "pictures",
        nargs="+",
        metavar="PICTURE",
        help="a PNG, PPM, BMP or TGA file, or a folder that holds some",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the grades")
    parser.add_argument(
        "--tolerance",
        type=float,
        default=TOLERANCE,
        metavar="LEVELS",
        help="how far a pixel may be from the right colour, on a scale of 0 to 255 "
        "(default: %(default)g)",
    )
    options.add_size(parser)
    options.add_common(parser)


def run(args: Namespace) -> int:
    with progress_shown(args.quiet) as progress:
        grades = api.grade(
            args.scene,
            args.pictures,
            args.out,
            tolerance=args.tolerance,
            size=args.size,
            progress=progress,
            encoding=args.encoding,
        )
    warn(grades.warnings)
    for result in grades.results:
        say(result)
    say(f"{grades.summary}. See {grades.html} and {grades.csv.name}")
    return 0 if grades.passed else 1
