"""For each task, a digest of the project's code that it can reach. Where that cannot be told, all of it counts."""

from __future__ import annotations

import ast
import hashlib
import json
from collections.abc import Iterable

from .._graph.trace import Step
from .names import DEFINITIONS, FUNCTIONS, Chain, Import
from .project import Project
from .source import Source, Statement

FORMAT = "1"
"""To be raised when the SDK comes to store or pass values differently."""

FINDS_CODE_BY_NAME = (
    *("eval", "exec", "globals", "__import__", "importlib", "pkgutil", "pydoc", "runpy", "subprocess", "hydra"),
    *("sys.modules", "sys._getframe", "inspect", "builtins"),
)
STARTS_PROGRAMS = ("os.system", "os.popen", "os.exec", "os.spawn", "os.posix_spawn", "asyncio.create_subprocess_")
"""How their names begin."""
UNPICKLERS = ("pickle", "cloudpickle", "dill", "joblib", "torch", "pandas")
UNPICKLING = ("load", "loads", "Unpickler", "read_pickle")


class Reach:
    """The statements that some starting points lead to."""

    def __init__(self, project: Project) -> None:
        self.statements: set[Statement] = set()
        self.portable: set[Statement] = set()
        """The classes and functions that an object could carry to another step."""
        self._project = project
        self._pending: list[Statement] = []
        self._seen: set[object] = set()
        self._loaded: list[Source] = []

    def _is_new(self, *key: object) -> bool:
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def add(self, statements: Iterable[Statement], *, is_called: bool = False) -> None:
        for statement in statements:
            node = statement.node
            if isinstance(node, ast.ClassDef) or not is_called:
                self.portable.add(statement)
            if statement not in self.statements:
                self.statements.add(statement)
                self._pending.append(statement)

    def load(self, source: Source) -> None:
        """What importing a file does, whichever of its names are used."""
        if self._is_new("load", source.path):
            self._loaded.append(source)
            self.add(source.effects, is_called=True)
            self._load_module(source.package)
            for statement in source.statements:
                if not isinstance(statement.node, FUNCTIONS):
                    for found in statement.imports:
                        self._load_module(found.module)

    def _load_module(self, module: Chain) -> None:
        for end in range(1, len(module) + 1):
            for path in self._project.files_of(".".join(module[:end])):
                self.load(self._project.source(path))

    def _add_files(self, paths: Iterable[str], *, may_start: bool = False) -> None:
        for source in map(self._project.source, paths):
            self.load(source)
            self.add(source.statements + source.script if may_start else source.statements)

    def follow(self, chain: Chain, is_called: bool = False) -> None:
        """From a full name, such as ("lib", "text", "clean")."""
        if not chain or not self._is_new(chain, is_called):
            return
        self._note_indirection(chain)
        self._load_module(chain)
        for end in range(1, len(chain)):
            for path in self._project.files_of(".".join(chain[:end])):
                self._follow_name(self._project.source(path), chain[end:], is_called)
        module = ".".join(chain[:-1] if chain[-1] in ("__dict__", "__getattribute__") else chain)
        if self._project.has(module):
            self._add_files(self._project.files_below(module))

    def _note_indirection(self, chain: Chain) -> None:
        head = ".".join(chain[:2])
        is_dynamic = chain[0] in FINDS_CODE_BY_NAME or head in FINDS_CODE_BY_NAME or head.startswith(STARTS_PROGRAMS)
        if (is_dynamic or "__globals__" in chain) and self._is_new("everything"):
            self._add_files(self._project.digests, may_start=True)
        if chain[0] in UNPICKLERS and chain[-1] in UNPICKLING and self._is_new("classes"):
            self.add(self._project.classes())

    def _follow_name(self, source: Source, chain: Chain, is_called: bool) -> None:
        # A package that imports its own submodule would otherwise make the chain longer for ever.
        if len(chain) > 20 or not self._is_new(source.path, chain, is_called):
            return
        for statement in (s for name in (chain[0], "*", "__getattr__") for s in source.definitions.get(name, ())):
            self.add([statement], is_called=is_called and len(chain) == 1)
            self._follow_imports(statement.imports, chain, is_called)

    def _follow_imports(self, imports: list[Import], chain: Chain, is_called: bool) -> None:
        for found in imports:
            if found.name in (chain[0], "*"):
                self.follow((*found.target, *(chain if found.name == "*" else chain[1:])), is_called)

    def _visit(self, statement: Statement) -> None:
        source = statement.source
        self.load(source)
        for found in statement.imports:
            self._load_module(found.module)
        for chain, is_called in statement.reads:
            if chain[0] in ("eval", "exec", "globals", "__import__") or "__globals__" in chain:
                self._note_indirection(chain)
            self._follow_name(source, chain, is_called)
            self._follow_imports(statement.imports, chain, is_called)
        for text in statement.texts:
            self._follow_text(source, text)

    def _follow_text(self, source: Source, text: str) -> None:
        """A text may be an annotation, a name that a library looks up, or a file that is read."""
        chain = tuple(text.replace(":", ".").split("."))
        if text.endswith(".py"):
            name = text.rsplit("/", 1)[-1]
            named = (path for path in self._project.digests if name in ("*.py", ".py", path.rsplit("/", 1)[-1]))
            self._add_files(named, may_start=True)
        elif len(chain) > 1 and all(part.isidentifier() for part in chain) and self._project.has(chain[0]):
            self.follow(chain)
        elif text.isidentifier():
            self.add(found for found in source.definitions.get(text, ()) if isinstance(found.node, ast.ClassDef))

    def _add_subclasses(self) -> None:
        """A class can find those that derive from it, so they count wherever it does."""
        names = {getattr(statement.node, "name", None) for statement in self.statements}
        for source in list(self._loaded):
            for statement in source.statements:
                if isinstance(statement.node, ast.ClassDef):
                    parents = (*statement.node.bases, *statement.node.keywords)
                    chains = (chain for parent in parents for chain, _ in Statement(source, parent).reads)
                    if any(source.qualified(chain)[-1] in names for chain in chains):
                        self.add([statement])

    def complete(self) -> None:
        while self._pending:
            while self._pending:
                self._visit(self._pending.pop())
            self._add_subclasses()


