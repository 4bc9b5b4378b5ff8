"""Both directions against real OpenGL: the C that we write, and the programs that we read."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from classic_shading import formats
from classic_shading.formats.opengl.constants import VALUES
from classic_shading.formats.opengl.context.context import Context
from classic_shading.scene import Camera, Fog, Light, Lighting, Material, Mesh, Object, Scene, Shape
from classic_shading.scene.errors import InputError
from compiled import header, offscreen, verdict, windowed

EXAMPLES = Path(__file__).parents[2] / "examples" / "opengl"
SIZE = (160, 120)

RED = Material(shading="gouraud", diffuse=(0.8, 0.2, 0.1), specular=(1, 1, 0.6), shininess=20)
BLUE = replace(RED, diffuse=(0.1, 0.3, 0.8), emission=(0, 0.1, 0))
BASE = Scene(
    camera=Camera((1, 3, 7), (0, 0.1, 0)),
    lighting=Lighting(ambient=(0.1, 0.2, 0.3), local_viewer=True),
    lights=(
        Light((4, 5, 3, 1), attenuation=(0.5, 0.1, 0.01), ambient=(0.1, 0, 0)),
        Light((-1, 0.3, 0.5, 0), space="eye", diffuse=(0.2, 0.4, 0.2)),
        Light((0, 5, 1, 1), spot_direction=(-0.3, -1, 0), spot_cutoff=25, spot_exponent=9),
    ),
    materials={"red": RED, "blue": BLUE},
    objects=(
        Object(
            Shape("sphere", {"slices": 20, "stacks": 10}), "red", (-1.4, 0, 0), scale=(1, 1.4, 1)
        ),
        Object(Shape("torus", {"rings": 20, "sides": 9}), "blue", (1.4, 0, 0), (-50, 20, 10)),
    ),
    background=(0.2, 0.2, 0.4),
    size=SIZE,
)
PAINTED = Mesh.from_faces(
    [(-2, -1, 0), (2, -1, 0.5), (0, 2, 0)],
    [(0, 1, 2)],
    normals=[(0, 0, 1)] * 3,
    colors=[(1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1)],
)
EXPORTS = {
    "three kinds of light": BASE,
    "orthographic and shifted": replace(
        BASE,
        camera=replace(BASE.camera, ortho_height=5, shift=(0.1, -0.05)),
        lighting=Lighting(),
    ),
    "fog, shifted": replace(
        BASE,
        camera=replace(BASE.camera, shift=(-0.1, 0.1), aspect=1.1),
        fog=Fog("linear", start=5, end=10, color=(0.5, 0.5, 0.6)),
    ),
    "flat and lambert": replace(
        BASE,
        materials={
            "red": replace(RED, shading="flat", provoking_vertex=True),
            "blue": replace(BLUE, model="lambert"),
        },
        objects=(BASE.objects[0], replace(BASE.objects[1], scale=(1, 1, 1.5))),
    ),
    "two-sided and mirrored": replace(
        BASE,
        lighting=Lighting(two_sided=True),
        materials={"red": replace(RED, back=BLUE)},
        objects=(
            Object(Shape("tube", {"slices": 16}), "red", rotation=(10, 30, 0), scale=(-1, 1, 1)),
        ),
    ),
    "area light and vertex colours": replace(
        BASE,
        lights=(Light((0, 1, 3, 1), area=(3, 2), grid=(3, 2)),),
        materials={"red": replace(RED, color_material="diffuse", blend=False)},
        objects=(Object(PAINTED, "red"),),
    ),
}


@pytest.mark.parametrize("case", EXPORTS)
def test_exported_c_draws_the_references_picture_and_reads_back(case, tmp_path):
    scene = EXPORTS[case]
    source, _ = formats.opengl_text(scene)
    picture = offscreen(tmp_path, source, SIZE)
    assert verdict(scene, picture).failure == ""
    assert verdict(formats.read_opengl(source, "scene.c"), picture).failure == ""


def test_the_comparison_sees_a_wrong_shininess(tmp_path):
    picture = offscreen(tmp_path, formats.opengl_text(BASE)[0], SIZE)
    duller = replace(BASE, materials={"red": replace(RED, shininess=16), "blue": BLUE})
    assert not verdict(duller, picture).passed


def test_names_cannot_break_out_of_the_c(tmp_path):
    nasty = '*/ #error\n"x" \\ ??/ é'
    scene = replace(
        BASE,
        lights=(Light(name=nasty),),
        materials={nasty: RED, nasty + "!": BLUE, "": RED},
        objects=(Object(Shape("cube"), nasty, name=nasty),),
    )
    assert verdict(scene, offscreen(tmp_path, formats.opengl_text(scene)[0], SIZE)).passed


PROGRAM = """
#include <math.h>
#include <GL/glu.h>
void draw_scene(void) {
    GLfloat lamp[] = {2, 3, 4, 1}, white[] = {1, 1, 1, 1};
    int i;
    glViewport(0, 0, 160, 120);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST); glEnable(GL_LIGHTING); glEnable(GL_LIGHT0); glEnable(GL_NORMALIZE);
    glMatrixMode(GL_PROJECTION);
    %s
    glMatrixMode(GL_MODELVIEW);
    glMaterialfv(GL_FRONT, GL_SPECULAR, white);
    glMateriali(GL_FRONT, GL_SHININESS, 12);
    glLightfv(GL_LIGHT0, GL_POSITION, lamp);
    for (i = 0; i < 1; i++) { %s }
}
"""
PERSPECTIVE = "gluPerspective(40, 4 / 3.0, 1, 20);"
VIEW = "gluLookAt(1, 2, 6, 0, 0, 0, 0, 1, 0);"
RIBBON = """
    glBegin(%s);
    for (int j = 0; j < 12; j++) {
        glColor3ub(20 * j, 255 - 20 * j, j %% 3 * 100);
        glNormal3f(sin(j), j %% 2 - 0.5, 1);
        glVertex3f(%s);
    }
    glEnd();
