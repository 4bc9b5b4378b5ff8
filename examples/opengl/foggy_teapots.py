"""A row of teapots in fog, in PyOpenGL.

python foggy_teapots.py, or: classic-shading compare foggy_teapots.py --out report
"""

from OpenGL import GL, GLU, GLUT

FOG = (0.55, 0.6, 0.7, 1.0)
COLORS = [(0.8, 0.3, 0.2), (0.85, 0.7, 0.2), (0.3, 0.65, 0.35), (0.25, 0.4, 0.8)]


def init():
    GL.glClearColor(*FOG)
    for capability in (GL.GL_DEPTH_TEST, GL.GL_LIGHTING, GL.GL_LIGHT0, GL.GL_COLOR_MATERIAL):
        GL.glEnable(capability)
    GL.glLightfv(GL.GL_LIGHT0, GL.GL_POSITION, [1, 2, 2, 0])
    GL.glMaterialfv(GL.GL_FRONT, GL.GL_SPECULAR, [0.6] * 3 + [1])
    GL.glMaterialf(GL.GL_FRONT, GL.GL_SHININESS, 30)
    GL.glEnable(GL.GL_FOG)
    GL.glFogi(GL.GL_FOG_MODE, GL.GL_EXP2)
    GL.glFogf(GL.GL_FOG_DENSITY, 0.08)
    GL.glFogfv(GL.GL_FOG_COLOR, FOG)


def reshape(width, height):
    GL.glViewport(0, 0, width, height)
    GL.glMatrixMode(GL.GL_PROJECTION)
    GL.glLoadIdentity()
    GLU.gluPerspective(35, width / height, 1, 40)
    GL.glMatrixMode(GL.GL_MODELVIEW)


def display():
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    GL.glLoadIdentity()
    GLU.gluLookAt(0, 2, 7, 1.2, 0, -2, 0, 1, 0)
    for index, color in enumerate(COLORS):
        GL.glPushMatrix()
        GL.glTranslatef(2.2 * index - 1, 0, -3.5 * index)
        GL.glColor3fv(color)
        GLUT.glutSolidTeapot(1)
        GL.glPopMatrix()
    GLUT.glutSwapBuffers()


if __name__ == "__main__":
    GLUT.glutInit()
    GLUT.glutInitDisplayMode(GLUT.GLUT_DOUBLE | GLUT.GLUT_RGB | GLUT.GLUT_DEPTH)
    GLUT.glutInitWindowSize(640, 400)
    GLUT.glutCreateWindow(b"Foggy teapots")
    init()
    GLUT.glutReshapeFunc(reshape)
    GLUT.glutDisplayFunc(display)
    GLUT.glutMainLoop()
