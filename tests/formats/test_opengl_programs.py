"""OpenGL programs as people write them: polling input, compiling lists, and in several files."""

import classic_shading
import pytest
from classic_shading import formats
from classic_shading.formats.opengl import read_path
from classic_shading.reference import render
from classic_shading.scene import InputError
from compiled import offscreen, verdict
from platforms import symlink

pytestmark = pytest.mark.once

SIZE = (80, 60)
PROGRAM = """
#include <GL/glu.h>
void draw_scene(void) {
    glViewport(0, 0, 80, 60);
    glClearColor(0, 0, 0.3, 1); glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glMatrixMode(GL_PROJECTION); glOrtho(-2, 2, -1.5, 1.5, -5, 5); glMatrixMode(GL_MODELVIEW);
    glEnable(GL_DEPTH_TEST); glEnable(GL_LIGHTING); glEnable(GL_LIGHT0);
    %s
}
"""
# The left triangle shows its front, and the right one its back.
PAIR = """
    glBegin(GL_TRIANGLES);
    glColor4f(1, 0, 0, 0); glVertex2f(-1.9, -1); glColor4f(0, 1, 0, 0.4); glVertex2f(-0.1, -1.1);
    glColor4f(0, 0, 1, 1); glVertex2f(-1, 1.2); glNormal3f(0, 0, -1);
    glColor4f(1, 1, 0, 1); glVertex2f(1.9, -1); glColor4f(0, 1, 1, 0); glVertex2f(0.1, -1.1);
    glColor4f(1, 0, 1, 0.7); glVertex2f(1, 1.2);
    glEnd();
"""
ON_MESA = {
    "a quadric's style in a list": """
        GLUquadric *q = gluNewQuadric();
        glNewList(1, GL_COMPILE); gluDisk(q, 0.3, 1.1, 12, 1); glEndList();
        gluQuadricDrawStyle(q, GLU_LINE); gluQuadricOrientation(q, GLU_INSIDE); glCallList(1);""",
    "vertex arrays in a list": """
        GLfloat points[] = {-1.1, -1, 1, -1.2, 0, 1.1, 9, 9}; GLubyte order[] = {0, 1, 2};
        glEnableClientState(GL_VERTEX_ARRAY); glVertexPointer(2, GL_FLOAT, 0, points);
        glNewList(1, GL_COMPILE); glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, order);
        glEndList();
        points[0] = 0; order[2] = 3; glDisableClientState(GL_VERTEX_ARRAY); glCallList(1);""",
    "vertex alpha with no lighting": f"""
        glDisable(GL_LIGHTING); glEnable(GL_BLEND);
        glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA); {PAIR}""",
    "vertex alpha with no blending": f"glDisable(GL_LIGHTING); {PAIR}",
    **{
        f"{face} tracked, {sides + 1} sides, {winding}": f"""
            glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, {sides}); glFrontFace({winding});
            glColorMaterial({face}, GL_AMBIENT_AND_DIFFUSE); glEnable(GL_COLOR_MATERIAL); {PAIR}"""
        for face in ("GL_FRONT", "GL_BACK")
        for sides, winding in ((0, "GL_CCW"), (1, "GL_CCW"), (1, "GL_CW"))
        if (face, sides) != ("GL_BACK", 1)
    },
}


@pytest.mark.parametrize("case", ON_MESA)
def test_a_program_is_read_as_mesa_draws_it(case, tmp_path):
    source = PROGRAM % ON_MESA[case]
    found = verdict(formats.read_opengl(source, "a.c"), offscreen(tmp_path, source, SIZE))
    assert found.failure == ""


def test_a_tracked_back_is_lit_as_the_same_face_would_be_as_a_front(tmp_path):
    # Mesa 22 gets this case's green and blue wrong, so it draws the equivalent program.
    front = PROGRAM % ON_MESA["GL_FRONT tracked, 2 sides, GL_CCW"]
    back = front.replace("(GL_FRONT,", "(GL_BACK,").replace("GL_CCW", "GL_CW")
    back = back.replace("(0, 0, -1)", "(0, 0, 1)").replace(
        "glBegin", "glNormal3f(0, 0, -1); glBegin"
    )
    assert verdict(formats.read_opengl(back, "a.c"), offscreen(tmp_path, front, SIZE)).failure == ""


