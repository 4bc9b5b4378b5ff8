"""`classic-shading compare`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import api
from . import options
from .console import progress_shown, say, warn


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("scenes", nargs="+", metavar="SCENE", help=options.SCENE_HELP)
    parser.add_argument("--out", required=True, metavar="DIR", help="the report's folder")
    parser.add_argument(
        "--engines",
        metavar="LIST",
        help="the engines to use, separated by commas: cycles,eevee,osl (default: all "
        "three; OSL is skipped if this Blender lacks it). With --against you can "
        "also name reference",
    )
    parser.add_argument(
        "--against",
        metavar="DIR",
        help="compare with the pictures stored in this folder, in place of the reference",
    )
    parser.add_argument(
        "--update",
        action="store_true",
        help="store the renders in the --against folder, for later runs to compare with",
    )
    parser.add_argument(
        "--leave-out",
        action="append",
        default=[],
        metavar="MATERIAL",
        help="do not check this material; repeat the option to leave out several",
    )
    options.add_rendering(parser, "antialias with this many samples; only with --against")


def run(args: Namespace) -> int:
    with progress_shown(args.quiet) as progress:
        report = api.compare(
            args.scenes,
            args.out,
            engines=args.engines,
            size=args.size,
            frames=args.frames,
            against=args.against,
            update=args.update,
            samples=args.samples,
            timeout=args.timeout,
            progress=progress,
            leave_out=args.leave_out,
            encoding=args.encoding,
            device=args.device,
        )
    warn(report.warnings)
    for result in report.results:
        say(result)
    if report.resumed:
        say(f"{report.resumed} of {len(report.results)} results are from an earlier run")
    outcome = "Passed" if report.passed else "FAILED"
    least = min(report.results, key=lambda x: 1 if x.judged_share is None else x.judged_share)
    if least.judged_share not in (None, 1):
        outcome += f", with as few as {least.coverage}"
    say(f"{outcome}. The report is {report.html}")
    return 0 if report.passed else 1
