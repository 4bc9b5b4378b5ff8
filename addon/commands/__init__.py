"""The subcommands of `classic-shading`: their options, and what they print.

Start with `COMMANDS` below. Each row gives a command's summary, the function that declares its
options, and the function that runs it. The work itself is done by the functions of `api`.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from . import brdf, comparing, grading, selftest, writing

Command = tuple[str, Callable[[ArgumentParser], None], Callable[[Namespace], int]]

COMMANDS: dict[str, Command] = {
    "compare": (
        (
            "render in each engine, check the pictures against the lighting equation and write a "
            "report"
        ),
        comparing.declare,
        comparing.run,
    ),
    "grade": (
        "check pictures from another renderer, and name their mistakes",
        grading.declare,
        grading.run,
    ),
    "selftest": (
        "check that this machine's GPU and Blender draw classic materials exactly",
        selftest.declare,
        selftest.run,
    ),
    "render": (
        "render a picture of the scene, or one for each frame",
        writing.declare_render,
        writing.render,
    ),
    "build": ("write the scene as a self-contained .blend", writing.declare_build, writing.build),
    "convert": (
        "convert lights and materials from one file format to another",
        writing.declare_convert,
        writing.convert,
    ),
    "brdf": (
        "plot how a reflection model scatters light, and check its energy and reciprocity",
        brdf.declare,
        brdf.run,
    ),
}
