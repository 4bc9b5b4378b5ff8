"""A mypy plugin that fills the gaps in Blender's stubs, so that real types need no casts.

Blender tells nodes, sockets and lamps apart by a `type` string, which mypy cannot narrow by. So
here such a class has the attributes of all its subclasses, and a misspelt name is still an error.
"""

from __future__ import annotations

from collections.abc import Callable

from mypy.nodes import MDEF, AssignmentStmt, ClassDef, SymbolTableNode, Var
from mypy.plugin import AttributeContext, ClassDefContext, MethodContext, Plugin
from mypy.types import AnyType, Type, TypeOfAny

_DYNAMIC = AnyType(TypeOfAny.special_form)
_FAMILIES = {
    *("Attribute", "Light", "Modifier", "Node", "NodeSocket", "NodeTree", "Space"),
    *("NodeTreeInterfaceItem", "NodeTreeInterfaceSocket", "ActionStrip", "Constraint", "Curve"),
}
# What the stubs leave out: Cycles' settings, and what only some datablocks or versions have.
_MISSING = {
    "bpy_struct": ("__contains__",),
    "Node": ("quad_method", "ngon_method"),
    "ID": ("animation_data", "node_tree", "use_nodes"),
    "Material": ("cycles",),
    "Scene": ("cycles",),
    "Object": ("cycles",),
    "Matrix": ("__array__",),
    "Vector": ("__array__", "__iter__"),
    "Color": ("__array__", "__iter__"),
}
# Arrays are bare in the stubs, and some lists of choices are made only when Blender starts.
_LOOSE_TYPES = ("bpy.types.bpy_prop_array", "bpy.stub_internal.rna_enums.IconItems")
_LOOSE_ATTRIBUTES = (
    *("Object.data", "bpy_struct.id_data", "RenderSettings.engine"),
    *("ColorManagedInputColorspaceSettings.name", "ColorManagedViewSettings.look"),
    "ColorManagedViewSettings.view_transform",
)


def _members(definition: ClassDef) -> set[str]:
    body = definition.defs.body
    named = (each.lvalues[0] if isinstance(each, AssignmentStmt) else each for each in body)
    return {each.name for each in named if hasattr(each, "name")}


def _complete(context: ClassDefContext) -> None:
    own = context.cls
    names, family = set(_MISSING.get(own.name, ())), {own.name}
    module = context.api.modules[own.info.module_name]
    for each in module.defs if own.name in _FAMILIES else ():
        bases = getattr(each, "base_type_exprs", ())
        if family & {getattr(base, "name", "") for base in bases}:
            family.add(each.name)
            names |= _members(each)
    for name in names - _members(own) - own.info.names.keys():
        variable = Var(name, _DYNAMIC)
        variable.info, variable._fullname = own.info, f"{own.fullname}.{name}"
        own.info.names[name] = SymbolTableNode(MDEF, variable, plugin_generated=True)


class Blender(Plugin):
    def get_customize_class_mro_hook(self, name: str) -> Callable[[ClassDefContext], None] | None:
        module, _, short = name.rpartition(".")
        known = module in ("bpy.types", "mathutils") and short in (*_FAMILIES, *_MISSING)
        return _complete if known else None

    def get_attribute_hook(self, name: str) -> Callable[[AttributeContext], Type] | None:
        if name == "bpy.types.ID.original":
            return lambda context: context.type
        loose = name.removeprefix("bpy.types.") in _LOOSE_ATTRIBUTES
        return (lambda _: _DYNAMIC) if loose else None

    def get_type_analyze_hook(self, name: str) -> Callable[[object], Type] | None:
        return (lambda _: _DYNAMIC) if name in _LOOSE_TYPES else None

    def get_method_hook(self, name: str) -> Callable[[MethodContext], Type] | None:
        same = name.startswith("bpy.types.") and name.endswith((".evaluated_get", ".copy"))
        return (lambda context: context.type) if same else None


def plugin(version: str) -> type[Plugin]:
    return Blender