def _reach_of(project: Project, named: list[tuple[str, str]], nested: list[tuple[str, int]]) -> Reach:
    """The first of them is the task."""
    reach = Reach(project)
    for place, (module, name) in enumerate(named):
        # Passing `float` or a range is not a look through the module of the built-ins.
        path_to = () if module == "builtins" and name else module.split(".")
        reach.follow((*path_to, *filter(None, name.split("."))), is_called=place == 0 and not nested)
    for file, line in nested:
        if path := project.path_of(file):
            source = project.source(path)
            reach.add((Statement(source, node) for node in source.functions[line]), is_called=True)
    return reach


def code_digests(project: Project, steps: dict[str, Step]) -> dict[str, str]:
    digests: dict[str, str] = {}
    portable: dict[str, frozenset[Statement]] = {}
    reaches: dict[object, Reach] = {}
    for name, step in steps.items():
        if not (arguments := step.arguments):
            # Another pipeline may give objects of any class, or hand back those that it was given.
            handed = (portable[parent] for parent in step.spec.get("needs", ()))
            portable[name] = frozenset(project.classes() if "pipeline" in step.spec else ()).union(*handed)
            continue
        received = frozenset().union(*(portable[supplier] for supplier in arguments.object_suppliers))
        key = (tuple(arguments.named), tuple(arguments.nested), received)
        if key not in reaches:
            reach = reaches[key] = _reach_of(project, arguments.named, arguments.nested)
            reach.add(received)
            reach.complete()
        reach = reaches[key]
        portable[name] = frozenset(s for s in reach.portable if isinstance(s.node, DEFINITIONS))
        covered = sorted(reach.statements, key=lambda s: (s.source.path, s.source.order_of(s), s.digest))
        parts = [FORMAT, arguments.named, arguments.enclosed, [statement.digest for statement in covered]]
        digests[name] = f"sha256:{hashlib.sha256(json.dumps(parts).encode()).hexdigest()}"
    return digests