@pytest.mark.parametrize(
    "lines",
    [
        "GLfloat at[3] = {1, 2, 0}; glLightfv(GL_LIGHT0, GL_POSITION, at);",
        "float[] at = {1, 2, 0}; gl.glLightfv(GL_LIGHT0, GL_POSITION, at, 0);",
        "glLightfv(GL_LIGHT0, GL_POSITION, (1, 2, 0))",
    ],
)
def test_a_position_of_three_numbers_is_a_direction_with_a_warning(lines):
    scene = formats.read_opengl(f"glEnable(GL_LIGHT0)\n{lines}")
    assert scene.lights[0].position == (1, 2, 0, 0)
    assert "needs a fourth number" in scene.warnings[0]


MOVED = "glTranslatef(0, 0, depth); glutSolidCube(1);"
C_LOOP = f"float depth = -4; %s int main() {{ while (1) {{ %s {MOVED} SwapBuffers(dc); }} }}"
JAVA_LOOP = f"""public class A {{ static float depth = -4; static boolean[] held = new boolean[256];
    public static void main(String[] a) {{ while (true) {{ %s {MOVED} Display.update(); }} }} }}"""
PYTHON_LOOP = f"depth = -4\nwhile True:\n  %s\n  {MOVED}\n  pygame.display.flip()"
POLLING = [
    ("a.c", C_LOOP % ("bool held[256];", "if (held[VK_UP] || held['W']) depth++;")),
    ("a.c", C_LOOP % ("BOOL k[256];", "ZeroMemory(k, sizeof(k)); if (k[VK_F1]) depth++;")),
    ("a.c", C_LOOP % ("", "bool k[256]; memset(k, 0, sizeof k); depth += k[SDLK_a];")),
    ("a.c", C_LOOP % ("", "if (GetAsyncKeyState(VK_LEFT) & 0x8000) depth++;")),
    ("a.c", C_LOOP % ("", "if (glfwGetKey(window, GLFW_KEY_W) == GLFW_PRESS) depth++;")),
    ("a.c", C_LOOP % ("", "if (glfwGetMouseButton(window, 0) != GLFW_RELEASE) depth++;")),
    ("a.c", C_LOOP % ("", "const Uint8 *k = SDL_GetKeyboardState(0); depth += k[SDL_SCANCODE_W];")),
    ("a.cpp", C_LOOP % ("", "if (sf::Keyboard::isKeyPressed(sf::Keyboard::Up)) depth++;")),
    ("A.java", JAVA_LOOP % "if (Keyboard.isKeyDown(Keyboard.KEY_UP)) depth++;"),
    ("A.java", JAVA_LOOP % "while (Keyboard.next()) depth++; depth += Mouse.getDWheel();"),
    ("A.java", JAVA_LOOP % "if (held[KeyEvent.VK_UP] || Mouse.isButtonDown(0)) depth++;"),
    ("a.py", PYTHON_LOOP % "if pygame.key.get_pressed()[pygame.K_UP]: depth += 1"),
    ("a.py", PYTHON_LOOP % "k = pygame.key.get_pressed(); depth += k[K_w] - k[ord('s')]"),
    ("a.py", PYTHON_LOOP % "x, y = pygame.mouse.get_rel(); depth += y"),
    ("a.py", PYTHON_LOOP % "left, _, right = pygame.mouse.get_pressed(); depth += left"),
    ("a.py", PYTHON_LOOP % "if glfw.get_key(window, glfw.KEY_W) == glfw.PRESS: depth += 1"),
]


@pytest.mark.parametrize(("name", "source"), POLLING, ids=range(len(POLLING)))
def test_no_key_is_pressed_however_it_is_asked(name, source):
    (cube,) = formats.read_opengl(source, name).objects
    assert cube.location == (0, 0, -4)


