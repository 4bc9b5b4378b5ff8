"""Options that several subcommands share."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError

from .. import file_formats
from ..jobs.arguments import DEFAULT_TIMEOUT, DEVICES
from ..scene import Size
from ..scene.camera import MAX_SIDE
from ..scene.errors import shown

_MODELS = file_formats.suffixes(lambda each: each.readable and (each.mesh_file or each.has_axes))
SCENE_HELP = f"a scene file, .blend, model ({' '.join(_MODELS)}) or OpenGL program"


def add_size(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--size",
        type=_size,
        metavar="WxH",
        help=f"the picture's size in pixels, up to {MAX_SIDE} a side (default: the "
        "scene's own, or 512x512)",
    )


def add_common(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help="the code page of files that are not Unicode, such as cp932 (default: a guess)",
    )
    add_quiet(parser)


def add_quiet(parser: ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def add_device(parser: ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--device",
        default=default,
        metavar="NAME",
        help=f"what Cycles renders on: {', '.join(DEVICES)} (default: %(default)s)",
    )


def add_timeout(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="how many seconds an engine may take for one picture (default: %(default)g)",
    )


def add_rendering(parser: ArgumentParser, samples_help: str) -> None:
    add_size(parser)
    parser.add_argument("--samples", type=int, default=1, metavar="N", help=samples_help)
    parser.add_argument(
        "--frames",
        type=_frames,
        metavar="A-B",
        help="render this range of frames, including both ends; frames that an "
        "earlier run finished are kept",
    )
    add_device(parser, "cpu")
    add_timeout(parser)
    add_common(parser)


def _size(text: str) -> Size:
    found = re.fullmatch(r"(\d{1,12})[xX×](\d{1,12})", text)
    if not found:
        raise ArgumentTypeError(f"{shown(text)} is not a size such as 640x480")
    return int(found[1]), int(found[2])


def _frames(text: str) -> range:
    found = re.fullmatch(r"(-?\d{1,12})(?:-(-?\d{1,12}))?", text)
    if not found:
        raise ArgumentTypeError(f"{shown(text)} is not a frame, or a range such as 1-24")
    first, last = int(found[1]), int(found[2] or found[1])
    if last < first:
        raise ArgumentTypeError(f"{shown(text)} ends before it starts")
    return range(first, last + 1)
