"""Writing a Scene as a C program that draws it with fixed-function OpenGL.

Read `text` below first. It joins the C functions from `lights.py`, `materials.py`, `camera.py` and
`geometry.py`, which format their code with `syntax.py`.
"""

from __future__ import annotations

from ....scene import Scene
from ....scene.camera import DEFAULT_SIZE
from ...notes import ByName
from ...unused import changed
from .camera import camera_function
from .geometry import Geometry
from .lights import lights_function
from .materials import function_names, material_function
from .syntax import call, function

_HEAD = """\
/* Lights and materials for fixed-function OpenGL, written by Classic Shading.
   Call setup_lights() with the camera's view in the modelview matrix, and a material_...()
   function before you draw. draw_scene() does all that for this scene. */
#ifdef _WIN32
#include <windows.h>
#endif
#ifdef __APPLE__
#include <OpenGL/gl.h>
#include <OpenGL/glu.h>
#else
#include <GL/gl.h>
#include <GL/glu.h>
#endif
"""
_SIZE = """\
#ifndef SCENE_WIDTH
#define SCENE_WIDTH {}
#endif
#ifndef SCENE_HEIGHT
#define SCENE_HEIGHT {}
#endif
"""
_MAIN = """\
/* To see the scene: cc -DSCENE_WINDOW this.c -lglut -lGLU -lGL */
#ifdef SCENE_WINDOW
#ifdef __APPLE__
#include <GLUT/glut.h>
#else
#include <GL/glut.h>
#endif

static void display(void)
{
    draw_scene();
    glutSwapBuffers();
}

int main(int argc, char **argv)
{
    glutInit(&argc, argv);
    glutInitDisplayMode(GLUT_DOUBLE | GLUT_RGB | GLUT_DEPTH);
    glutInitWindowSize(SCENE_WIDTH, SCENE_HEIGHT);
    glutCreateWindow("Classic Shading");
    glutDisplayFunc(display);
    glutMainLoop();
    return 0;
}
#endif
"""


def text(scene: Scene) -> tuple[str, list[str]]:
    """Return the C source, and warnings of what OpenGL cannot represent."""
    losses: list[str] = []
    of_materials = ByName("material")
    names = function_names(scene.materials, of_materials)
    parts = [_HEAD, lights_function(scene, losses)]
    parts += [
        material_function(names[name], name, material, of_materials)
        for name, material in scene.materials.items()
    ]
    geometry = Geometry(scene, names)
    if scene.camera:
        parts += [_SIZE.format(*(scene.size or DEFAULT_SIZE))]
        parts += [camera_function(scene.camera, geometry.points, losses)]
    parts += geometry.definitions
    parts.append(function("draw_scene", [*_preparation(scene), *geometry.calls]))
    if scene.camera:
        parts.append(_MAIN)
    if scene.color_space != "display":
        losses.append("OpenGL has no linear colour space; its results are clamped screen values")
    if lost := changed(scene.screen):
        losses.append(f"screen: OpenGL has no setting for {', '.join(lost)}")
    if scene.foreign_background:
        losses.append(f"the background is written as one colour: {scene.foreign_background}")
    return "\n".join(parts), [*losses, *of_materials.lines(), *geometry.losses.lines()]


def _preparation(scene: Scene) -> list[str]:
    return [
        call("glClearColor", *scene.background, 1),
        "glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);",
        "glEnable(GL_DEPTH_TEST);",
        *(["setup_camera();"] if scene.camera else []),
        "setup_lights();",
    ]
