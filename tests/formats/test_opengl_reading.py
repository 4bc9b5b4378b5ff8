"""OpenGL's state rules, and source text as people write it."""

from pathlib import Path

import pytest
from classic_shading import formats
from classic_shading.formats import read_opengl
from classic_shading.scene import Fog, InputError, Shape

EXAMPLES = Path(__file__).parents[2] / "examples" / "opengl"
ON = "glEnable(GL_LIGHTING); glEnable(GL_LIGHT0);\n"
LOOK = "gluLookAt(5, 0, 0, 0, 0, 0, 0, 1, 0);"
PLACE = "GLfloat p[] = {1, 2, 3, 1}; glLightfv(GL_LIGHT0, GL_POSITION, p);"


def only_material(source, name="clipboard"):
    (material,) = read_opengl(source, name).materials.values()
    return material


def said(scene):
    return "\n".join(scene.warnings)


def test_light_0_is_white_the_others_are_black_and_one_never_enabled_is_off():
    scene = read_opengl(ON + "glEnable(GL_LIGHT1);\nglLightf(GL_LIGHT2, GL_SPOT_CUTOFF, 10);")
    assert [light.diffuse + light.specular for light in scene.lights] == [(1,) * 6, (0,) * 6]
    assert "line 3: GL_LIGHT2 is never enabled" in said(scene)


def test_a_position_before_the_view_is_fixed_to_the_eye_and_one_after_it_to_the_world():
    (before,) = read_opengl(ON + PLACE + LOOK).lights
    (after,) = read_opengl(ON + LOOK + PLACE).lights
    assert (before.space, before.position) == ("eye", (1, 2, 3, 1))
    assert (after.space, after.position) == ("world", (1, 2, 3, 1))


def test_a_position_goes_through_the_matrix_of_its_moment():
    moves = "glPushMatrix(); glTranslatef(10, 0, 0); glRotatef(90, 0, 0, 1); glScalef(2, 2, 2);"
    scene = read_opengl(ON + LOOK + moves + PLACE + "glPopMatrix(); glutSolidCube(1);")
    assert scene.lights[0].position == (10 - 4, 2, 6, 1)
    assert scene.objects[0].location == (0, 0, 0)
    assert (scene.camera.eye, scene.camera.target) == ((5, 0, 0), (0, 0, 0))


def test_integer_colours_are_mapped_and_integer_positions_are_not():
    scene = read_opengl(
        ON + "GLint c[] = {2147483647, 1073741823, -2147483648, 0}, p[] = {1, 2, 3, 0};"
        "glLightiv(GL_LIGHT0, GL_DIFFUSE, c); glLightiv(GL_LIGHT0, GL_POSITION, p);"
    )
    assert scene.lights[0].diffuse == pytest.approx((1, 0.5, -1), abs=1e-9)
    assert scene.lights[0].position == (1, 2, 3, 0)


def test_colour_material_changes_the_material_for_good():
    material = only_material(
        ON + "glColorMaterial(GL_FRONT, GL_DIFFUSE); glEnable(GL_COLOR_MATERIAL);"
        "glColor3ub(255, 51, 0); glDisable(GL_COLOR_MATERIAL); glColor3f(0, 0, 1);"
        "glutSolidCube(1);"
    )
    assert (material.diffuse, material.ambient) == ((1, 0.2, 0), (0.2, 0.2, 0.2))


def test_each_distinct_material_at_a_draw_call_is_one_material():
    scene = read_opengl(
        ON
        + "void ball(float n) { glMaterialf(GL_FRONT, GL_SHININESS, n); glutSolidSphere(1, 8, 6); }"
        "ball(5); ball(50); ball(5);"
    )
    assert [scene.materials[each.material].shininess for each in scene.objects] == [5, 50, 5]
    assert len(scene.materials) == 2
    assert scene.objects[0].mesh == Shape("sphere", {"radius": 1, "slices": 8, "stacks": 6})


def test_a_draw_function_that_is_not_there_still_marks_a_material():
    scene = read_opengl(
        "glMaterialf(GL_FRONT, GL_SHININESS, 5); drawCar();\n"
        "glMaterialf(GL_FRONT, GL_SHININESS, 9); drawRoad();"
    )
    assert [each.shininess for each in scene.materials.values()] == [5, 9]
    assert "line 2: drawRoad is not defined" in said(scene)