def test_a_win32_program_whose_every_step_may_fail_draws_its_first_frame():
    source = """
    #include <windows.h>
    HDC device = NULL; HWND window = NULL; bool held[256], awake = TRUE, whole = TRUE, lit;
    GLfloat spin, away = -5.0f;
    LRESULT CALLBACK Events(HWND, UINT, WPARAM, LPARAM);
    int Images() { int good = FALSE; if (fopen("a.bmp", "r")) good = TRUE; return good; }
    GLvoid Fit(GLsizei w, GLsizei h) {
        glViewport(0, 0, w, h); glMatrixMode(GL_PROJECTION); glLoadIdentity();
        gluPerspective(45.0f, (GLfloat)w / (GLfloat)h, 0.1f, 100.0f); glMatrixMode(GL_MODELVIEW);
    }
    int Begin(GLvoid) { if (!Images()) { return FALSE; } glEnable(GL_DEPTH_TEST); return TRUE; }
    int Frame(GLvoid) {
        glLoadIdentity(); glTranslatef(0, 0, away); glRotatef(spin, 1, 0, 0);
        glBegin(GL_QUADS); glVertex2f(-1, -1); glVertex2f(1, -1); glVertex2f(1, 1);
        glVertex2f(-1, 1); glEnd(); return TRUE;
    }
    GLvoid Close(GLvoid) { if (device && !ReleaseDC(window, device)) device = NULL; }
    BOOL Open(char* title, int w, int h, bool fill) {
        WNDCLASS kind; kind.lpfnWndProc = (WNDPROC) Events; whole = fill;
        if (!RegisterClass(&kind)) { MessageBox(NULL, "No", "Error", MB_OK); return FALSE; }
        if (!(device = GetDC(window))) { Close(); return FALSE; }
        Fit(w, h);
        if (!Begin()) { Close(); return FALSE; }
        return TRUE;
    }
    LRESULT CALLBACK Events(HWND a, UINT what, WPARAM key, LPARAM b) { held[key] = TRUE; return 0; }
    int WINAPI WinMain(HINSTANCE a, HINSTANCE b, LPSTR c, int d) {
        MSG message; BOOL over = FALSE;
        if (MessageBox(NULL, "Fill the screen?", "", MB_YESNO) == IDNO) whole = FALSE;
        if (!Open("Square", 64, 48, whole)) return 0;
        while (!over) {
            if (PeekMessage(&message, NULL, 0, 0, PM_REMOVE)) DispatchMessage(&message);
            else {
                if (held[VK_F1]) { held[VK_F1] = FALSE; Close(); Open("Square", 64, 48, !whole); }
                if (held[VK_PRIOR]) away -= 0.02f;
                if (held['L'] && !lit) { lit = !lit; glEnable(GL_LIGHTING); }
                if ((awake && !Frame()) || held[VK_ESCAPE]) over = TRUE; else SwapBuffers(device);
            }
        }
        return message.wParam;
    }"""
    scene = formats.read_opengl(source, "square.cpp")
    # A side of 2 at a distance of 5 is 48 / (5 tan 22.5°) = 23.2 pixels, so 24 centres.
    assert (render(scene, scene.size).color > 0.99).all(axis=2).sum() == 24 * 24


def test_an_empty_picture_of_a_program_that_draws_is_an_error(tmp_path):
    (tmp_path / "a.c").write_text(PROGRAM % "glScalef(rand(), 1, 1); glutSolidCube(1);")
    with pytest.raises(InputError, match=r"a\.c: none of what it draws .* line 8: .*rand"):
        classic_shading.render(tmp_path / "a.c", tmp_path / "a.png")
    assert not (tmp_path / "a.png").exists()
    assert classic_shading.convert(tmp_path / "a.c", tmp_path / "a.toml").files


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.py", "class Ball(kit.%s):\n  def draw(self):\n    glutSolidCube(1)"),
        ("a.cpp", "class Ball : public kit::%s { void draw() { glutSolidCube(1); } };"),
        ("A.java", "class Ball extends %s implements B, C { void draw() { glutSolidCube(1); } }"),
    ],
)
def test_a_base_class_from_elsewhere_is_named(name, source):
    (said,) = formats.read_opengl(source % "Viewer", name).warnings
    assert "line 1: Viewer, the base class of Ball, is not defined" in said
    assert formats.read_opengl(source % "GLCanvas", name).warnings == ()


