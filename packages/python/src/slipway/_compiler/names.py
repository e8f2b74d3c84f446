"""The names that a piece of syntax uses, imports and binds."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import dataclass

Chain = tuple[str, ...]
"""`a.b.c` as ("a", "b", "c")."""

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
DEFINITIONS = (*FUNCTIONS, ast.ClassDef)
IMPORTS = (ast.Import, ast.ImportFrom)
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def chain_of(node: ast.AST) -> Chain | None:
    if isinstance(node, ast.Attribute):
        head = chain_of(node.value)
        return head and (*head, node.attr)
    return (node.id,) if isinstance(node, ast.Name) else None


@dataclass(frozen=True)
class Import:
    name: str
    """What it binds, or "*"."""
    target: Chain
    """What that name then stands for."""
    module: Chain
    """What it loads."""


def imports_in(tree: ast.AST, package: Chain) -> Iterator[Import]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                module = tuple(alias.name.split("."))
                yield Import(alias.asname or module[0], module if alias.asname else module[:1], module)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = (*base, *(node.module.split(".") if node.module else ()))
            for alias in node.names:
                target = module if alias.name == "*" else (*module, alias.name)
                yield Import(alias.asname or alias.name, target, target)


def assigned_in(node: ast.AST) -> Iterator[str]:
    """In the scope that the node itself is in."""
    if isinstance(node, ast.Name) and isinstance(getattr(node, "ctx", None), ast.Store):
        yield node.id
    elif isinstance(node, DEFINITIONS):
        yield node.name
    elif not isinstance(node, (ast.Lambda, *COMPREHENSIONS)):
        for child in ast.iter_child_nodes(node):
            yield from assigned_in(child)


def _scope_of(node: ast.AST) -> tuple[set[str], list[ast.AST]]:
    """The local names of a function or a comprehension, and its children in which they hide others."""
    if isinstance(node, (*FUNCTIONS, ast.Lambda)):
        body: list[ast.AST] = [*node.body] if isinstance(node.body, list) else [node.body]
        parameters = {child.arg for child in ast.iter_child_nodes(node.args) if isinstance(child, ast.arg)}
        return parameters.union(*map(assigned_in, body)), body
    if isinstance(node, COMPREHENSIONS):
        first = node.generators[0]
        inside = [child for child in ast.iter_child_nodes(node) if child is not first] + [first.target, *first.ifs]
        return {name for loop in node.generators for name in assigned_in(loop.target)}, inside
    return set(), []


def reads_in(tree: ast.AST, imported: set[str]) -> Iterator[tuple[Chain, bool]]:
    """The names that are not local variables, each with whether it is only called."""
    shared = imported.union(*(node.names for node in ast.walk(tree) if isinstance(node, ast.Global)))
    pending: list[tuple[ast.AST, bool, set[str]]] = [(tree, False, set())]
    while pending:
        node, is_called, hidden = pending.pop()
        if chain := chain_of(node):
            if chain[0] not in hidden or chain[0] in shared:
                yield chain, is_called
            elif "__globals__" in chain:
                yield ("globals",), True
            continue
        local, inside = _scope_of(node)
        inner = hidden | local if local else hidden
        outside = [node.generators[0].iter] if isinstance(node, COMPREHENSIONS) else ast.iter_child_nodes(node)
        called = node.func if isinstance(node, ast.Call) else None
        pending += [(child, False, inner) for child in inside]
        pending += [(child, child is called, hidden) for child in outside if child not in inside]
