"""Translating Python source to our syntax tree. The standard library parses it; nothing runs it."""

from __future__ import annotations

import ast
import re
import textwrap
import warnings

from ....scene.errors import InputError
from ..limits import MAX_NESTING, LimitError, too_deep
from . import tree
from .files import Source
from .linking import link_python
from .tree import Node

_SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "true/", ast.FloorDiv: "//"},
    **{ast.Mod: "floor%", ast.Pow: "**", ast.LShift: "<<", ast.RShift: ">>", ast.MatMult: "@"},
    **{ast.BitOr: "|", ast.BitAnd: "&", ast.BitXor: "^", ast.And: "&&", ast.Or: "||"},
    **{ast.USub: "-", ast.UAdd: "+", ast.Not: "!", ast.Invert: "~"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Is: "==", ast.IsNot: "!=", ast.In: "in"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.NotIn: "not in"},
}


def is_valid(text: str) -> bool:
    try:
        _module(text)
    except InputError:
        return False
    return True


def parse(sources: list[Source]) -> tree.Program:
    translator = _Translator()
    modules = {each: _module("\n" * each.offset + each.text) for each in sources}
    body = link_python(modules) if len(sources) > 1 else modules[sources[0]].body
    translator.program.body = translator.block(body).body
    return translator.program


def _module(text: str) -> ast.Module:
    """Parse Python text, after rewriting Python 2's print and except statements."""
    # Many PyOpenGL examples date from Python 2, whose print and except no longer parse.
    modern = re.sub(r"""(?m)^([ \t]*+)print [ \t]*+[\w"'](?!"").*+(?<![(\\%])$""", r"\1pass", text)
    modern = re.sub(r"(?m)^([ \t]*+except [\w.]++), *+(\w++):", r"\1 as \2:", modern)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(textwrap.dedent(modern.expandtabs()))
    except SyntaxError as error:
        raise InputError(
            f"line {error.lineno or 1}: this is not valid Python: {error.msg}"
        ) from None
    except ValueError:
        raise InputError("it is not a text file") from None
    except (RecursionError, MemoryError):
        raise LimitError(f"the code is nested more than {MAX_NESTING} deep") from None