@pytest.fixture
def folder(tmp_path):
    def write(files):
        for name, text in files.items():
            (tmp_path / "work" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "work" / name).write_text(text)
        return tmp_path / "work"

    return write


def places(scene):
    return [each.location for each in scene.objects]


CUBE = "glLoadIdentity(); glTranslatef(%s); glutSolidCube(1);"
COURSEWORK = {
    "include/Sizes.h": "#ifndef S\n#define S\n#define FAR -4\nextern const float up;\n#endif",
    "include/shapes.h": '#pragma once\n#include "sizes.h"\nstruct P { float x; };\nvoid box(P p);',
    "src/box.cpp": f"""#include "shapes.h"
        #define N 9
        static float x = 1; const float side = 2, up = 3;
        static float init() {{ return x; }}
        void box(P p) {{ {CUBE % "init() + p.x, side, FAR"} }}""",
    "src/main.cpp": f"""#include "../include/shapes.h"
        #include "shapes.h"
        #include "GL/glut.h"
        static float x = 10; const float side = 20; int N = 7;
        static float init() {{ return x; }}
        int main() {{ P p = {{0.5}}; box(p); {CUBE % "init() + N, side + up, FAR"} }}""",
    "src/GL/glut.h": "#define glutSolidCube(size)",
    "build/probe.c": "int main() {}",
    "tool.py": "print(1)",
}


def test_a_folder_is_one_program_whose_files_keep_their_own_names(folder):
    assert places(read_path(folder(COURSEWORK))) == [(1.5, 2, -4), (17, 23, -4)]


def test_a_folder_of_python_modules_is_one_program(folder):
    files = {
        "config.py": "depth = -4\nx = 1",
        "parts/box.py": f"""import config as c
x = 2
def draw(depth=0):
    {CUBE % "x, c.x, c.depth + depth"}
if __name__ == "__main__":
    draw(50)""",
        "show.py": f"""from parts import box
from config import depth
import config
x = 3
def draw():
    config.x = 5
    box.draw(depth=1)
    {CUBE % "x, 0, depth"}
if __name__ == "__main__":
    draw()""",
    }
    assert places(read_path(folder(files))) == [(2, 5, -3), (3, 0, -4)]


def test_a_folder_of_java_classes_is_one_program(folder):
    files = {
        "app/A.java": "class A { public static void main(String[] a) { new Box(2).draw(); } }",
        "app/Box.java": f"""public class Box {{ float x; Box(float x) {{ this.x = x; }}
            void draw() {{ {CUBE % "x, 0, 0"} }} }}""",
    }
    assert places(read_path(folder(files))) == [(2, 0, 0)]


def test_a_file_takes_what_it_includes_and_messages_name_the_right_file(folder):
    files = {
        "main.c": f'#include "a.h"\n#include "gone.h"\n{CUBE % "X, 0, 0"}\nglFogf(r, 1);',
        "a.h": '#include "a.h"\n#include "main.c"\n#define X 3\nint r = rand();',
        "a.c": "",
    }
    scene = read_path(folder(files) / "main.c")
    assert places(scene) == [(3, 0, 0)]
    assert scene.warnings[:2] == (
        "main.c: line 1: a.c is not read; give the folder as the program",
        "main.c: line 4: glFogf is left out: rand() on line 4 of a.h is only known at run time",
    )
    with pytest.raises(InputError, match=r"^main\.c: line 2 of a\.h: this comment is never"):
        read_path(folder({"a.h": "\n/*"}) / "main.c")