"""
STRIP = "j / 2 * 0.7 - 1.8, j % 2 ? -1 : 1, 0"
ROUND = "1.7 * cos(j * M_PI / 6), 1.7 * sin(j * M_PI / 6), 0"
QUADRIC = "GLUquadric *q = gluNewQuadric();"
PROGRAMS = {
    "quadrics under a frustum": (
        "glFrustum(-0.5, 0.7, -0.5, 0.3, 1, 20);",
        f"""{QUADRIC} glTranslatef(0, 0, -5); glRotatef(-50, 1, 0.4, 0);
        gluDisk(q, 1.1, 1.5, 12, 2);
        gluCylinder(q, 1, 0.4, 1.5, 12, 3); gluPartialDisk(q, 1.7, 2.2, 5, 1, 30, 100);""",
    ),
    "a spot turned by the modelview": (
        "glOrtho(-1, 3, -2, 1, -10, 10);",
        f"""{QUADRIC} GLfloat aim[] = {{-2, -3, -4}}; {VIEW} glPushMatrix(); glRotatef(20, 0, 1, 1);
        glLightfv(GL_LIGHT0, GL_POSITION, lamp); glLightfv(GL_LIGHT0, GL_SPOT_DIRECTION, aim);
        glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 80); glLighti(GL_LIGHT0, GL_SPOT_EXPONENT, 20);
        glPopMatrix(); glScalef(1, 2, 1); glRotatef(30, 0, 0, 1); gluDisk(q, 0.1, 1.5, 12, 6);""",
    ),
    "a view in the projection": (
        PERSPECTIVE + VIEW,
        f"{QUADRIC} glMaterialfv(GL_FRONT, GL_SPECULAR, (GLfloat[4]){{0}});"
        "gluCylinder(q, 1, 1, 1, 9, 2);",
    ),
    "mirrored and culled": (
        PERSPECTIVE,
        f"{QUADRIC} {VIEW} glEnable(GL_CULL_FACE); glScalef(-1, 1, 1);"
        "gluCylinder(q, 1, 1, 2, 9, 2);",
    ),
    "inside out": (
        PERSPECTIVE,
        f"{QUADRIC} {VIEW} glEnable(GL_CULL_FACE); gluQuadricOrientation(q, GLU_INSIDE);"
        "lamp[3] = 0; glLightfv(GL_LIGHT0, GL_POSITION, lamp); gluCylinder(q, 1, 1, 2, 9, 1);",
    ),
    "unlit": (
        PERSPECTIVE,
        VIEW + "glDisable(GL_LIGHTING);" + RIBBON % ("GL_TRIANGLE_STRIP", STRIP),
    ),
    **{
        f"{mode} {shading}": (
            PERSPECTIVE,
            f"{VIEW} glShadeModel({shading}); glEnable(GL_COLOR_MATERIAL);"
            + RIBBON % (mode, place),
        )
        for mode, place, shading in [
            ("GL_TRIANGLE_STRIP", STRIP, "GL_FLAT"),
            ("GL_QUAD_STRIP", STRIP, "GL_SMOOTH"),
            ("GL_QUAD_STRIP", STRIP, "GL_FLAT"),
            ("GL_QUADS", ROUND, "GL_SMOOTH"),
            ("GL_QUADS", ROUND, "GL_FLAT"),
            ("GL_POLYGON", ROUND, "GL_FLAT"),
            ("GL_TRIANGLE_FAN", ROUND, "GL_SMOOTH"),
        ]
    },
}


@pytest.mark.parametrize("case", PROGRAMS)
def test_a_program_reads_as_the_picture_that_it_draws(case, tmp_path):
    source = PROGRAM % PROGRAMS[case]
    scene = formats.read_opengl(source, "program.c")
    assert verdict(scene, offscreen(tmp_path, source, SIZE)).failure == ""


def test_the_example_reads_as_what_freeglut_draws(tmp_path):
    source = (EXAMPLES / "three_lights.c").read_text().replace("640, 400", "240, 150")
    scene = formats.read_opengl(source, "three_lights.c")
    assert scene.warnings == ()
    assert verdict(scene, windowed(tmp_path, source, scene.size)).failure == ""


def test_gluts_other_solids_are_where_freeglut_draws_them(tmp_path):
    solids = ("Tetrahedron()", "Octahedron()", "Dodecahedron()", "Cube(1.2)")
    calls = [*solids, "Cylinder(0.6, 1, 9, 2)", "Teapot(0.9)"]
    drawing = "".join(f"glutSolid{call}; glTranslatef(3, 0, 0);" for call in calls)
    # freeglut's normals for this one are not square to its faces, so only its outline counts.
    drawing += "glDisable(GL_LIGHTING); glutSolidIcosahedron();"
    source = f"""#include <GL/glut.h>
    void display(void) {{
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glEnable(GL_DEPTH_TEST); glEnable(GL_LIGHTING); glEnable(GL_LIGHT0);
        glMatrixMode(GL_PROJECTION); glOrtho(-2, 19, -3, 7, -20, 20); glMatrixMode(GL_MODELVIEW);
        glRotatef(20, 1, 1, 0.5); {drawing} glutSwapBuffers();
    }}
    int main(int count, char **words) {{
        glutInit(&count, words); glutInitDisplayMode(GLUT_DOUBLE | GLUT_DEPTH);
        glutInitWindowSize(315, 150); glutCreateWindow("");
        glutDisplayFunc(display); glutMainLoop();
    }}"""
    scene = formats.read_opengl(source, "solids.c")
    assert len(scene.objects) == len(calls) + 1
    assert verdict(scene, windowed(tmp_path, source, scene.size)).failure == ""


def headers():
    return header("gl.h") + header("glu.h")


def test_constants_have_the_headers_numbers():
    defined = dict(re.findall(r"#define\s+(GLU?_\w+)\s+(0x\w+|\d+)\b", headers()))
    shared = VALUES.keys() & defined.keys()
    assert len(shared) > 100
    assert {name: VALUES[name] for name in shared} == {
        name: int(defined[name], 0) for name in shared
    }


def test_no_real_call_or_capability_is_taken_for_a_slip():
    names = set(re.findall(r"\b(glu?[A-Z]\w+) ?\(", headers()))
    assert len(names) > 400
    refused = []
    for name in sorted(names):
        try:
            Context().call(name, "", [math.pi] * 16, ())
        except InputError as error:
            refused += [name] * ("did you mean" in str(error))
    assert refused == []
    capabilities = ["GL_AUTO_NORMAL", "GL_LINE_SMOOTH", "GL_COLOR_SUM", "GL_COLOR_LOGIC_OP"]
    calls = "".join(f"glEnable({name});" for name in ["GL_LIGHT0", *capabilities])
    assert formats.read_opengl(calls).warnings == ()
