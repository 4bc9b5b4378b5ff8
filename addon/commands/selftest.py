"""`classic-shading selftest`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import api
from ..samples.selftest import SCENES
from . import options
from .console import progress_shown, say, warn


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="DIR", help="the report's folder")
    parser.add_argument(
        "--engines",
        metavar="LIST",
        help="the engines to test, separated by commas: cycles,eevee,osl (default: cycles,eevee)",
    )
    parser.add_argument(
        "--scenes",
        metavar="LIST",
        help=f"the test scenes to render, separated by commas: {', '.join(SCENES)} (default: all)",
    )
    options.add_device(parser, "auto")
    options.add_timeout(parser)
    options.add_quiet(parser)


def run(args: Namespace) -> int:
    with progress_shown(args.quiet) as progress:
        report = api.selftest(
            args.out,
            engines=args.engines,
            scenes=args.scenes,
            device=args.device,
            timeout=args.timeout,
            progress=progress,
        )
    warn(report.warnings)
    for line in report.summary.splitlines():
        say(line)
    say("")
    say(f"The text above, for a bug report, is in {report.summary_file}")
    say(f"The pictures are in {report.html}")
    return 0 if report.passed else 1