def test_a_display_list_keeps_the_values_from_when_it_was_made():
    material = only_material(
        ON + "float c[] = {1, 0, 0, 1}; int n = glGenLists(1); glNewList(n, GL_COMPILE);"
        "glMaterialfv(GL_FRONT, GL_DIFFUSE, c); glutSolidCube(1); glEndList();"
        "c[1] = 1; glCallList(n);"
    )
    assert material.diffuse == (1, 0, 0)


def test_push_attrib_restores_lighting():
    material = only_material(
        ON + "glPushAttrib(GL_LIGHTING_BIT); glDisable(GL_LIGHTING); glShadeModel(GL_FLAT);"
        "glMaterialf(GL_FRONT, GL_SHININESS, 9); glPopAttrib(); glutSolidCube(1);"
    )
    assert (material.shading, material.shininess, material.diffuse) == ("gouraud", 0, (0.8,) * 3)


def test_fog_and_the_light_model():
    scene = read_opengl(
        "glEnable(GL_FOG); glFogi(GL_FOG_MODE, GL_LINEAR); glFogf(GL_FOG_END, 9);"
        "glLightModelf(GL_LIGHT_MODEL_TWO_SIDE, 1.0);"
    )
    assert scene.fog == Fog("linear", end=9)
    assert scene.lighting.two_sided


def test_aspect_is_set_only_where_the_projection_differs_from_the_window():
    lens = "glViewport(0, 0, 400, 300); glMatrixMode(GL_PROJECTION); gluPerspective(30, %s, 1, 9);"
    assert read_opengl(lens % "400.0 / 300").camera.aspect is None
    camera = read_opengl(lens % "400 / 300").camera
    assert (camera.aspect, camera.fov_y, camera.near, camera.far) == (1, 30, 1, 9)


