from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote

from .._errors import SlipwayError
from .._time import parse_time
from .connection import PAGE, Connection, pages
from .local_files import files_below
from .transfers import LocalPath, download, download_all, in_parallel, upload

FIELDS = "path type size digest uri updatedAt"


@dataclass(frozen=True)
class File:
    path: str
    uri: str
    is_folder: bool
    size: int | None
    digest: str | None
    updated_at: datetime


def _file_of(node: Any) -> File:
    size = None if node["size"] is None else int(node["size"])
    return File(
        node["path"], node["uri"], node["type"] == "FOLDER", size, node["digest"], parse_time(node["updatedAt"])
    )


def _normal(remote: str) -> str:
    parts = [part for part in re.sub("^(files|phfs):/", "", remote).split("/") if part not in ("", ".")]
    if ".." in parts:
        raise SlipwayError(f'path: {remote!r} must not contain "..".', field="path")
    return "/".join(parts)


class Files:
    """The project's files. A path may also be given as its `files:///` URI."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _url(self, remote: str) -> str:
        return f"/api/files/{quote(self._connection.project, safe='')}/{quote(_normal(remote))}"

    def put(self, local: LocalPath | bytes | IO[bytes], remote: str) -> File:
        """Stores a file, a folder's content, bytes or an open file."""
        if not _normal(remote):
            raise SlipwayError('path: must name a file or a folder, like "data/train.csv".', field="path")
        if isinstance(local, io.TextIOBase):
            raise SlipwayError('The file is open as text. Open it with "rb", or pass its path.')
        if not isinstance(local, str | os.PathLike):
            upload(self._connection, "PUT", self._url(remote), io.BytesIO(local) if isinstance(local, bytes) else local)
            return self.stat(remote)
        source = Path(local)
        files = list(files_below(source, gitignore=False)) if source.is_dir() else [("", source)]
        if not files:
            raise SlipwayError(f"{source} holds no files.")

        def send(entry: tuple[str, Path]) -> None:
            with entry[1].open("rb") as file:
                upload(self._connection, "PUT", self._url(f"{remote}/{entry[0]}"), file)

        in_parallel(send, files)
        return self.stat(remote)

    def get(self, remote: str, local: LocalPath) -> Path:
        """Saves a file as `local`, or a folder's content in it."""
        entry = self.stat(remote) if _normal(remote) else None
        if entry and not entry.is_folder:
            target = Path(local, entry.path.rpartition("/")[2]) if Path(local).is_dir() else Path(local)
            return download(self._connection, self._url(remote), target)
        start = len(entry.path) + 1 if entry else 0
        files = [{"path": file.path[start:], "url": self._url(file.path)} for file in self.list(remote, recursive=True)]
        return download_all(self._connection, files, Path(local))

    def open(self, remote: str) -> IO[bytes]:
        """A file's content as a stream."""
        return self._connection.open("GET", self._url(remote))

    def stat(self, remote: str) -> File:
        selection = f"file(path: $path) {{ {FIELDS} }}"
        return _file_of(self._connection.in_project("$path: String!", selection, path=_normal(remote)))

    def list(self, folder: str = "", *, recursive: bool = False) -> Iterator[File]:
        """A folder's entries, or with `recursive` every file below it."""
        declared = "$folder: String, $after: String"
        selection = f"files(folder: $folder, first: 200, after: $after) {{ nodes {{ {FIELDS} }} {PAGE} }}"
        for node in pages(
            lambda after: self._connection.in_project(declared, selection, folder=_normal(folder), after=after)
        ):
            entry = _file_of(node)
            yield from self.list(entry.path, recursive=True) if recursive and entry.is_folder else [entry]

    def delete(self, remote: str, *, recursive: bool = False) -> int:
        """Gives the number of files that were deleted."""
        fields = {"project": self._connection.project, "path": _normal(remote), "recursive": recursive}
        return int(self._connection.mutate("deleteFile", "deletedFiles", **fields)["deletedFiles"])