class _Translator:
    def __init__(self) -> None:
        self.program = tree.Program("python")
        self.depth = 0

    def block(self, body: list[ast.stmt]) -> tree.Block:
        line = body[0].lineno if body else 1
        return tree.Block(line, [self._statement(each) for each in body], scoped=False)

    def _statement(self, node: ast.stmt) -> Node:
        line, value = node.lineno, self._expression
        match node:
            case ast.Expr():
                return value(node.value)
            case ast.Assign():
                assigned = value(node.value)
                for target in node.targets:
                    assigned = tree.Assign(line, "", value(target), assigned)
                return assigned
            case ast.AnnAssign(value=ast.expr() as given):
                return tree.Assign(line, "", value(node.target), value(given))
            case ast.AugAssign():
                return tree.Assign(
                    line, _SIGNS[type(node.op)], value(node.target), value(node.value)
                )
            case ast.If():
                return tree.If(
                    line, value(node.test), self.block(node.body), self.block(node.orelse)
                )
            case ast.While(orelse=[]):
                return tree.Loop(line, value(node.test), self.block(node.body))
            case ast.For(orelse=[]):
                return tree.Each(line, value(node.target), value(node.iter), self.block(node.body))
            case ast.Return():
                return tree.Jump(line, "return", value(node.value) if node.value else None)
            case ast.Break() | ast.Continue():
                return tree.Jump(line, type(node).__name__.lower())
            case ast.Try():
                return self.block([*node.body, *node.orelse, *node.finalbody])
            case ast.With():
                return self.block(node.body)
            case ast.FunctionDef():
                self._function(node, "")
            case ast.ClassDef():
                self._class(node)
            case ast.Pass() | ast.Global() | ast.Import() | ast.ImportFrom() | ast.AnnAssign():
                pass
            case _:
                return _unreadable(node)
        return tree.Block(line, [])

    def _class(self, node: ast.ClassDef) -> None:
        fields = self.program.classes[node.name] = []
        bases = [getattr(each, "id", "") or getattr(each, "attr", "") for each in node.bases]
        self.program.bases[node.name] = node.lineno, list(filter(None, bases))
        for each in node.body:
            match each:
                case ast.FunctionDef():
                    self._function(each, node.name)
                case (
                    ast.Assign(targets=[ast.Name(id=name)], value=given)
                    | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as given)
                ):
                    fields.append(
                        tree.Declare(each.lineno, tree.Type(), name, self._expression(given))
                    )

    def _function(self, node: ast.FunctionDef, owner: str) -> None:
        line, untyped = node.lineno, tree.Type()
        names = [each.arg for each in (*node.args.posonlyargs, *node.args.args)]
        defaults = [None] * (len(names) - len(node.args.defaults)) + node.args.defaults
        parameters = [
            tree.Declare(line, untyped, name, self._expression(default) if default else None)
            for name, default in zip(names, defaults, strict=True)
        ]
        shared = {
            name for each in ast.walk(node) if isinstance(each, ast.Global) for name in each.names
        }
        body: list[Node] = [
            tree.Declare(line, untyped, name) for name in sorted(_stored(node) - shared - {*names})
        ]
        if owner and names[:1] == ["self"]:
            body.append(
                tree.Declare(line, untyped, parameters.pop(0).name, tree.Name(line, "this"))
            )
        name = owner if node.name == "__init__" and owner else node.name
        block = tree.Block(line, [*body, self.block(node.body)])
        rest = node.args.vararg.arg if node.args.vararg else ""
        self.program.add(tree.Function(line, name, parameters, block, owner, rest=rest))

    def _expression(self, node: ast.expr) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise too_deep(node.lineno)
        translated = self._translated(node, node.lineno)
        self.depth -= 1
        return translated

    def _translated(self, node: ast.expr, line: int) -> Node:
        value = self._expression
        match node:
            case ast.Constant(value=int() | float() | str() | None):
                return tree.Constant(line, 0 if node.value is None else node.value)
            case ast.Name():
                return tree.Name(line, node.id)
            case ast.List() | ast.Tuple():
                return tree.Items(line, [value(each) for each in node.elts])
            case ast.Dict() if all(isinstance(key, ast.Constant) for key in node.keys):
                keys = [str(key.value) for key in node.keys if isinstance(key, ast.Constant)]
                return tree.Items(line, [value(each) for each in node.values], keys)
            case ast.Attribute():
                return tree.Member(line, value(node.value), node.attr)
            case ast.Subscript(slice=ast.Slice(lower=lower, upper=upper, step=None)):
                ends = [value(lower) if lower else tree.Constant(line, 0)]
                ends += [value(upper)] if upper else []
                return tree.Call(line, tree.Member(line, value(node.value), "__getslice__"), ends)
            case ast.Subscript():
                return tree.Index(line, value(node.value), value(node.slice))
            case ast.Starred():
                return tree.Unary(line, "spread", value(node.value))
            case ast.Call() if all(each.arg for each in node.keywords):
                keywords = {str(each.arg): value(each.value) for each in node.keywords}
                return tree.Call(
                    line, value(node.func), [value(each) for each in node.args], keywords
                )
            case ast.UnaryOp():
                return tree.Unary(line, _SIGNS[type(node.op)], value(node.operand))
            case ast.BinOp():
                return tree.Binary(line, _SIGNS[type(node.op)], value(node.left), value(node.right))
            case ast.BoolOp():
                return _chained(_SIGNS[type(node.op)], [value(each) for each in node.values])
            case ast.Compare():
                sides = [value(each) for each in (node.left, *node.comparators)]
                pairs = zip(node.ops, sides, sides[1:], strict=False)
                return _chained(
                    "&&", [tree.Binary(line, _SIGNS[type(op)], a, b) for op, a, b in pairs]
                )
            case ast.IfExp():
                return tree.Choice(line, value(node.test), value(node.body), value(node.orelse))
            case ast.ListComp() | ast.GeneratorExp():
                return self._comprehension(node, line)
        return _unreadable(node)

    def _comprehension(self, node: ast.ListComp | ast.GeneratorExp, line: int) -> Node:
        value = self._expression
        loop: Node = tree.Jump(line, "yield", value(node.elt))
        for each in reversed(node.generators):
            for condition in each.ifs:
                loop = tree.If(line, value(condition), loop, None)
            loop = tree.Each(line, value(each.target), value(each.iter), loop)
        own = [tree.Declare(line, tree.Type(), name) for name in sorted(_stored(node))]
        return tree.Gather(line, tree.Block(line, [*own, loop]))


def _chained(sign: str, parts: list[Node]) -> Node:
    node = parts[0]
    for part in parts[1:]:
        node = tree.Binary(node.line, sign, node, part)
    return node


def _stored(node: ast.AST) -> set[str]:
    """Return the names that are assigned anywhere within a node."""
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return {each.id for each in names if isinstance(each.ctx, ast.Store)}


def _unreadable(node: ast.stmt | ast.expr) -> Node:
    """Wrap unsupported code as Unreadable, with the names that it calls and assigns."""
    callees = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
    calls = [getattr(each, "id", None) or getattr(each, "attr", "") for each in callees]
    return tree.Unreadable(node.lineno, f"Python's {type(node).__name__}", calls, [*_stored(node)])
