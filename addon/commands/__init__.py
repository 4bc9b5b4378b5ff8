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
        "render in each engine, judge the pictures and write a report",
        comparing.declare,
        comparing.run,
    ),
    "grade": (
        "judge pictures from another renderer, and name their mistakes",
        grading.declare,
        grading.run,
    ),
    "selftest": (
        "check that this machine's GPU and Blender draw classic materials exactly",
        selftest.declare,
        selftest.run,
    ),
    "render": ("write one picture, or one for each frame", writing.declare_render, writing.render),
    "build": ("write the scene as a self-contained .blend", writing.declare_build, writing.build),
    "convert": (
        "carry lights and materials from one format to another",
        writing.declare_convert,
        writing.convert,
    ),
    "brdf": ("show a model's lobes, reflectance and reciprocity", brdf.declare, brdf.run),
}
