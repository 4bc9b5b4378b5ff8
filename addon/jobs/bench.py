"""What a task works with in the child: the open scene, the engines, and a place for its files."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from ..blender.data import images
from ..blender.render import dependencies, devices, engines
from ..blender.render.open_scene import OpenScene
from ..compare.results import ENGINE_LABELS
from ..formats.opengl import NOTHING_DRAWN
from ..grading.grader import Grader
from ..reference import Renderer, render
from ..scene import InputError, Picture
from ..scene.errors import located
from ..scene.transforms import Floats
from . import resume
from .files import check_not_input, check_writable
from .inputs import files_named, is_blend
from .mailbox import Mailbox
from .step import Finding, Step, Subject


class Bench:
    """Keeps one scene open at one frame, with its reference picture, for the steps that share it.

    Tasks reach Blender only through this class, so the calling process can import them without bpy.
    """

    missing = staticmethod(engines.missing)
    shadow_allowance = staticmethod(engines.shadow_allowance)
    likely_causes = staticmethod(engines.likely_causes)
    read_pixels = staticmethod(images.read_pixels)
    write_exr = staticmethod(images.write_exr)

    def __init__(self, task: Subject, mailbox: Mailbox) -> None:
        self.blender = dependencies.blender_version()
        # The current step's files: each final path, and the scratch path that is written first.
        self.outputs: dict[Path, Path] = {}
        self._task, self._mailbox = task, mailbox
        self._step: int | None = None
        self._numbers = itertools.count()
        self._name: str | None = None
        self._inputs: dict[str, list[Path]] = {}
        self._fingerprints: dict[str, str] = {}
        self._references: list[tuple[Renderer, Picture]] = []
        self._graders: dict[str, Grader] = {}
        self._written: set[Path] = set()

    def begin(self, step: int) -> None:
        self._step, self.outputs = step, {}
        self.say("preparing")

    def end(self, finding: Finding) -> None:
        files = [(str(finished), str(target)) for target, finished in self.outputs.items()]
        self._written.update(self.outputs)
        self._mailbox.send("done", step=self._step, files=files, finding=finding)

    def say(self, text: str, engine: str = "") -> None:
        """Tell the caller that a stage begins. Each stage has its own time limit."""
        self._mailbox.send("stage", text=text, step=self._step, engine=engine)

    def require(self, names: Iterable[str]) -> None:
        """Raise InputError unless each of these engines can render here, on the chosen device."""
        for name in names:
            if name != "reference" and (reason := self.missing(name)):
                raise InputError(f"{ENGINE_LABELS[name]} cannot render here: {reason}")
            self.back_end(name)

    def back_end(self, engine: str) -> str:
        """Return "cpu", or the GPU back end for Cycles. Raises InputError if there is no such GPU.

        OSL always gets the CPU: on a GPU it cannot trace the rays that find shadows.
        """
        return self._cycles_back_end if engine == "cycles" else "cpu"

    @cached_property
    def _cycles_back_end(self) -> str:
        return devices.resolve(self._task.device)

    def open(self, step: Step) -> OpenScene:
        """Return the step's scene at the step's frame, and open it if it is not open yet."""
        if step.scene != self._name:
            self.say(f"opening {step.scene}")
            given = self._task.sources[step.scene]
            self._source = OpenScene(given, self._task.size, need_camera=self._task.need_camera)
            empty = [each for each in self._source.warnings if NOTHING_DRAWN in each]
            if empty and self._task.need_camera:
                raise InputError(empty[0])
            self._name, self._references = step.scene, []
            described = None if is_blend(given) else self._source.describe()
            self._inputs[step.scene] = files_named(given, described) + dependencies.external_files()
        if step.frame not in (None, self._source.frame):
            self._source.set_frame(step.frame)
            self._references = []
        self._source.check_files()
        return self._source

    def reference(self, step: Step) -> tuple[Renderer, Picture]:
        """Return the reference for the step's engine, and its picture. Most engines share one."""
        source = self.open(step)
        scene = source.scene(step.engine)
        for renderer, picture in self._references:
            if renderer.scene is scene:
                return renderer, picture
        self.say("drawing the reference")
        renderer = Renderer(scene, source.size)
        self._references.append((renderer, renderer.picture()))
        return self._references[-1]

    def grader(self, step: Step) -> Grader:
        """Return the grader for the step's scene. All of its pictures share one."""
        source = self.open(step)
        if step.scene not in self._graders:
            self.say("drawing the reference")
            scene, described = source.scene(), source.describe().objects
            with located(f"{step.scene}: "):
                self._graders[step.scene] = Grader(scene, source.size, described)
        return self._graders[step.scene]

    def render(self, step: Step, samples: int) -> Floats:
        source = self.open(step)
        self.say(f"rendering with {ENGINE_LABELS[step.engine]}", step.engine)
        color = source.render(step.engine, samples, self.back_end(step.engine))
        self.say("writing the results")
        return color

    def write_passes(self, step: Step, samples: int, target: Path) -> None:
        source = self.open(step)
        self.say(f"rendering with {ENGINE_LABELS[step.engine]}", step.engine)
        source.write_passes(self.output(target), step.engine, samples, self.back_end(step.engine))

    def render_reference(self, step: Step, samples: int) -> Picture:
        source = self.open(step)
        self.say("drawing the reference", "reference")
        picture = render(source.scene(), source.size, samples)
        self.say("writing the results")
        return picture

    def fingerprint(self, step: Step) -> str:
        """Return a digest of the scene, the files that it uses, Blender and this package."""
        source = self.open(step)
        if step.scene not in self._fingerprints:
            given = self._task.sources[step.scene]
            files = [resume.file_digest(each) for each in self._inputs[step.scene]]
            # A built scene holds more than its files name, such as a mesh's own materials.
            data = None if is_blend(given) else source.scene()
            versions = self.blender, self._task.device, resume.code_digest()
            self._fingerprints[step.scene] = resume.key(files, data, source.size, versions)
        return self._fingerprints[step.scene]

    def check_outputs(self, targets: Iterable[Path]) -> None:
        """Raise InputError for a file that cannot be written, or that an opened scene reads."""
        for target in targets:
            check_writable(target)
            check_not_input(target, itertools.chain(*self._inputs.values()))

    def has_written(self, target: Path) -> bool:
        """Whether an earlier step in this process wrote the file."""
        return target in self._written

    def output(self, target: Path) -> Path:
        """Return a scratch path to write to. It is moved to `target` when the step is done."""
        self.check_outputs([target])
        name = f"{next(self._numbers)}{target.suffix.lower()}"
        return self.outputs.setdefault(target, self._mailbox.folder / name)