SET = "glMaterialfv(GL_FRONT, GL_DIFFUSE, %s);"
SPELLINGS = {
    "suffixes.c": "const GLfloat c[4] = {.5F, 2.5e-1f, 1.f /* blue */}; // x\n" + SET % "c",
    "macros.c": "#define HALF(x) ((x) / 2.0)\n#define C {HALF(1), HALF(HALF(1)), \\\n 1, 1}\n"
    "#if 0\nnonsense's\n#elif defined(HALF) && !defined X\nfloat c[] = C;\n#endif\n" + SET % "c",
    "integers.c": "int n = 2.9; float c[] = {1.0 / n, 7 / n / 12.0, -7 % n + 2, 1};" + SET % "c",
    "rows.c": "float c[2][4] = {0, 0, 0, 0, .5, .25, 1, 1}; enum {A, B};" + SET % "&c[B][0]",
    "offset.c": "float c[] = {9, 9, 9, 9, .5, .25, 1, 1};" + SET % "c + sizeof c / sizeof *c - 4",
    "literal.c": SET % "(const GLfloat[]){0.5, 0.25, 1, 1}",
    "struct.c": "struct M {float s; float d[4];}"
    "m = {.d = {.5, .25, 1, 1}}, n; n = m; m.d[0] = 0;" + SET % "n.d",
    "pointer.c": "typedef float V[4]; void fill(V v, float *x) { v[0] = .5; *x = .25; }"
    "V c = {0, 0, 1, 1}; fill(c, &c[1]);" + SET % "c",
    "loops.c": "float c[4]; int i = 0;"
    "do { if (i > 1) { c[i] = 1; continue; }"
    "c[i] = .5 / (i + 1); }"
    "while (++i < 4);" + SET % "c",
    "old.c": "float c[] = {.5, .25, 1, 1}; myinit() {" + SET % "c" + "} main() { myinit(); }",
    "class.cpp": "#include <array>\nusing namespace std;"
    "class P { public: P(float g) : k(g) {} ~P() {}"
    "void use() const; private: float k; }; void P::use() const {"
    "std::array<GLfloat, 4> c{0.5f, k, static_cast<float>(1), 1};" + SET % "c.data()" + "}"
    "int main() { P a(0.25f), b(0.75f); a.use(); }",
    "view.m": "@implementation V\n- (void)prepareOpenGL { [super prepareOpenGL];"
    "GLfloat c[] = {.5, .25, 1, 1};" + SET % "c" + "}\n@end",
    "Jogl.java": "import com.jogamp.opengl.*; public class A implements GLEventListener {"
    "private static final float[] C = {9f, 0.5f, 0.25f, 1f, 1f};"
    "@Override public void init(GLAutoDrawable d) { GL2 gl = d.getGL().getGL2();"
    "gl.glMaterialfv(GL.GL_FRONT, GL2.GL_DIFFUSE, A.C, 1); } }",
    "Lwjgl.java": "FloatBuffer b = BufferUtils.createFloatBuffer(4);"
    "b.put(0.5f).put(new float[] {0.25f, 1, 1}).flip();"
    "GL11.glMaterial(GL11.GL_FRONT, GL11.GL_DIFFUSE, b);",
    "tuple.py": "glMaterialfv(GL_FRONT, GL_DIFFUSE, (1 / 2, 2 ** -2, 1, 1))",
    "ctypes.py": "def vec(*a):\n  return (GLfloat * len(a))(*a)\n" + SET % "vec(.5, .25, 1, 1)",
    "lists.py": "c = [x / 4 for x in (2, 1)] + [1] * 2\nprint 'old'\n" + SET % "np.array(c, 'f')",
    "class.py": "class A:\n  def __init__(self, g=0):\n    self.c = {'d': [.5, g, 1, 1]}\n"
    "  def use(self):\n    " + SET % "self.c['d']" + "\nA(g=.25).use()",
    "pasted python": "    gl.glMaterialfv(gl.GL_FRONT, gl.GL_DIFFUSE, [1 / 2, 0.25, 1, 1])  # blue",
    "pasted markdown": "```python\nglMaterialfv(GL_FRONT, GL_DIFFUSE, (1 / 2, .25, 1, 1))\n```",
    "pasted slide": "Set it like this:\nfloat c[]\u00a0= {1 \u2013 .5, .25, 1, 1};\n...\n"
    "glMaterialfv(GL_FRONT, GL_DIFFUSE, c)\n}",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_colour(name):
    assert only_material(SPELLINGS[name], name).diffuse == (0.5, 0.25, 1)


def test_a_main_loop_is_followed_for_one_frame():
    scene = read_opengl(
        "int main() { if (!glfwInit()) return 1; GLFWwindow *w = glfwCreateWindow(64, 48, 0, 0, 0);"
        + ON
        + "float x = 1; while (!glfwWindowShouldClose(w)) { glClear(GL_COLOR_BUFFER_BIT);"
        "glLoadIdentity(); glTranslatef(x++, 0, 0); glutSolidCube(1); glfwSwapBuffers(w); } }"
    )
    assert ([each.location for each in scene.objects], scene.size) == ([(1, 0, 0)], (64, 48))


@pytest.mark.parametrize(
    "unknown",
    [
        "float n = rand();",
        'float n = 5; scanf("%f", &n);',
        "float n = 5; std::cin >> n;",
        "float n = 5; if (rand()) n = 6;",
        "float n = 5; void f() { n = 6; } if (rand()) f();",
        "float f() { if (rand()) return 1; return 2; } float n = f();",
        "float a[] = {5}; load(a); float n = a[0];",
        "float a[] = {5, 5}; a[rand()] = 6; float n = a[0];",
        "float n = 1 / 0;",
        "extern float n;",
    ],
)
def test_a_value_that_cannot_be_known_is_reported_with_its_line(unknown):
    scene = read_opengl(f"{ON}{unknown}\nglLightf(GL_LIGHT0, GL_SPOT_EXPONENT, n);")
    assert scene.lights[0].spot_exponent == 0
    assert "clipboard: line 3: glLightf is left out" in said(scene)


def test_what_is_drawn_under_an_unknown_matrix_is_left_out():
    scene = read_opengl(
        ON + "glPushMatrix(); glRotatef(spin, 0, 1, 0);\nglutSolidCube(1); glPopMatrix();"
        "glutSolidCube(2);"
    )
    assert [each.mesh.options["size"] for each in scene.objects] == [2]
    assert "line 3: this object is left out: glRotatef on line 2" in said(scene)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 120);", "OpenGL allows 0 to 90, or 180"),
        ("glMaterialf(GL_FRONT, GL_SHININESS, 200);", "OpenGL allows 0 to 128"),
        ("glEnable(GL_LIGHT0 + 8);", "glEnable is left out"),
        (
            "float p[] = {1, 2, 3}; glLightfv(GL_LIGHT0, GL_POSITION, p);",
            "needs a fourth number",
        ),
        ("glScalef(2, 2, 2); glutSolidCube(1);", "normals of length 0.5"),
        ("glEnable(GL_TEXTURE_2D); glutSolidCube(1);", "GL_TEXTURE_2D is not followed"),
        ("glutSolidCube(1); glDisable(GL_LIGHT0); glutSolidCube(2);", "not the same for all"),
    ],
)
def test_where_opengl_would_differ_there_is_a_warning(source, words):
    assert words in said(read_opengl(ON + source))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (
            "glLightv(GL_LIGHT0, GL_POSITION, p);",
            'line 2: OpenGL has no glLightv; did you mean "glLightfv"',
        ),
        ("glmaterialf(GL_FRONT, GL_SHININESS, 1);", 'did you mean "glMaterialf"'),
        ("glMaterialf(GL_FRONT, GL_SHINYNESS, 1);", 'did you mean "GL_SHININESS"'),
        ("glEnable(GL_LIGHTNING);", 'did you mean "GL_LIGHTING"'),
        ("float c[] = {0,5, 0,5, 0,5, 1};" + SET % "c", "decimal comma"),
        ("float c[4] = {0,5, 0,5, 0,5, 1};", "decimal comma"),
        ("glMaterialf(GL_FRONT, GL_SHININESS, 27,9);", "decimal comma"),
        ("float n = 27,9;", "decimal comma"),
        ("glTranslatef(1, 2);", "2 of the 3 numbers"),
        ("/* open", "line 2: this comment is never closed"),
        ("x = " + "(" * 99 + "1" + ")" * 99 + ";", "nested more than 64 deep"),
        ("x = " + "-" * 999 + "1;", "nested more than 64 deep"),
        ("x = " + "1 + " * 5000 + "1;", "nested too deeply"),
        ("void f() { f(); } f();", "calls go more than 32 deep"),
        ("glNewList(1, GL_COMPILE); glCallList(1); glEndList(); glCallList(1);", "32 deep"),
        ("for (;;) glutSolidCube(1);", "the limit is 5,000 objects"),
        ("for (;;) gluLookAt(0, 0, 0, 0, 0, -1, 0, 1, 0);", "steps"),
        ("for (int i = 0; i < 9; i++) glutSolidSphere(1, 500, 500);", "2,000,000 triangles"),
        ("".join(f"#define A{i} A{i + 1} A{i + 1}\n" for i in range(40)) + "A0;", "macros expand"),
        (" " * 5_000_000, "the limit is 4 MB"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_cause(source, words):
    with pytest.raises(InputError) as refusal:
        read_opengl(ON + source, "a.c")
    assert str(refusal.value).startswith("a.c: ")
    assert words in str(refusal.value)


def test_text_with_no_opengl_in_it_is_refused():
    with pytest.raises(InputError, match="no OpenGL lights or materials"):
        read_opengl("Dear Ann, see you at 5.")


def test_python_is_never_run(tmp_path):
    witness = tmp_path / "ran"
    scene = read_opengl(f"open({str(witness)!r}, 'w')\nglEnable(GL_LIGHT0)", "a.py")
    assert len(scene.lights) == 1
    assert not witness.exists()


def test_the_examples_read_without_a_warning():
    scenes = {path.name: formats.read(path) for path in EXAMPLES.iterdir() if path.is_file()}
    assert [scene.warnings for scene in scenes.values()] == [()] * 3
    assert [light.space for light in scenes["three_lights.c"].lights] == ["world", "world", "eye"]
    assert len(scenes["foggy_teapots.py"].materials) == 4
    assert scenes["pasted_lines.txt"].materials["plum"].shininess == pytest.approx(51.2)
