"""Outputs that are not JSON.

A pickle is one file. Files are a folder: around a single file, so that it keeps its name; or the returned folder
itself, with a mark if it could be taken for the former; or a pickle with the files that its object names.
"""

from __future__ import annotations

import os
import pickle
import sys

from ._errors import PipelineError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FOLDER_MARK = ".slipway-folder"
PICKLE_WITH_FILES = ".slipway-pickle"
PROTOCOL = 5


def _is_path(value: object) -> bool:
    return "pathlib" in sys.modules and isinstance(value, sys.modules["pathlib"].Path)


def _link(source: str, target: str) -> None:
    try:
        os.link(os.path.realpath(source), target)
    except OSError:
        import shutil

        shutil.copy(source, target)


def _save_files(source: str, target: str) -> None:
    if os.path.isfile(source):
        os.makedirs(target)
        return _link(source, os.path.join(target, os.path.basename(source)))
    if not os.path.isdir(source):
        raise PipelineError(f"The task returned the path {source}, but there is no such file or folder.")
    if _is_below(target, source):
        raise PipelineError(f"The task returned {source}, which holds its outputs. Return a folder of its own.")
    import shutil

    shutil.copytree(source, target, copy_function=_link)
    if sum(len(files) for _, _, files in os.walk(target)) < 2:
        open(os.path.join(target, FOLDER_MARK), "wb").close()


def _load_files(folder: str) -> Any:
    from pathlib import Path

    entries = list(Path(folder).iterdir())
    if Path(folder, FOLDER_MARK) in entries:
        _unmarked.add(folder)
        os.unlink(os.path.join(folder, FOLDER_MARK))
    is_one_file = folder not in _unmarked and len(entries) == 1 and entries[0].is_file()
    return entries[0] if is_one_file else Path(folder)


_unmarked: set[str] = set()


def _is_below(path: str, folder: str) -> bool:
    return os.path.realpath(path).startswith(os.path.join(os.path.realpath(folder), ""))


def _ends_with_the_step(path: str) -> bool:
    """Unlike a path on a volume or in the image, which the next step can open too."""
    import tempfile

    def is_in(*variables: str) -> bool:
        return any(_is_below(path, os.environ[name]) for name in variables if os.environ.get(name))

    if not os.path.exists(path) or is_in("SLIPWAY_VOLUMES", "SLIPWAY_SHARED"):
        return False
    return is_in("PWD", "HOME", "SLIPWAY_INPUTS") or _is_below(path, tempfile.gettempdir())


class _Pickler(pickle.Pickler):
    paths: dict[str, int]

    def persistent_id(self, value: object) -> int | None:
        if _is_path(value) and _ends_with_the_step(str(value)):
            return self.paths.setdefault(str(value), len(self.paths))
        return None


class _Unpickler(pickle.Unpickler):
    folder: str

    def persistent_load(self, number: int) -> Any:
        return _load_files(os.path.join(self.folder, str(number)))


def save_object(value: object, path: str) -> None:
    if _is_path(value):
        return _save_files(str(value), path)
    with open(path, "wb") as file:
        pickler = _Pickler(file, PROTOCOL)
        pickler.paths = {}
        try:
            pickler.dump(value)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise PipelineError(
                f'The output "{os.path.basename(path)}" is neither JSON nor can it be pickled: {error}. '
                "Write it to a file, and return that file's Path."
            ) from None
    if pickler.paths:
        os.rename(path, f"{path}.pickle")
        for source, number in pickler.paths.items():
            _save_files(source, os.path.join(path, str(number)))
        os.rename(f"{path}.pickle", os.path.join(path, PICKLE_WITH_FILES))


def load_object(path: str) -> Any:
    inner = os.path.join(path, PICKLE_WITH_FILES)
    if os.path.isdir(path) and not os.path.exists(inner):
        return _load_files(path)
    with open(inner if os.path.isdir(path) else path, "rb") as file:
        unpickler = _Unpickler(file)
        unpickler.folder = path
        return unpickler.load()
