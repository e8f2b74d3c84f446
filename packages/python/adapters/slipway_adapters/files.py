"""Reads what lies in a model's folder."""

import importlib.util
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from .launch import Refusal


def matching(folder: Path, *patterns: str) -> list[Path]:
    """Hidden files are left out: macOS adds a `._` one for every file that it copies."""
    found = (path for pattern in patterns for path in sorted(folder.glob(pattern)))
    return [path for path in dict.fromkeys(found) if not path.name.startswith(".")]


def find_one(folder: Path, *patterns: str) -> Path:
    """The only match of the first pattern that has any."""
    for pattern in patterns:
        found = matching(folder, pattern)
        if len(found) > 1:
            names = ", ".join(path.name for path in found)
            raise Refusal(f"There are several files like {pattern}: {names}. Keep one.")
        if found:
            return found[0]
    raise Refusal(f"There is no {' or '.join(patterns)}.")


def read_text(path: Path) -> str:
    raw = path.read_bytes()
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def read_yaml(path: Path) -> dict[str, Any]:
    """Empty if there is no such file."""
    if not path.is_file():
        return {}
    import yaml

    try:
        document = yaml.safe_load(read_text(path))
    except yaml.YAMLError as error:
        raise Refusal(f"{path.name} is not YAML: {error}") from None
    if not isinstance(document, dict | None):
        raise Refusal(f"{path.name} must be a map of keys and values.")
    return document or {}


def make_importable(folder: Path) -> None:
    """For modules that were saved beside a model, or under `code` as MLflow does."""
    sys.path[:0] = [str(path) for path in (folder, folder / "code") if path.is_dir()]


def import_file(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(path.stem, path)
    assert spec and spec.loader
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
