"""Compiling C with gcc and running it on Mesa, to see what OpenGL itself draws."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from classic_shading.compare.verdict import judge
from classic_shading.reference import Renderer
from platforms import run_in_shell

_HEADERS = """
#include <stdio.h>
#include <stdlib.h>
#include <GL/gl.h>
static void dump_frame(void) {
    GLint view[4];
    float *pixels;
    glGetIntegerv(GL_VIEWPORT, view);
    pixels = (float *) malloc(12 * view[2] * view[3]);
    glReadPixels(0, 0, view[2], view[3], GL_RGB, GL_FLOAT, pixels);
    fwrite(pixels, 12, view[2] * view[3], stdout);
    exit(glGetError() != GL_NO_ERROR);
}
"""
_OFFSCREEN = """
#include <GL/osmesa.h>
#include "program.c"
int main(void) {
    static float buffer[4 * WIDTH * HEIGHT];
    OSMesaContext context = OSMesaCreateContextExt(OSMESA_RGBA, 24, 0, 0, NULL);
    OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, WIDTH, HEIGHT);
    draw_scene();
    dump_frame();
    return 0;
}
"""
_WINDOWED = """
#include <GL/freeglut.h>
#define glutSwapBuffers dump_frame
#include "program.c"
"""


def header(name):
    """Return the text of one of Linux's OpenGL headers, or skip the test if it is not installed."""
    path = Path("/usr/include/GL", name)
    if not path.exists():
        pytest.skip(f"needs Linux's gcc, Mesa and {path.as_posix()}, which scripts/test installs")
    return path.read_text(encoding="utf-8")


def _picture(folder, source, harness, size, libraries, runner=""):
    (folder / "program.c").write_text(source, encoding="utf-8")
    (folder / "harness.c").write_text(_HEADERS + harness)
    sides = [f"-DWIDTH={size[0]}", f"-DHEIGHT={size[1]}"]
    command = ["gcc", "-Wall", "-Werror", *sides, "harness.c", *libraries, "-lm", "-o", "program"]
    run_in_shell(shlex.join(command), folder)
    mesa = "GALLIUM_DRIVER=softpipe LIBGL_ALWAYS_SOFTWARE=1"
    run_in_shell(f"{mesa} {runner} ./program > frame", folder)
    return np.fromfile(folder / "frame", np.float32).reshape(size[1], size[0], 3)[::-1]


def offscreen(folder, source, size):
    """What the source's draw_scene() draws."""
    header("osmesa.h")
    return _picture(folder, source, _OFFSCREEN, size, ["-lOSMesa", "-lGLU"])


def windowed(folder, source, size):
    """The first frame of a GLUT program, under a virtual X server."""
    header("freeglut.h")
    return _picture(folder, source, _WINDOWED, size, ["-lglut", "-lGLU", "-lGL"], "xvfb-run -a")


def verdict(scene, picture):
    renderer = Renderer(scene, picture.shape[1::-1])
    return judge(scene, renderer.picture(), picture, renderer.at)
