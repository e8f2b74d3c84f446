"""The Python files that are sent with a pipeline."""

from __future__ import annotations

import ast
import hashlib
import os
import site
import sys
import sysconfig
from collections import defaultdict
from pathlib import Path
from types import ModuleType

from .._errors import PipelineError
from .source import Source, Statement


class Project:
    def __init__(self, root: Path, digests: dict[str, str]) -> None:
        """`digests` has each Python file by its path below `root`."""
        self.root = root
        self.digests = digests
        self._sources: dict[str, Source] = {}
        # By every tail of their dotted path, since code may put any folder on sys.path.
        self._by_name: dict[str, list[str]] = defaultdict(list)
        self._folders: set[str] = set()
        for path in digests:
            parts = path.removesuffix(".py").split("/")
            for start in range(len(parts)):
                self._by_name[".".join(parts[start:]).removesuffix(".__init__")].append(path)
                self._folders.update(".".join(parts[start:end]) for end in range(start + 1, len(parts)))

    def files_of(self, module: str) -> list[str]:
        return self._by_name.get(module, [])

    def files_below(self, package: str) -> list[str]:
        return [path for name, paths in self._by_name.items() if f"{name}.".startswith(f"{package}.") for path in paths]

    def has(self, module: str) -> bool:
        return module in self._by_name or module in self._folders

    def path_of(self, file: str) -> str | None:
        path = os.path.relpath(file, self.root).replace(os.sep, "/") if os.path.isabs(file) else file
        return path if path in self.digests else None

    def source(self, path: str) -> Source:
        if path not in self._sources:
            content = (self.root / path).read_bytes()
            if f"sha256:{hashlib.sha256(content).hexdigest()}" != self.digests[path]:
                raise PipelineError(f"{path} changed while it was read. Try again.")
            self._sources[path] = Source(path, content)
        return self._sources[path]

    def classes(self) -> list[Statement]:
        statements = (statement for path in self.digests for statement in self.source(path).statements)
        return [statement for statement in statements if isinstance(statement.node, ast.ClassDef)]

    def _loaded(self) -> list[tuple[ModuleType, str]]:
        files = ((module, getattr(module, "__dict__", {}).get("__file__")) for module in list(sys.modules.values()))
        return [
            (module, os.path.normpath(file)) for module, file in files if isinstance(file, str) and os.path.isabs(file)
        ]

    def imported_modules(self) -> list[ModuleType]:
        return [module for module, file in self._loaded() if self.path_of(file)]

    def _left_behind(self) -> list[str]:
        """Imported files that are neither sent nor part of Python or an installed package."""
        installed = [*sysconfig.get_paths().values(), site.getusersitepackages(), *site.getsitepackages()]
        folders = (*(os.path.join(folder, "") for folder in installed), str(Path(__file__).parent.parent))
        return [
            file
            for module, file in self._loaded()
            if file.endswith(".py")
            and not (self.path_of(file) or file.startswith(folders))
            and module.__name__ not in ("sitecustomize", "usercustomize")
        ]

    def check_imports(self) -> None:
        for file in self._left_behind():
            if Path(file).is_relative_to(self.root):
                raise PipelineError(f"{os.path.relpath(file, self.root)} is imported, but .gitignore leaves it out.")

    def warnings(self) -> list[str]:
        return [
            f"{file} is imported from outside {self.root}, so it is not sent. The image must have it."
            for file in self._left_behind()[:1]
        ]
