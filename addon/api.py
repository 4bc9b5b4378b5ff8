"""The commands as Python functions. Each raises InputError, whose message is one line.

Blender's work is done in a child process, so the caller's own Blender and file are not touched.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, cast

from .compare.results import ENGINE_LABELS, Report, Result
from .compare.verdict import TOLERANCE
from .formats import text
from .grading.results import Grade, Grades
from .jobs import Job, Progress, arguments
from .jobs.arguments import DEFAULT_TIMEOUT, PathLike, SceneLike, Scenes
from .jobs.brdf_report import brdf
from .jobs.building import Building
from .jobs.comparison import Comparison
from .jobs.conversion import Conversion, convert_here
from .jobs.files import check_writable
from .jobs.grading import Grading
from .jobs.inputs import is_blend, needs_blender
from .jobs.rendering import Rendering
from .jobs.selftest import SelfTest, SelfTestReport
from .jobs.store import Store
from .jobs.task import Written
from .samples.selftest import SCENES
from .scene import InputError, Size

__all__ = [
    "Grade",
    "Grades",
    "InputError",
    "Job",
    "Progress",
    "Report",
    "Result",
    "SelfTestReport",
    "Written",
    "brdf",
    "build",
    "compare",
    "convert",
    "grade",
    "render",
    "selftest",
    "start_compare",
    "start_grade",
    "start_selftest",
]

ENGINES = ("cycles", "eevee", "osl")

Watcher = Callable[[Progress[Any]], object]


def compare(
    scenes: Scenes,
    out: PathLike,
    *,
    engines: str | Iterable[str] | None = None,
    size: Size | None = None,
    frames: Iterable[int] | None = None,
    against: PathLike | None = None,
    update: bool = False,
    samples: int = 1,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Watcher | None = None,
    leave_out: str | Iterable[str] = (),
    encoding: str | None = None,
    device: str = "cpu",
) -> Report:
    """Render each scene in each engine, judge the pictures, and write a report to the folder `out`.

    scenes: a path or a Scene, a list of them, or a mapping from the report's names to them.
    engines: of "cycles", "eevee" and "osl". By default all, less OSL if this Blender lacks it.
    size: (width, height) in pixels, each 4 to 8192. By default the scene's own.
    frames: frame numbers; those that an earlier run finished are kept. By default the current one.
    against: a folder of pictures to judge by, in place of the reference. `update` stores them.
    samples: for each pixel, 1 to 4096; above 1 only with `against`.
    timeout: an engine's seconds for one picture.
    progress: is called with a Progress at each change.
    leave_out: materials not to be judged. Any other classic one that cannot be, fails.
    encoding: the code page, such as "cp932", of files that are not Unicode. By default a guess.
    device: what Cycles renders on: "cpu"; "gpu" for any GPU; "cuda", "optix", "hip", "oneapi" or
        "metal" for one of that kind; or "auto" for the one in Blender's preferences.

    Raises InputError for bad input, a missing engine or an output that cannot be written. A picture
    that differs, or an engine that crashes or hangs, raises nothing: see `Report.passed`.
    """
    return start_compare(
        scenes,
        out,
        engines=engines,
        size=size,
        frames=frames,
        against=against,
        update=update,
        samples=samples,
        timeout=timeout,
        leave_out=leave_out,
        encoding=encoding,
        device=device,
    ).wait(progress)


def start_compare(
    scenes: Scenes,
    out: PathLike,
    *,
    engines: str | Iterable[str] | None = None,
    size: Size | None = None,
    frames: Iterable[int] | None = None,
    against: PathLike | None = None,
    update: bool = False,
    samples: int = 1,
    timeout: float = DEFAULT_TIMEOUT,
    leave_out: str | Iterable[str] = (),
    encoding: str | None = None,
    device: str = "cpu",
) -> Job[Report]:
    """As `compare`, but returns at once, with a job to poll or cancel.

    Raises InputError for a bad argument; a fault inside a scene is raised by the job.
    """
    task = Comparison(
        arguments.sources(scenes),
        arguments.path(out, "out"),
        arguments.size(size),
        engines=ENGINES if engines is None else arguments.choices(engines, ENGINE_LABELS, "engine"),
        optional=("osl",) if engines is None else (),
        frames=arguments.frames(frames),
        samples=arguments.samples(samples),
        store=None if against is None else Store(arguments.path(against, "against")),
        update=update,
        leave_out=arguments.materials(leave_out),
        encoding=encoding,
        device=arguments.device(device),
    )
    check_writable(task.out, folder=True)
    if task.store is None:
        if update:
            raise InputError("--update needs --against, the folder to store the pictures in")
        if samples > 1:
            raise InputError(
                "--samples needs --against, because the reference checks only the centre of each "
                "pixel"
            )
        if "reference" in task.engines:
            raise InputError(
                "the engine reference needs --against; without stored pictures it would be "
                "compared with itself"
            )
    elif task.store.folder.resolve() == task.out.resolve():
        raise InputError(
            "--out and --against are one folder; choose another --out, or the renders would "
            "replace the stored pictures"
        )
    elif update:
        check_writable(task.store.folder, folder=True)
    return Job(task, arguments.timeout(timeout))


def grade(
    scene: SceneLike,
    pictures: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    tolerance: float = TOLERANCE,
    size: Size | None = None,
    progress: Watcher | None = None,
    encoding: str | None = None,
) -> Grades:
    """Judge pictures of a scene from another renderer, and name the mistake in each wrong one.

    pictures: a PNG, PPM, BMP or TGA file, a folder of them, or a list of either.
    out: the folder for grades.html, grades.csv and their pictures.
    tolerance: how many levels of 255 a pixel may be from the colours that the scene has inside it.
    size: the (width, height) that the pictures must have. By default the scene's own.

    Raises InputError for a bad scene or argument. A picture that is wrong, unreadable or of another
    size raises nothing: see `Grades.passed`.
    """
    job = start_grade(scene, pictures, out, tolerance=tolerance, size=size, encoding=encoding)
    return job.wait(progress)


def start_grade(
    scene: SceneLike,
    pictures: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    tolerance: float = TOLERANCE,
    size: Size | None = None,
    encoding: str | None = None,
) -> Job[Grades]:
    """As `grade`, but returns at once, with a job to poll or cancel."""
    task = Grading(
        arguments.sources([scene]),
        arguments.path(out, "out"),
        arguments.size(size),
        pictures=arguments.pictures(pictures),
        tolerance=arguments.tolerance(tolerance),
        encoding=encoding,
    )
    check_writable(task.out, folder=True)
    return Job(task)


def selftest(
    out: PathLike,
    *,
    engines: str | Iterable[str] | None = None,
    scenes: str | Iterable[str] | None = None,
    device: str = "auto",
    timeout: float = DEFAULT_TIMEOUT,
    progress: Watcher | None = None,
) -> SelfTestReport:
    """Compare a dozen built-in scenes on this machine, and write a report to the folder `out`.

    engines: by default "cycles" and "eevee".
    scenes: names from `classic_shading.samples.selftest.SCENES`. By default all.

    The other keywords, and the errors, are as in `compare`. Nothing is sent anywhere.
    """
    job = start_selftest(out, engines=engines, scenes=scenes, device=device, timeout=timeout)
    return job.wait(progress)


def start_selftest(
    out: PathLike,
    *,
    engines: str | Iterable[str] | None = None,
    scenes: str | Iterable[str] | None = None,
    device: str = "auto",
    timeout: float = DEFAULT_TIMEOUT,
) -> Job[SelfTestReport]:
    """As `selftest`, but returns at once, with a job to poll or cancel."""
    names = arguments.choices(SCENES if scenes is None else scenes, SCENES, "scene")
    task = SelfTest(
        {name: SCENES[name]() for name in names},
        arguments.path(out, "out"),
        engines=arguments.choices(
            "cycles,eevee" if engines is None else engines, ENGINES, "engine"
        ),
        device=arguments.device(device),
    )
    check_writable(task.out, folder=True)
    return cast("Job[SelfTestReport]", Job(task, arguments.timeout(timeout)))


def render(
    scene: SceneLike,
    out: PathLike,
    *,
    engine: str = "cycles",
    size: Size | None = None,
    samples: int = 1,
    frames: Iterable[int] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Watcher | None = None,
    encoding: str | None = None,
    device: str = "cpu",
    passes: bool = False,
    scale: int = 1,
) -> Written:
    """Write one picture: a .png of screen bytes, or an .exr of scene-linear light.

    With `frames`, each frame's number takes the place of #### in the name, or is added to it, and
    frames that an earlier run finished are kept. `engine` is "cycles", "eevee", "osl" or
    "reference". The other keywords are as in `compare`.

    With `passes`, `out` is a multilayer .exr that also holds the passes for compositing. `scale`
    enlarges the picture by a whole number, with hard pixels.

    Raises InputError for bad input, and if Blender crashes or `timeout` seconds pass.
    """
    if passes and not str(out).lower().endswith(".exr"):
        raise InputError(f"{out}: passes need a file whose name ends in .exr")
    if passes and engine in ("reference", "osl"):
        raise InputError(f'engine is "{engine}"; only "cycles" and "eevee" write passes')
    if passes and scale != 1:
        raise InputError("passes cannot be enlarged; leave out scale")
    task = Rendering(
        arguments.sources([scene]),
        arguments.output_file(out, (".png", ".exr"), scene),
        arguments.size(size),
        engine=arguments.choices([engine], ENGINE_LABELS, "engine")[0],
        samples=arguments.samples(samples),
        frames=arguments.frames(frames),
        passes=bool(passes),
        scale=arguments.scale(scale),
        encoding=encoding,
        device=arguments.device(device),
    )
    return Job(task, arguments.timeout(timeout)).wait(progress)


def build(
    scene: SceneLike,
    out: PathLike,
    *,
    size: Size | None = None,
    progress: Watcher | None = None,
    encoding: str | None = None,
) -> Written:
    """Write the scene as a .blend that renders without this add-on, with its textures packed.

    `size` is its resolution in pixels. Raises InputError for bad input, such as a scene with no
    camera, or an `out` that is one of the files read.
    """
    named = arguments.sources([scene])
    task = Building(
        named,
        arguments.output_file(out, (".blend",), scene),
        arguments.size(size),
        encoding=encoding,
    )
    return Job(task).wait(progress)


def convert(
    source: SceneLike,
    out: PathLike,
    *,
    progress: Watcher | None = None,
    encoding: str | None = None,
) -> Written:
    """Write the scene in the format of `out`'s extension. Warnings say what is lost.

    `out` ends in .toml, .mtl, .c or .blend. Raises InputError for any other, and for bad input.
    """
    named = arguments.sources([source])
    (given,) = named.values()
    target = arguments.output_file(out, (), source)
    if is_blend(target):
        return Job(Building(named, target, need_camera=False, encoding=encoding)).wait(progress)
    if needs_blender(given, target):
        return Job(Conversion(named, target, need_camera=False, encoding=encoding)).wait(progress)
    with text.encoding(encoding):
        return convert_here(given, target)