@pytest.mark.parametrize("name", ["../outside.h", "link.h", "{}/outside.h"])
def test_nothing_outside_the_programs_folder_is_included(folder, tmp_path, name):
    (tmp_path / "outside.h").write_text("glutSolidCube(1);")
    work = folder({"main.c": f'#include "{name.format(tmp_path)}"\nglEnable(GL_LIGHT0);'})
    if name == "link.h":
        symlink(work / name, tmp_path / "outside.h")
    for scene in map(read_path, (work, work / "main.c")):
        assert not scene.objects
        assert "outside the program's folder" in scene.warnings[0]


def test_a_folder_of_two_programs_is_refused(folder):
    with pytest.raises(InputError, match=r"main on line 1 of a\.c and on line 2 of b\.c"):
        read_path(folder({"a.c": "int main() {}", "b.c": "\nint main() {}"}))


def test_headers_that_multiply_meet_a_limit(folder):
    files = {f"{i}.h": f'#include "{i + 1}.h"\n' * 2 for i in range(40)}
    with pytest.raises(InputError, match="limit"):
        read_path(folder(files) / "0.h")


def test_a_programs_own_file_is_not_written_over(folder):
    work = folder({"main.c": "glEnable(GL_LIGHT0);"})
    with pytest.raises(InputError, match="this is an input"):
        classic_shading.convert(work, work / "main.c")
    assert (work / "main.c").read_text() == "glEnable(GL_LIGHT0);"


def test_a_folder_is_a_scene_for_the_commands(folder, tmp_path):
    classic_shading.convert(folder(COURSEWORK), tmp_path / "a.toml")
    assert places(formats.read(tmp_path / "a.toml")) == [(1.5, 2, -4), (17, 23, -4)]


WIN32 = """
#include <windows.h>
#include <GL/gl.h>
HDC screen; HGLRC context; HWND window; GLuint font; BOOL full = TRUE;
void close_window(void) {
    if (context) {
        if (!wglMakeCurrent(NULL, NULL)) MessageBox(NULL, "no", "", MB_OK);
        context = NULL;
    }
    glDeleteLists(font, 96);
}
BOOL open_window(void) {
    WNDCLASS kind; DEVMODE mode; PIXELFORMATDESCRIPTOR wanted; int format;
    if (!RegisterClassEx(&kind)) return FALSE;
    if (full && ChangeDisplaySettings(&mode, CDS_FULLSCREEN) != DISP_CHANGE_SUCCESSFUL) {
        if (MessageBox(NULL, "In a window?", "", MB_YESNO) == IDYES) full = FALSE;
        else return FALSE;
    }
    window = CreateWindowExA(0, "a", "a", 0, 0, 0, 80, 60, NULL, NULL, NULL, NULL);
    if (window == NULL || !(screen = GetDC(window))) { close_window(); return FALSE; }
    if ((format = ChoosePixelFormat(screen, &wanted)) == 0) return FALSE;
    if (!SetPixelFormat(screen, format, &wanted)) return FALSE;
    if (!(context = wglCreateContext(screen)) || !wglMakeCurrent(screen, context)) return FALSE;
    if (!load_sounds()) { close_window(); MessageBox(NULL, "no", "", MB_OK); return FALSE; }
    glEnable(GL_DEPTH_TEST); glMatrixMode(GL_PROJECTION); glOrtho(-2, 2, -2, 2, -1, 1);
    return TRUE;
}
void draw(void) {
    if (rand() % 2) return;
    if (rand() % 3) { MessageBox(NULL, "Fog!", "", MB_OK); glEnable(GL_FOG); }
    glRectf(0, 0, 1, 1);
}
int WINAPI WinMain(HINSTANCE a, HINSTANCE b, LPSTR c, int d) {
    if (!open_window()) return 0;
    while (1) { draw(); SwapBuffers(screen); }
}
"""


def test_checks_that_a_window_opened_give_no_warning_and_other_doubts_still_do():
    scene = formats.read_opengl(WIN32)
    assert len(scene.objects) == 1
    assert [each.split(": ")[1:3] for each in scene.warnings] == [
        ["line 29", "this is read as not leaving early"],
        ["line 30", "the OpenGL calls here are left out"],
    ]
