// The parameter lists and lighting functions that the Classic Shading shaders share. Read this file
// first, then lambert.osl.
//
// A model's shader adds one light to three running sums, so a chain has one shader for each light.
// total.osl turns the sums into a colour, and surface.osl shows it. All vectors are in one space.

#define BLACK color(0)

#define SURFACE_POINT \
    point Position = P, \
    normal Normal = N, \
    vector ToEye = -I

// The parameters of an OpenGL light, with the defaults of GL_LIGHT0. Angles are in degrees. The
// flaps are barn doors, and 180 means no flap.
#define LIGHT \
    vector LightPosition = vector(0, 0, 1), \
    float LightW = 0, \
    color LightAmbient = 0, \
    color LightDiffuse = 1, \
    color LightSpecular = 1, \
    vector Attenuation = vector(1, 0, 0), \
    int ClampAttenuation = 0, \
    vector SpotDirection = vector(0, 0, -1), \
    float SpotCutoff = 180, \
    float SpotExponent = 0, \
    float SpotSoftness = 0, \
    vector LightUp = vector(0, 1, 0), \
    float FlapLeft = 180, \
    float FlapRight = 180, \
    float FlapBottom = 180, \
    float FlapTop = 180, \
    float Visible = 1

// The running sums. The ambient sum is incoming light, not yet multiplied by the material's colour.
// The other two are reflected light.
#define SUMS \
    color AmbientSum = 0, \
    color DiffuseSum = 0, \
    color SpecularSum = 0, \
    output color AmbientSumOut = 0, \
    output color DiffuseSumOut = 0, \
    output color SpecularSumOut = 0

// The unit vector toward the light. In shadow it is zero, so that N.L = 0.
#define TO_LIGHT (toward(LightPosition, LightW, Position) * Visible)

// Adds this light to the running sums, given the model's diffuse and specular colours under a white
// light.
#define ADD_LIGHT(scattered, highlight) \
    { \
        vector unshadowed = toward(LightPosition, LightW, Position); \
        float share = attenuation(LightPosition, LightW, Position, Attenuation, ClampAttenuation) \
            * spot(-unshadowed, SpotDirection, SpotCutoff, SpotExponent, SpotSoftness) \
            * flaps(-unshadowed, SpotDirection, LightUp, FlapLeft, FlapRight, FlapBottom, FlapTop); \
        AmbientSumOut = AmbientSum + share * LightAmbient; \
        DiffuseSumOut = DiffuseSum + share * LightDiffuse * (scattered); \
        SpecularSumOut = SpecularSum + share * LightSpecular * (highlight); \
    }

// The parameters of a shader that ends a chain. Term: 0 shows all terms; 1, 2 and 3 show only the
// ambient, the diffuse or the specular term.
#define TOTAL \
    color AmbientSum = 0, \
    color DiffuseSum = 0, \
    color SpecularSum = 0, \
    color GlobalAmbient = 0.2, \
    int SeparateSpecular = 0, \
    int Linear = 0, \
    int Term = 0, \
    output color ColorOut = 0, \
    output color AmbientOut = 0, \
    output color DiffuseOut = 0, \
    output color SpecularOut = 0, \
    output color LateHighlightOut = 0

// Sets the outputs of TOTAL. LateHighlight is the part of the colour that separate specular adds
// after the texture.
#define SET_TOTAL(emitted, ambient, scattered, highlight) \
    { \
        color e = (emitted) * (Term == 0); \
        color a = (ambient) * (Term == 0 || Term == 1); \
        color d = (scattered) * (Term == 0 || Term == 2); \
        color s = (highlight) * (Term == 0 || Term == 3); \
        AmbientOut = in_range(a, Linear); \
        DiffuseOut = in_range(d, Linear); \
        SpecularOut = in_range(s, Linear); \
        LateHighlightOut = SeparateSpecular ? SpecularOut : BLACK; \
        ColorOut = in_range(e + a + d + (SeparateSpecular ? BLACK : s), Linear) + LateHighlightOut; \
    }

// Clamps a colour: screen values to 0..1, and linear light only at 0.
color in_range(color c, int linear)
{
    return linear ? max(c, BLACK) : clamp(c, BLACK, color(1));
}

// max(cosine, 0)^exponent, where 0^0 is 1 as in OpenGL.
float lobe(float cosine, float exponent)
{
    if (exponent == 0)
        return 1;
    // Skip pow, the slowest step for a light, where the result would be under about 2e-9.
    return cosine > exp(-20 / exponent) ? pow(cosine, exponent) : 0.0;
}

// 0 up to the edge and 1 above it, blended over the width.
float soft_step(float x, float edge, float width)
{
    return width > 0 ? smoothstep(edge - width / 2, edge + width / 2, x) : float(x > edge);
}

vector toward(vector light, float w, point position)
{
    return normalize(light - w * vector(position));
}

float attenuation(vector light, float w, point position, vector k, int at_least_one)
{
    if (w == 0)
        return 1;
    float d = distance(point(light / w), position);
    return 1 / max(k[0] + k[1] * d + k[2] * d * d, at_least_one ? 1.0 : 1e-12);
}

float spot(vector ray, vector axis, float cutoff, float exponent, float softness)
{
    if (cutoff > 135)
        return 1;
    float cosine = dot(ray, normalize(axis));
    float edge = cos(radians(cutoff));
    float fade = (1 - edge) * softness;
    float cone = fade > 0 ? smoothstep(edge, edge + fade, cosine) : float(cosine >= edge);
    return cone * lobe(cosine, exponent);
}

// Whether a ray clears one barn door, given its components along the axis and toward that door.
int passes_flap(float ahead, float aside, float angle)
{
    return angle > 135 || ahead * sin(radians(angle)) >= aside * cos(radians(angle));
}

float flaps(vector ray, vector axis, vector up, float left, float right, float bottom, float top)
{
    vector forward = normalize(axis);
    vector side = normalize(cross(forward, up));
    float ahead = dot(ray, forward);
    float x = dot(ray, side);
    float y = dot(ray, cross(side, forward));
    return passes_flap(ahead, -x, left) && passes_flap(ahead, x, right)
        && passes_flap(ahead, -y, bottom) && passes_flap(ahead, y, top);
}

float matte(float n_dot_l, int normalized)
{
    return max(n_dot_l, 0.0) / (normalized ? M_PI : 1.0);
}

// The Phong and Blinn lobes. Both are 0 where the light is behind the surface.
float phong_lobe(normal n, vector l, vector v, float shininess)
{
    return dot(n, l) > 0 ? lobe(dot(reflect(-l, n), v), shininess) : 0.0;
}

float blinn_lobe(normal n, vector l, vector v, float shininess)
{
    return dot(n, l) > 0 ? lobe(dot(n, normalize(l + v)), shininess) : 0.0;
}

// Blinn's lobe, with the options to multiply it by N.L and to normalise it.
float blinn_highlight(normal n, vector l, vector v, float shininess, int cosine, int normalized)
{
    float value = blinn_lobe(n, l, v, shininess);
    if (normalized)
        value *= (shininess + 2) * (shininess + 4) / (8 * M_PI * (exp2(-shininess / 2) + shininess));
    return (cosine || normalized) ? value * dot(n, l) : value;
}
