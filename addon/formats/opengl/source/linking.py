"""Joining a program's files into one, renaming file-private names so that they do not clash."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import PurePosixPath

from ....scene.errors import InputError
from .files import Source
from .lexer import Token
from .tree import GLOBALS

_AFTER_NAME = ("(", "=", "[", ";", ",", "{")


def link_c(units: dict[Source, list[Token]]) -> list[Token]:
    """Join the tokens of several C files.

    A name that is static, or const and never extern, is renamed if another file has it too.
    """
    uses = Counter(name for tokens in units.values() for name in {each.text for each in tokens})
    declared = {source: list(_declared(tokens)) for source, tokens in units.items()}
    shared = {name.text for each in declared.values() for name, words in each if "extern" in words}
    joined: list[Token] = []
    for index, (source, tokens) in enumerate(units.items()):
        lines = range(source.offset + 1, source.offset + source.text.count("\n") + 2)
        own = {
            name.text
            for name, words in declared[source]
            if name.line in lines and uses[name.text] > 1
            if "static" in words or (words == {"const"} and name.text not in shared)
        }
        for at, token in enumerate(tokens):
            is_own = token.text in own and token.line in lines
            if is_own and tokens[at - 1].text not in (".", "->", "::"):
                token = token._replace(text=token.text + "_" * (index + 1))
            joined.append(token)
    return joined


def _declared(tokens: list[Token]) -> Iterator[tuple[Token, set[str]]]:
    """Yield each name that is declared outside all brackets, and the keywords for its linkage."""
    depth, wanted = 0, True
    words: set[str] = set()
    for token, following in pairwise(tokens):
        word = token.text
        depth += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
        if depth:
            continue
        if word == ";" or (word == "}" and following.text not in (",", ";")):
            wanted, words = True, set()
        elif word in ("static", "const", "extern"):
            words.add(word)
        elif wanted and token.kind == "name" and following.text in _AFTER_NAME:
            yield token, words | ({"function"} if following.text == "(" else set())
            wanted = False
        wanted |= word == ","


def link_python(parsed: dict[Source, ast.Module]) -> list[ast.stmt]:
    """Return the statements of the imported modules, and then those of the main module.

    They all share one set of globals, so a name that several modules define is renamed.
    """
    modules = {PurePosixPath(source.name).stem: module for source, module in parsed.items()}
    imports = {name: _imported(module, modules) for name, module in modules.items()}
    tops = [name for name in modules if not any(name in each for each in imports.values())]
    if len(tops) != 1:
        tops = [
            name for name in tops or modules if imports[name] or "gl" in _prefixes(modules[name])
        ]
    if len(tops) != 1 and "main" not in tops:
        raise InputError(f"{len(tops)} of its files could be the program; give one of them")
    main = "main" if "main" in tops else tops[0]
    order: dict[str, None] = {}

    def visit(name: str, within: tuple[str, ...]) -> None:
        if name not in order and name not in within:
            for each in imports[name]:
                visit(each, (*within, name))
            order[name] = None

    visit(main, ())
    defined = {name: _defined(modules[name].body) for name in order}
    uses = Counter(name for each in defined.values() for name in each)
    scopes = {
        module: {name: f"{name}_{module}" if uses[name] > 1 else name for name in names}
        for module, names in defined.items()
    }
    renamed = (_Renamer(name, scopes, name == main).visit(modules[name]) for name in order)
    return [statement for module in renamed for statement in module.body]


def _prefixes(module: ast.Module) -> set[str]:
    """Return the first two letters of each name in a module, to tell whether it uses OpenGL."""
    return {(getattr(x, "id", "") or getattr(x, "attr", ""))[:2] for x in ast.walk(module)}


def _imported(module: ast.Module, modules: dict[str, ast.Module]) -> list[str]:
    """Return the names of the program's other modules that this module imports."""
    names = []
    for node in ast.walk(module):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names += [getattr(node, "module", None) or "", *(each.name for each in node.names)]
    stems = (name.rpartition(".")[2] for name in names)
    return [each for each in stems if modules.get(each, module) is not module]


def _defined(body: list[ast.stmt]) -> set[str]:
    """Return the global names that a module's statements define."""
    names = set()
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        else:
            found = (each for each in ast.walk(node) if isinstance(each, ast.Name))
            names |= {each.id for each in found if isinstance(each.ctx, ast.Store)}
    return names


class _Renamer(ast.NodeTransformer):
    """Rewrites one module's global names, and its uses of other modules', to the joined names."""

    def __init__(self, module: str, scopes: dict[str, dict[str, str]], is_main: bool) -> None:
        self._scopes, self._names, self._is_main = scopes, scopes[module], is_main
        self._modules: dict[str, str] = {}
        self._parameters: set[str] = set()

    def visit_Module(self, node: ast.Module) -> ast.AST:
        self.generic_visit(node)
        for each in node.body:
            if isinstance(each, ast.FunctionDef | ast.ClassDef):
                each.name = self._names[each.name]
        return node

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> ast.AST:
        theirs = self._scopes.get((getattr(node, "module", None) or "").rpartition(".")[2], {})
        for each in node.names:
            if each.name == "*":
                self._names.update(theirs | self._names)
            elif each.name in theirs:
                self._names.setdefault(each.asname or each.name, theirs[each.name])
            elif (stem := each.name.rpartition(".")[2]) in self._scopes:
                self._modules[each.asname or each.name] = stem
        return node

    visit_ImportFrom = visit_Import

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        outer = self._parameters
        self.visit(node.args)
        self._parameters = outer | {x.arg for x in ast.walk(node.args) if isinstance(x, ast.arg)}
        node.body = [self.visit(each) for each in node.body]
        self._parameters = outer
        return node

    def visit_Global(self, node: ast.Global) -> ast.AST:
        node.names = [self._names.get(each, each) for each in node.names]
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id == "__name__" and not self._is_main:
            return ast.copy_location(ast.Constant("imported"), node)
        if node.id not in self._parameters:
            node.id = self._names.get(node.id, node.id)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        is_path = isinstance(node.value, ast.Name | ast.Attribute)
        module = self._modules.get(ast.unparse(node.value), "") if is_path else ""
        theirs = self._scopes.get(module, {})
        if node.attr in theirs:
            node.value, node.attr = (
                ast.copy_location(ast.Name(GLOBALS, ast.Load()), node),
                theirs[node.attr],
            )
            return node
        return self.generic_visit(node)
