"""Scene data as fixed-function OpenGL calls. It uses none of the reference's maths or matrices."""

import ctypes
import pickle
import sys

import numpy as np
from classic_shading.scene import Shape, shapes
from OpenGL import GL, osmesa
from OpenGL.GL.NV import fog_distance
from OpenGL.raw.GL.VERSION import GL_1_0 as raw

WIDTH, HEIGHT = 96, 72
FEEDBACK = np.zeros(1 << 18, np.float32)


def constant(name):
    return getattr(GL, f"GL_{name.upper()}")


def switch(capability, on):
    (GL.glEnable if on else GL.glDisable)(capability)


def look_at(camera):
    forward = np.subtract(camera.target, camera.eye)
    side = np.cross(forward, camera.up)
    turn = np.eye(4)
    turn[:3, :3] = [v / np.linalg.norm(v) for v in (side, np.cross(side, forward), -forward)]
    GL.glMultMatrixd(turn.T.copy())
    GL.glTranslated(*np.negative(camera.eye))


def project(camera):
    height = camera.ortho_height or 2 * camera.near * np.tan(np.radians(camera.fov_y / 2))
    width = height * (camera.aspect or WIDTH / HEIGHT)
    x, y = np.multiply(camera.shift, height)
    GL.glMatrixMode(GL.GL_PROJECTION)
    GL.glLoadIdentity()
    sides = x - width / 2, x + width / 2, y - height / 2, y + height / 2
    (GL.glOrtho if camera.ortho_height else GL.glFrustum)(*sides, camera.near, camera.far)


def set_lights(scene):
    """Leaves the camera's matrix as the modelview."""
    model = scene.lighting
    GL.glEnable(GL.GL_LIGHTING)
    GL.glEnable(GL.GL_NORMALIZE)
    GL.glLightModelfv(GL.GL_LIGHT_MODEL_AMBIENT, (*model.ambient, 1))
    GL.glLightModeli(GL.GL_LIGHT_MODEL_LOCAL_VIEWER, model.local_viewer)
    GL.glLightModeli(GL.GL_LIGHT_MODEL_TWO_SIDE, model.two_sided)
    control = GL.GL_SEPARATE_SPECULAR_COLOR if model.separate_specular else GL.GL_SINGLE_COLOR
    GL.glLightModeli(GL.GL_LIGHT_MODEL_COLOR_CONTROL, control)
    GL.glMatrixMode(GL.GL_MODELVIEW)
    GL.glLoadIdentity()
    look_at(scene.camera)
    for index in range(8):
        switch(GL.GL_LIGHT0 + index, index < len(scene.lights))
    for name, light in enumerate(scene.lights, GL.GL_LIGHT0):
        GL.glPushMatrix()
        if light.space == "eye":
            GL.glLoadIdentity()
        GL.glLightfv(name, GL.GL_POSITION, light.position)
        GL.glLightfv(name, GL.GL_SPOT_DIRECTION, light.spot_direction)
        GL.glPopMatrix()
        for key in ("ambient", "diffuse", "specular"):
            GL.glLightfv(name, constant(key), (*getattr(light, key), 1))
        for key in ("spot_cutoff", "spot_exponent"):
            GL.glLightf(name, constant(key), getattr(light, key))
        for key, value in zip(("constant", "linear", "quadratic"), light.attenuation, strict=True):
            GL.glLightf(name, constant(f"{key}_attenuation"), value)


def set_material(material):
    GL.glDisable(GL.GL_COLOR_MATERIAL)
    for face, side in ((GL.GL_FRONT, material), (GL.GL_BACK, material.back or material)):
        for key in ("ambient", "diffuse", "specular", "emission"):
            GL.glMaterialfv(face, constant(key), (*getattr(side, key), side.alpha))
        GL.glMaterialf(face, GL.GL_SHININESS, side.shininess)
    if material.color_material != "none":
        GL.glColorMaterial(GL.GL_FRONT_AND_BACK, constant(material.color_material))
        GL.glEnable(GL.GL_COLOR_MATERIAL)


def set_fragment_stages(material):
    GL.glShadeModel({"flat": GL.GL_FLAT, "gouraud": GL.GL_SMOOTH}[material.shading])
    switch(GL.GL_CULL_FACE, material.cull_back)
    switch(GL.GL_BLEND, material.blend)
    GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
    GL.glEnable(GL.GL_ALPHA_TEST)
    GL.glAlphaFunc(GL.GL_GEQUAL, material.alpha_cutoff)
    GL.glActiveTexture(GL.GL_TEXTURE1)
    GL.glBindTexture(GL.GL_TEXTURE_2D, 1)
    set_texture(material.sphere_map, {"add": "add", "multiply": "modulate"}[material.sphere_mode])
    for axis in "st":
        GL.glTexGeni(constant(axis), GL.GL_TEXTURE_GEN_MODE, GL.GL_SPHERE_MAP)
        GL.glEnable(constant(f"texture_gen_{axis}"))
    GL.glActiveTexture(GL.GL_TEXTURE0)
    set_texture(material.texture, material.texture_mode)


