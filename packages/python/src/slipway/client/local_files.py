"""The files of a local folder, chosen as the CLI chooses them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .._errors import SlipwayError

_TOKEN = re.compile(r"(?<![^/])\*\*/|(?<![^/])\*\*$|\\.|\[[!^]?\]?[^\]]*\]|.", re.DOTALL)
_WILDCARDS = {"**/": "(?:.*/)?", "**": ".+", "*": "[^/]*", "?": "[^/]"}


class Rule(NamedTuple):
    folder: Path
    pattern: re.Pattern[str]
    ignores: bool
    only_folders: bool


def _regex_of(token: str) -> str:
    if token.startswith("[") and len(token) > 2:
        return "[^" + token[2:] if token[1] == "!" else token
    return _WILDCARDS.get(token) or re.escape(token[-1])


def _rules_in(folder: Path) -> list[Rule]:
    file = folder / ".gitignore"
    content = file.read_bytes() if file.is_file() else b""
    text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    rules = []
    for line in (re.sub(r"(?<!\\) +$", "", line) for line in text.splitlines() if not line.startswith("#")):
        glob = line.removeprefix("!").rstrip("/")
        regex = ("" if "/" in glob else "(?:.*/)?") + "".join(map(_regex_of, _TOKEN.findall(glob.lstrip("/"))))
        try:
            rules += [Rule(folder, re.compile(regex), not line.startswith("!"), line.endswith("/"))] if glob else []
        except re.error:
            continue  # Git matches nothing with a broken pattern either.
    return rules


def _is_ignored(rules: list[Rule], path: Path) -> bool:
    for folder, pattern, ignores, only_folders in reversed(rules):
        if pattern.fullmatch(path.relative_to(folder).as_posix()) and (not only_folders or path.is_dir()):
            return ignores
    return False


def _inherited_rules(root: Path) -> list[Rule]:
    rules: list[Rule] = []
    for folder in (root, *root.parents):
        rules = rules if folder == root else _rules_in(folder) + rules
        if (folder / ".git").exists():
            return rules
    return []


def files_below(folder: Path, *, gitignore: bool) -> Iterator[tuple[str, Path]]:
    """A link that leads outside is left out, so that a cloned project cannot make its user upload an SSH key."""
    root = folder.resolve()
    if not root.is_dir():
        raise SlipwayError(f"{folder} is not a folder.")

    def walk(current: Path, parents: list[Path], outer: list[Rule]) -> Iterator[tuple[str, Path]]:
        rules = outer + _rules_in(current) if gitignore else []
        for path in sorted(current.iterdir()):
            if gitignore and (path.name == ".git" or _is_ignored(rules, path)):
                continue
            real = path.resolve() if path.exists() else None
            if not real or not real.is_relative_to(root) or any(parent.is_relative_to(real) for parent in parents):
                warnings.warn(f"Left out {path}: it is a link that leads nowhere, or out of the folder.", stacklevel=2)
            elif real.is_dir():
                yield from walk(path, [*parents, real], rules)
            elif real.is_file():
                yield path.relative_to(root).as_posix(), path

    return walk(root, [root], _inherited_rules(root) if gitignore else [])
