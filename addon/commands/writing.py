"""`classic-shading render`, `build` and `convert`: the commands that only write files."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from .. import api
from . import options
from .console import progress_shown, say, warn


def declare_render(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=options.SCENE_HELP)
    parser.add_argument(
        "--out",
        required=True,
        metavar="FILE",
        help="the file to write: a .png as seen on screen, or an .exr of linear "
        "light; #### becomes the frame's number",
    )
    parser.add_argument(
        "--engine", default="cycles", help="reference, cycles, eevee or osl (default: cycles)"
    )
    parser.add_argument(
        "--passes",
        action="store_true",
        help="write a multilayer .exr that also holds the passes for compositing",
    )
    parser.add_argument(
        "--scale",
        type=int,
        default=1,
        metavar="N",
        help="enlarge the picture N times, with hard pixels (default: 1)",
    )
    options.add_rendering(
        parser,
        "antialias with this many samples (default: 1, which samples the centre of each pixel)",
    )


def render(args: Namespace) -> int:
    return _write(
        api.render,
        args,
        "engine",
        "size",
        "samples",
        "frames",
        "timeout",
        "device",
        "passes",
        "scale",
    )


def declare_build(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=options.SCENE_HELP)
    parser.add_argument("--out", required=True, metavar="FILE.blend", help="the file to write")
    options.add_size(parser)
    options.add_common(parser)


def build(args: Namespace) -> int:
    return _write(api.build, args, "size")


def declare_convert(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="FILE", help="the file to read")
    parser.add_argument(
        "--out",
        required=True,
        metavar="FILE",
        help="the file to write; its extension chooses the format",
    )
    options.add_common(parser)


def convert(args: Namespace) -> int:
    return _write(api.convert, args)


def _write(command: Callable[..., api.Written], args: Namespace, *keys: str) -> int:
    values: dict[str, Any] = {key: getattr(args, key) for key in keys}
    with progress_shown(args.quiet) as progress:
        written = command(args.scene, args.out, progress=progress, encoding=args.encoding, **values)
    warn(written.warnings)
    first, *rest = written.files
    say(f"Wrote {first} to {rest[-1].name}, {len(rest) + 1} frames" if rest else f"Wrote {first}")
    if written.resumed:
        say(f"{written.resumed} of {len(written.files)} frames are from an earlier run")
    return 0
