/* Three solids under a sun, a spot and a lamp that rides with the eye.
   cc three_lights.c -lglut -lGLU -lGL, or: classic-shading compare three_lights.c --out report */
#include <GL/glut.h>

#define SPACING 2.4f

typedef struct {
    GLfloat color[4];
    GLfloat gloss;
} Finish;

static const Finish finishes[] = {
    {{0.80f, 0.25f, 0.20f, 1.0f}, 0.15f},
    {{0.85f, 0.65f, 0.20f, 1.0f}, 0.40f},
    {{0.20f, 0.45f, 0.80f, 1.0f}, 0.75f},
};
static const GLfloat white[] = {1.0f, 1.0f, 1.0f, 1.0f};

static void use_finish(const Finish *finish)
{
    glMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, finish->color);
    glMaterialfv(GL_FRONT, GL_SPECULAR, white);
    glMaterialf(GL_FRONT, GL_SHININESS, 128 * finish->gloss);
}

static void init(void)
{
    GLfloat dim[] = {0.25f, 0.25f, 0.3f, 1.0f};
    GLfloat warm[] = {0.7f, 0.6f, 0.45f, 1.0f};
    GLfloat at_the_eye[] = {0.0f, 0.0f, 0.0f, 1.0f};
    int i;

    glClearColor(0.08f, 0.09f, 0.12f, 1.0f);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_LIGHTING);
    for (i = 0; i < 3; i++)
        glEnable(GL_LIGHT0 + i);
    glLightModeli(GL_LIGHT_MODEL_LOCAL_VIEWER, GL_TRUE);

    glLightfv(GL_LIGHT0, GL_DIFFUSE, warm);
    glLightfv(GL_LIGHT1, GL_DIFFUSE, white);
    glLightf(GL_LIGHT1, GL_SPOT_CUTOFF, 35.0f);
    glLightf(GL_LIGHT1, GL_SPOT_EXPONENT, 24.0f);
    glLightf(GL_LIGHT1, GL_LINEAR_ATTENUATION, 0.1f);
    /* No view is loaded yet, so this light stays with the eye. */
    glLightfv(GL_LIGHT2, GL_DIFFUSE, dim);
    glLightfv(GL_LIGHT2, GL_POSITION, at_the_eye);
}

static void draw_floor(int cells, GLfloat size)
{
    static const GLfloat slate[] = {0.4f, 0.42f, 0.45f, 1.0f};
    static const GLfloat black[] = {0.0f, 0.0f, 0.0f, 1.0f};
    GLfloat step = size / cells;
    int row, column;

    glMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, slate);
    glMaterialfv(GL_FRONT, GL_SPECULAR, black);
    glNormal3f(0.0f, 1.0f, 0.0f);
    for (row = 0; row < cells; row++) {
        glBegin(GL_TRIANGLE_STRIP);
        for (column = 0; column <= cells; column++) {
            glVertex3f(column * step - size / 2, -1.0f, row * step - size / 2);
            glVertex3f(column * step - size / 2, -1.0f, (row + 1) * step - size / 2);
        }
        glEnd();
    }
}

static void display(void)
{
    GLfloat sun[] = {-1.0f, 2.0f, 1.5f, 0.0f};
    GLfloat spot[] = {0.0f, 5.0f, 1.0f, 1.0f};
    GLfloat down[] = {0.0f, -1.0f, -0.1f};
    int i;

    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glLoadIdentity();
    gluLookAt(0.0, 3.0, 8.0, 0.0, -0.2, 0.0, 0.0, 1.0, 0.0);
    glLightfv(GL_LIGHT0, GL_POSITION, sun);
    glLightfv(GL_LIGHT1, GL_POSITION, spot);
    glLightfv(GL_LIGHT1, GL_SPOT_DIRECTION, down);

    for (i = 0; i < 3; i++) {
        glPushMatrix();
        glTranslatef((i - 1) * SPACING, 0.0f, 0.0f);
        use_finish(&finishes[i]);
        switch (i) {
        case 0:
            glutSolidSphere(0.9, 48, 32);
            break;
        case 1:
            glRotatef(-30.0f, 0.0f, 1.0f, 0.0f);
            glutSolidTorus(0.3, 0.65, 24, 48);
            break;
        default:
            glRotatef(-90.0f, 1.0f, 0.0f, 0.0f);
            glTranslatef(0.0f, 0.0f, -0.9f);
            glutSolidCone(0.8, 1.8, 48, 12);
        }
        glPopMatrix();
    }
    draw_floor(24, 9.0f);
    glutSwapBuffers();
}

static void reshape(int width, int height)
{
    glViewport(0, 0, width, height);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    gluPerspective(35.0, (GLdouble) width / height, 1.0, 30.0);
    glMatrixMode(GL_MODELVIEW);
}

int main(int argc, char **argv)
{
    glutInit(&argc, argv);
    glutInitDisplayMode(GLUT_DOUBLE | GLUT_RGB | GLUT_DEPTH);
    glutInitWindowSize(640, 400);
    glutCreateWindow("Three lights");
    init();
    glutReshapeFunc(reshape);
    glutDisplayFunc(display);
    glutMainLoop();
    return 0;
}
