"""A student's ray tracer: true spheres on a square floor, with the mistakes that students make.

It shares no code with the add-on. `HOMEWORK` is the same scene as a scene file.
"""

import numpy as np

EYE, TARGET, FOV = np.array([0.5, 2.6, 7.0]), np.array([0.0, 0.7, 0.0]), 36
BACKGROUND, AMBIENT, FLOOR_HALF = (0.1, 0.2, 0.4), 0.3, 4.0
# Each is a position, a colour and the three attenuation terms; the second is a direction.
LIGHTS = (
    ((-3.0, 4.5, 4.0, 1), (0.9, 0.9, 0.8), (0.6, 0.05, 0.01)),
    ((2.0, 1.0, 0.5, 0), (0.2, 0.25, 0.4), (1.0, 0.0, 0.0)),
)
# Each is an ambient, a diffuse and a specular colour, and a shininess.
MATERIALS = {
    "red": ((0.6, 0.2, 0.2), (0.7, 0.2, 0.15), (0.7, 0.7, 0.7), 30),
    "green": ((0.2, 0.5, 0.3), (0.15, 0.6, 0.3), (0.5, 0.5, 0.4), 10),
    "floor": ((0.5, 0.5, 0.5), (0.5, 0.5, 0.45), (0.0, 0.0, 0.0), 1),
}
SPHERES = (("red", (-1.2, 1.3, 0.0), 1.3), ("green", (1.4, 0.8, 0.8), 0.8))


def homework(size, model="phong", shadows=False, shading="phong", slices=48):
    """The scene file that the class was given."""
    text = f"version = 1\nsize = {list(size)}\nbackground = {list(BACKGROUND)}\n"
    text += f"[camera]\neye = {EYE.tolist()}\ntarget = {TARGET.tolist()}\nfov_y = {FOV}\n"
    text += f"[lighting]\nambient = {[AMBIENT] * 3}\nlocal_viewer = true\n"
    for position, color, attenuation in LIGHTS:
        text += f"[[lights]]\nposition = {list(position)}\nattenuation = {list(attenuation)}\n"
        text += f"diffuse = {list(color)}\nspecular = {list(color)}\n"
        text += f"shadows = {str(shadows).lower()}\n"
    for name, (ambient, diffuse, specular, shininess) in MATERIALS.items():
        text += f'[materials.{name}]\nmodel = "{model}"\nshininess = {shininess}\n'
        text += f'shading = "{shading if name != "floor" else "phong"}"\n'
        text += f"ambient = {list(ambient)}\ndiffuse = {list(diffuse)}\n"
        text += f"specular = {list(specular)}\n"
    for name, centre, radius in SPHERES:
        text += f'[[objects]]\nmesh = "sphere"\nmaterial = "{name}"\nlocation = {list(centre)}\n'
        text += f"shape = {{ radius = {radius}, slices = {slices}, stacks = {slices // 2} }}\n"
    text += '[[objects]]\nmesh = "plane"\nmaterial = "floor"\nrotation = [-90, 0, 0]\n'
    return text + f"shape = {{ size = {2 * FLOOR_HALF} }}\n"


def dot(a, b):
    return (a * b).sum(axis=-1, keepdims=True)


def unit(a):
    return a / np.sqrt(dot(a, a))


def hits(origin, direction, spheres):
    """The distance to each sphere and then to the floor; infinite for a miss."""
    found = []
    for _, centre, radius in spheres:
        along = dot(centre - origin, direction)
        inside = radius**2 - dot(centre - origin, centre - origin) + along**2
        distance = along - np.sqrt(np.maximum(inside, 0))
        found.append(np.where((inside > 0) & (distance > 0), distance, np.inf))
    distance = -origin[..., 1:2] / np.where(direction[..., 1:2] == 0, 1e-30, direction[..., 1:2])
    across = np.abs((origin + distance * direction)[..., ::2]).max(axis=-1, keepdims=True)
    found.append(np.where((distance > 0) & (across <= FLOOR_HALF), distance, np.inf))
    return np.concatenate(found, axis=-1)


def trace(
    ray,
    model="phong",
    shadows=False,
    weights=(1, 1, 1),
    clamp=True,
    normalise=True,
    normal_length=1,
    light_sign=1,
    shininess=lambda n: n,
    far_viewer=False,
    attenuate=lambda d, c, a, b: c + a * d + b * d * d,
    lights=LIGHTS,
    spheres=SPHERES,
    materials=MATERIALS,
):
    distances = hits(EYE, ray, spheres)
    color = np.tile(BACKGROUND, (len(ray), 1))
    for index, (name, centre, radius) in enumerate([*spheres, ("floor", None, None)]):
        mine = (distances.argmin(axis=1) == index) & np.isfinite(distances[:, index])
        point = EYE + ray[mine] * distances[mine, index, None]
        outward = (point - centre) / radius if radius else np.array([0.0, 1.0, 0.0])
        normal = normal_length * outward * (radius if radius and not normalise else 1)
        to_eye = unit(EYE - TARGET) if far_viewer else -ray[mine]
        ka, kd, ks, exponent = map(np.array, materials[name])
        total = weights[0] * AMBIENT * ka + 0 * point
        for (*position, w), intensity, attenuation in lights:
            toward = position - w * point
            distance = np.sqrt(dot(toward, toward))
            arrives = np.array(intensity) / (attenuate(distance, *attenuation) if w else 1)
            if shadows:
                nearest = hits(point + 1e-6 * outward, toward / distance, spheres)
                arrives = arrives * (nearest.min(axis=1, keepdims=True) >= (distance if w else 1e9))
            to_light = light_sign * toward / distance
            cosine = dot(normal, to_light)
            if model == "phong":
                lobe = dot(2 * cosine * normal - to_light, to_eye)
            else:
                lobe = dot(normal, unit(to_light + to_eye))
            highlight = np.maximum(lobe, 0) ** shininess(exponent) * (cosine > 0)
            diffuse = np.maximum(cosine, 0) if clamp else cosine
            total += arrives * (weights[1] * kd * diffuse + weights[2] * ks * highlight)
        color[mine] = total
    return color


def render(size, samples=1, jitter=False, spread=1, to_byte=np.rint, wrap=False, **options):
    """Bytes, top row first. It averages `samples`² rays over a square of `spread` pixels."""
    width, height = size
    forward = unit(TARGET - EYE)
    right = unit(np.cross(forward, (0, 1, 0)))
    up, scale = np.cross(right, forward), 2 * np.tan(np.radians(FOV / 2)) / height
    rows, columns = np.indices((height, width)).reshape(2, -1, 1)
    rng, total = np.random.default_rng(1), 0
    for cell in np.ndindex(samples, samples):
        within = rng.random((2, len(rows), 1)) if jitter else np.full((2, 1, 1), 0.5)
        dx, dy = 0.5 + spread * ((np.reshape(cell, (2, 1, 1)) + within) / samples - 0.5)
        x, y = (columns + dx - width / 2) * scale, (height / 2 - rows - dy) * scale
        color = trace(unit(forward + x * right + y * up), **options)
        total += color if wrap else color.clip(0, 1)
    return (to_byte(255 * total / samples**2) % 256).astype(np.uint8).reshape(height, width, 3)