def set_texture(texture, mode):
    flat = GL.GL_TEXTURE_2D
    switch(flat, texture)
    if not texture:
        return
    height, width, channels = texture.pixels.shape
    layout = GL.GL_RGBA if channels == 4 else GL.GL_RGB
    GL.glTexImage2D(flat, 0, layout, width, height, 0, layout, GL.GL_FLOAT, texture.pixels)
    for key in (GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER):
        GL.glTexParameteri(flat, key, constant(texture.filter))
    if texture.mipmaps != "none":
        GL.glGenerateMipmap(flat)
        smaller = constant(f"{texture.filter}_mipmap_{texture.mipmaps}")
        GL.glTexParameteri(flat, GL.GL_TEXTURE_MIN_FILTER, smaller)
    wraps = {"repeat": GL.GL_REPEAT, "clamp": GL.GL_CLAMP_TO_EDGE, "mirror": GL.GL_MIRRORED_REPEAT}
    GL.glTexParameteri(flat, GL.GL_TEXTURE_WRAP_S, wraps[texture.wrap])
    GL.glTexParameteri(flat, GL.GL_TEXTURE_WRAP_T, wraps.get(texture.wrap_v, wraps[texture.wrap]))
    GL.glTexEnvi(GL.GL_TEXTURE_ENV, GL.GL_TEXTURE_ENV_MODE, constant(mode))
    GL.glMatrixMode(GL.GL_TEXTURE)
    GL.glLoadIdentity()
    GL.glTranslated(*texture.offset, 0)
    GL.glRotated(texture.rotation, 0, 0, 1)
    GL.glScaled(*texture.scale, 1)
    GL.glMatrixMode(GL.GL_MODELVIEW)


def set_fog(fog):
    switch(GL.GL_FOG, fog)
    if not fog:
        return
    GL.glFogi(GL.GL_FOG_MODE, constant(fog.mode))
    GL.glFogfv(GL.GL_FOG_COLOR, (*fog.color, 1))
    for key in ("density", "start", "end"):
        GL.glFogf(constant(f"fog_{key}"), getattr(fog, key))
    radial, flat = fog_distance.GL_EYE_RADIAL_NV, fog_distance.GL_EYE_PLANE_ABSOLUTE_NV
    GL.glFogi(fog_distance.GL_FOG_DISTANCE_MODE_NV, radial if fog.by == "distance" else flat)


def draw_object(placed, material):
    mesh = shapes.make(placed.mesh) if isinstance(placed.mesh, Shape) else placed.mesh
    set_material(material)
    set_fragment_stages(material)
    GL.glPushMatrix()
    GL.glTranslated(*placed.location)
    for axis in (2, 1, 0):
        GL.glRotated(placed.rotation[axis], *np.eye(3)[axis])
    GL.glScaled(*placed.scale)
    # What an OpenGL program does to keep a mirrored object's outside as its front.
    GL.glFrontFace(GL.GL_CW if np.prod(placed.scale) < 0 else GL.GL_CCW)
    for start, end in zip(mesh.face_starts[:-1], mesh.face_starts[1:], strict=True):
        # A fan is split as the mesh is; only a quad has its last corner provoke for both halves.
        flat_quad = end - start == 4 and material.shading == "flat"
        GL.glBegin(GL.GL_QUADS if flat_quad else GL.GL_TRIANGLE_FAN)
        for corner in range(start, end):
            if mesh.colors is not None:
                GL.glColor4f(*mesh.colors[corner])
            if mesh.uvs is not None:
                GL.glTexCoord2f(*mesh.uvs[corner])
            GL.glNormal3f(*mesh.normals[corner])
            GL.glVertex3f(*mesh.positions[mesh.corners[corner]])
        GL.glEnd()
    GL.glPopMatrix()


def feedback(draw):
    """The triangles that reach the rasteriser: (triangles, 3 corners, x y z r g b a)."""
    GL.glFeedbackBuffer(len(FEEDBACK), GL.GL_3D_COLOR, FEEDBACK)
    raw.glRenderMode(GL.GL_FEEDBACK)
    draw()
    # PyOpenGL's own wrapper would parse the buffer into objects, slowly.
    count = raw.glRenderMode(GL.GL_RENDER)
    rows = FEEDBACK[:count].reshape(-1, 2 + 3 * 7)
    assert (rows[:, :2] == (GL.GL_POLYGON_TOKEN, 3)).all()
    return rows[:, 2:].reshape(-1, 3, 7).copy()


def lit_colors(scene, material, points, normals):
    """The unclamped primary colours at the three corners of a triangle."""
    GL.glClampColor(GL.GL_CLAMP_VERTEX_COLOR, GL.GL_FALSE)
    project(scene.camera)
    set_lights(scene)
    set_material(material)

    def draw():
        GL.glBegin(GL.GL_TRIANGLES)
        for point, normal in zip(points, normals, strict=True):
            GL.glNormal3f(*normal)
            GL.glVertex3f(*point)
        GL.glEnd()

    return feedback(draw)[0, :, 3:6]


def picture(scene):
    """The framebuffer's bytes and each triangle's corners in pixels, both from the top left."""
    project(scene.camera)
    set_lights(scene)
    set_fog(scene.fog)
    GL.glEnable(GL.GL_DEPTH_TEST)
    GL.glDisable(GL.GL_DITHER)
    GL.glClearColor(*scene.background, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)

    def draw():
        for placed in scene.objects:
            draw_object(placed, scene.materials[placed.material])

    draw()
    pixels = GL.glReadPixels(0, 0, WIDTH, HEIGHT, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
    corners = feedback(draw)[..., :2] * (1, -1) + (0, HEIGHT)
    return np.frombuffer(pixels, np.uint8).reshape(HEIGHT, WIDTH, 3)[::-1], corners


if __name__ == "__main__":
    context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 24, 0, 0, None)
    framebuffer = (ctypes.c_ubyte * (WIDTH * HEIGHT * 4))()
    assert osmesa.OSMesaMakeCurrent(context, framebuffer, GL.GL_UNSIGNED_BYTE, WIDTH, HEIGHT)
    task = {"lit_colors": lit_colors, "picture": picture}[sys.argv[1]]
    pickle.dump([task(*job) for job in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
