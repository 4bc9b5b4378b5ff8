"""Handlers for glEnable, culling, blending, clearing, the viewport and the attribute stack."""

from __future__ import annotations

import dataclasses
import difflib

from ..constants import LIGHT_NAMES, VALUES
from ..limits import MAX_NESTING
from ..values import Unknown
from .calls import Call, LeftOut
from .context import Context, handles
from .lighting import FACES, apply_color_material
from .state import State

UNFOLLOWED = (
    *("GL_TEXTURE_1D", "GL_TEXTURE_2D", "GL_STENCIL_TEST", "GL_SCISSOR_TEST"),
    *(f"GL_CLIP_PLANE{index}" for index in range(6)),
)
# Each capability, and the group beside GL_ENABLE_BIT that glPushAttrib saves it with.
_CAPABILITIES = {
    **dict.fromkeys(("GL_LIGHTING", "GL_COLOR_MATERIAL", *LIGHT_NAMES), "LIGHTING"),
    **dict.fromkeys(("GL_NORMALIZE", "GL_RESCALE_NORMAL"), "TRANSFORM"),
    **dict.fromkeys(("GL_BLEND", "GL_ALPHA_TEST"), "COLOR_BUFFER"),
    **dict.fromkeys(UNFOLLOWED, "ENABLE"),
    "GL_FOG": "FOG",
    "GL_CULL_FACE": "POLYGON",
    "GL_DEPTH_TEST": "DEPTH_BUFFER",
}
_FOLLOWED = [name for name in _CAPABILITIES if name not in UNFOLLOWED]
# GL_GREATER also discards the reference value itself, so the cutoff is raised by this much.
_JUST_ABOVE = 1e-6


@handles("glEnable glDisable")
def _switch(context: Context, call: Call) -> None:
    given = call.arguments[0] if call.arguments else None
    if isinstance(given, Unknown) and given.name.startswith("GL_"):
        # OpenGL has many capabilities that do not bear on lighting.
        context.budget.spend(50)
        if not difflib.get_close_matches(given.name, _FOLLOWED, cutoff=0.86):
            return
    name, state = call.enum(0, _CAPABILITIES), context.state
    state.enabled = state.enabled | {name} if call.name == "glEnable" else state.enabled - {name}
    context.first_set.setdefault(f"{call.name} {name}", call.line)
    apply_color_material(context)


@handles("glShadeModel")
def _shade_model(context: Context, call: Call) -> None:
    context.state.flat = call.enum(0, ("GL_FLAT", "GL_SMOOTH")) == "GL_FLAT"


@handles("glFrontFace")
def _front_face(context: Context, call: Call) -> None:
    context.state.clockwise = call.enum(0, ("GL_CW", "GL_CCW")) == "GL_CW"


@handles("glCullFace")
def _cull_face(context: Context, call: Call) -> None:
    context.state.culled = call.enum(0, FACES)


@handles("glPolygonMode")
def _polygon_mode(context: Context, call: Call) -> None:
    filled = call.enum(1, ("GL_POINT", "GL_LINE", "GL_FILL")) == "GL_FILL"
    if call.enum(0, FACES) != "GL_BACK":
        context.state.filled = filled


@handles("glBlendFunc")
def _blend_function(context: Context, call: Call) -> None:
    known = {
        (VALUES["GL_SRC_ALPHA"], VALUES["GL_ONE_MINUS_SRC_ALPHA"]): "over",
        (VALUES["GL_ONE"], VALUES["GL_ZERO"]): "off",
    }
    kinds = (kind for factors, kind in known.items() if list(factors) == call.arguments)
    context.state.blending = next(kinds, "other")


@handles("glAlphaFunc")
def _alpha_function(context: Context, call: Call) -> None:
    test = call.enum(0, ("GL_ALWAYS", "GL_GEQUAL", "GL_GREATER"))
    cutoff = call.number(1) + _JUST_ABOVE * (test == "GL_GREATER")
    context.state.alpha_cutoff = 0 if test == "GL_ALWAYS" else min(max(cutoff, 0), 1)


@handles("glClearColor")
def _clear_color(context: Context, call: Call) -> None:
    context.state.clear_color = tuple(min(max(each, 0), 1) for each in call.numbers(0, 4)[:3])


@handles("glClear")
def _clear(context: Context, call: Call) -> None:
    if int(call.number(0)) & VALUES["GL_COLOR_BUFFER_BIT"]:
        context.frame.clear()


@handles("glViewport")
def _viewport(context: Context, call: Call) -> None:
    context.state.viewport = tuple(call.numbers(0, 4))


@handles("glPushAttrib")
def _push_attributes(context: Context, call: Call) -> None:
    if len(context.saved) >= MAX_NESTING:
        raise LeftOut("the attribute stack is full")
    context.saved.append((0, context.state))
    context.saved[-1] = (int(call.number(0)), dataclasses.replace(context.state))


@handles("glPopAttrib")
def _pop_attributes(context: Context, call: Call) -> None:
    if not context.saved:
        raise LeftOut("no glPushAttrib comes before it")
    mask, saved = context.saved.pop()

    def holds(*groups: str) -> bool:
        return any(mask & VALUES[f"GL_{group}_BIT"] for group in groups)

    for each in dataclasses.fields(State):
        if holds(*each.metadata.get("groups", ())):
            setattr(context.state, each.name, getattr(saved, each.name))
    restored = {name for name, group in _CAPABILITIES.items() if holds(group, "ENABLE")}
    context.state.enabled = context.state.enabled - restored | saved.enabled & restored
    apply_color_material(context)
