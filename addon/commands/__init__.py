"""The subcommands. Each is a row here: its summary, what declares its options, and what runs it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from . import brdf, comparing, writing

Command = tuple[str, Callable[[ArgumentParser], None], Callable[[Namespace], int]]

COMMANDS: dict[str, Command] = {
    "compare": (
        "render in each engine, judge the pictures and write a report",
        comparing.declare,
        comparing.run,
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
