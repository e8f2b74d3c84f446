"""One Python file, as the statements at its top level and what each of them names."""

from __future__ import annotations

import ast
import hashlib
import sys
import warnings
from collections import defaultdict
from functools import cached_property

from .names import DEFINITIONS, FUNCTIONS, IMPORTS, Chain, Import, assigned_in, chain_of, imports_in, reads_in

OUR_DECORATORS = (("slipway", "task"), ("slipway", "pipeline"))
OUR_VALUES = (("slipway", "uri"), ("slipway", "Trigger"), ("slipway", "Notification"))
HOOKS = ("__init_subclass__", "__set_name__")
"""A class with one of these runs code whenever another is defined, often to register that."""
PLAIN_BUILT_INS = ("property", "staticmethod", "classmethod", "frozenset", "set", "dict", "list", "tuple", "range")
PLAIN_MODULES = ("abc", "collections", "contextlib", "dataclasses", "enum", "functools", "pathlib", "re", "typing")


def _shape(node: object) -> object:
    """Without positions, and without empty fields, which newer versions of Python keep adding."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.AST):
        fields = [(name, _shape(value)) for name, value in ast.iter_fields(node) if value is not None and value != []]
        return type(node).__name__, sorted(fields)
    if isinstance(node, list):
        return [_shape(item) for item in node]
    return node


class Statement:
    def __init__(self, source: Source, node: ast.AST) -> None:
        self.source = source
        self.node = node

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(ascii((self.source.path, _shape(self.node))).encode()).hexdigest()

    @cached_property
    def imports(self) -> list[Import]:
        return list(imports_in(self.node, self.source.package))

    @cached_property
    def reads(self) -> set[tuple[Chain, bool]]:
        return set(reads_in(self.node, {found.name for found in self.imports}))

    @cached_property
    def texts(self) -> list[str]:
        constants = (node.value for node in ast.walk(self.node) if isinstance(node, ast.Constant))
        return [value for value in constants if isinstance(value, str)]


class Source:
    def __init__(self, path: str, content: bytes) -> None:
        self.path = path
        self.package: Chain = tuple(path.split("/")[:-1])
        self.definitions: dict[str, list[Statement]] = defaultdict(list)
        self.effects: list[Statement] = []
        """What may change more than the names that it binds, and so counts for all that import the file."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self.tree = ast.parse(content)
        except (SyntaxError, ValueError):
            # It may be written for the image's newer Python.
            self.tree = ast.Module([ast.Expr(ast.Call(ast.Name("exec"), [ast.Constant(content)], []))], [])
        self._imported = {found.name: found.target for found in imports_in(self.tree, self.package)}
        self.functions: dict[int, list[ast.AST]] = defaultdict(list)
        """By their first line, however deep they are."""
        self._tasks = self._strip_our_decorators()
        self.statements = [Statement(self, part) for node in self.tree.body for part in _parts_of(node)]
        self.script = [Statement(self, node) for node in self.tree.body if _is_main_block(node)]
        """What runs only if the file is started as a program."""
        self._places = {statement: place for place, statement in enumerate(self.statements)}
        used = {chain[0] for statement in self.statements for chain, _ in statement.reads}
        for statement in self.statements:
            for name in _bound_by(statement):
                self.definitions[name].append(statement)
            if self._has_effects(statement, used):
                self.effects.append(statement)
            elif isinstance(node := statement.node, FUNCTIONS):
                defaults = filter(None, (*node.args.defaults, *node.args.kw_defaults))
                self.effects += [Statement(self, default) for default in defaults if self._runs_code(default)]

    def order_of(self, statement: Statement) -> int:
        """Only where it can matter, so that moving a function changes nothing."""
        node = statement.node
        is_free = isinstance(node, FUNCTIONS) and len(self.definitions.get(node.name, ())) < 2
        return -1 if is_free and statement not in self.effects else self._places.get(statement, -1)

    def qualified(self, chain: Chain) -> Chain:
        return (*self._imported.get(chain[0], chain[:1]), *chain[1:])

    def _callee(self, node: ast.expr) -> Chain:
        chain = chain_of(node.func if isinstance(node, ast.Call) else node)
        return self.qualified(chain) if chain else ("",)

    def _strip_our_decorators(self) -> set[str]:
        """More retries or memory give the same result, and the options that do count are in the cache key anyway."""
        tasks: set[str] = set()
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Lambda):
                self.functions[node.lineno].append(node)
            elif isinstance(node, FUNCTIONS):
                self.functions[min(part.lineno for part in (node, *node.decorator_list))].append(node)
                others = [part for part in node.decorator_list if self._callee(part) not in OUR_DECORATORS]
                if others != node.decorator_list:
                    tasks.add(node.name)
                    node.decorator_list = others
        return tasks

    def _is_plain(self, node: ast.expr) -> bool:
        callee = self._callee(node)
        is_built_in = len(callee) == 1 and callee[0] in PLAIN_BUILT_INS
        is_ours = callee in (*OUR_DECORATORS, *OUR_VALUES) or (callee[0] in self._tasks and callee[1:] == ("options",))
        return is_built_in or is_ours or (len(callee) > 1 and callee[0] in PLAIN_MODULES)

    def _runs_code(self, node: ast.AST) -> bool:
        """Whether evaluating it calls anything that could change something else."""
        decorators = getattr(node, "decorator_list", [])
        if not all(self._is_plain(part) or self._callee(part)[-1] == "setter" for part in decorators):
            return True
        if isinstance(node, (*FUNCTIONS, ast.Lambda)):
            return getattr(node, "name", "") in HOOKS
        if isinstance(node, ast.ClassDef) and any(keyword.arg == "metaclass" for keyword in node.keywords):
            return True
        if isinstance(node, ast.Call) and not self._is_plain(node):
            return True
        is_store = isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load)
        if is_store or isinstance(node, ast.AugAssign | ast.NamedExpr):
            return True
        return any(map(self._runs_code, ast.iter_child_nodes(node)))

    def _has_effects(self, statement: Statement, used: set[str]) -> bool:
        node = statement.node
        if isinstance(node, IMPORTS):
            (found,) = statement.imports
            # What is imported and never used is imported for what that does.
            is_harmless = (
                found.target[0] in (*sys.stdlib_module_names - {"__future__"}, "slipway") and found.name != "*"
            )
            return found.name not in used and not is_harmless and not self.path.endswith("__init__.py")
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return False
        return not isinstance(node, (*DEFINITIONS, ast.Assign, ast.AnnAssign)) or self._runs_code(node)


def _is_main_block(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"


def _parts_of(node: ast.stmt) -> list[ast.stmt]:
    """One import for each name, and nothing of what runs only as a script."""
    if isinstance(node, ast.Import):
        return [ast.Import([alias]) for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [alias], node.level) for alias in node.names]
    if isinstance(node, ast.If) and _is_main_block(node):
        return node.orelse
    return [node]


def _bound_by(statement: Statement) -> set[str]:
    node = statement.node
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return {"__doc__"}
    imported = () if isinstance(node, DEFINITIONS) else (found.name for found in statement.imports)
    return {*assigned_in(node), *imported}
