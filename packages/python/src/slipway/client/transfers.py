"""Uploads and downloads, none of which holds a file in memory."""

from __future__ import annotations

import hashlib
import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any, TypeVar
from urllib.parse import quote

from .._errors import SlipwayError
from .connection import PAGE, Connection, reaching
from .local_files import files_below

AT_ONCE = 8
CHUNK = 1 << 20
DIGESTS_PER_QUERY = 1000
TREE_FILES = f"tree {{ files(first: 200, after: $after) {{ nodes {{ path url }} {PAGE} }} }}"

LocalPath = str | os.PathLike[str]
T = TypeVar("T")
R = TypeVar("R")


def is_uri(source: object) -> bool:
    """A drive's letter is no scheme."""
    return isinstance(source, str) and ":/" in source[2:]


def in_parallel(work: Callable[[T], R], things: Iterable[T]) -> list[R]:
    with ThreadPoolExecutor(AT_ONCE) as pool:
        return list(pool.map(work, things))


def _chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(CHUNK), b"")


def upload(connection: Connection, method: str, target: str, content: IO[bytes]) -> Any:
    headers = {"content-type": "application/octet-stream"}
    return connection.reply_of(connection.open(method, target, _chunks_of(content), headers))


def download(connection: Connection, url: str, target: Path) -> Path:
    """An existing file is replaced only once the new one is whole."""
    with connection.open("GET", url) as response:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".slipway-{uuid.uuid4()}.part")
        try:
            with draft.open("wb") as file:
                while True:
                    with reaching(response.url):
                        chunk = response.read(CHUNK)
                    if not file.write(chunk):
                        break
            if response.length:
                raise SlipwayError(f"The download of {target.name} was cut short. Try again.", "UNAVAILABLE")
            return draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def download_all(connection: Connection, files: Iterable[dict[str, str]], folder: Path) -> Path:
    """Saves files below `folder`, and nowhere else, whatever their paths say."""

    def save(file: dict[str, str]) -> None:
        path = Path(file["path"])
        if path.anchor or ".." in path.parts:
            raise SlipwayError(f"The server named a file outside the folder: {file['path']!r}.", "UNAVAILABLE")
        download(connection, file["url"], folder / path)

    in_parallel(save, files)
    return folder


def download_output(connection: Connection, files: Iterable[dict[str, str]], is_folder: bool, target: Path) -> Path:
    return (
        download_all(connection, files, target) if is_folder else download(connection, next(iter(files))["url"], target)
    )


def _digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for chunk in _chunks_of(file):
            digest.update(chunk)
    return f"sha256:{digest.hexdigest()}"


def upload_source(connection: Connection, folder: Path) -> str:
    """Sends what Git would see of a folder. Gives the id of its tree."""
    return upload_tree(connection, dict(files_below(folder, gitignore=True)))


def upload_tree(connection: Connection, files: dict[str, Path]) -> str:
    """Sends only what the project lacks of these files, which are by path. Gives the id of their tree."""
    digests = in_parallel(_digest_of, files.values())
    by_digest = dict(zip(digests, files.values(), strict=True))

    def send(digest: str) -> None:
        with by_digest[digest].open("rb") as file:
            stored = upload(connection, "POST", f"/api/blobs/{quote(connection.project, safe='')}", file)
        if stored["digest"] != digest:
            raise SlipwayError(f"{by_digest[digest]} changed during the upload. Try again.")

    distinct = list(by_digest)
    for start in range(0, len(distinct), DIGESTS_PER_QUERY):
        some = distinct[start : start + DIGESTS_PER_QUERY]
        in_parallel(
            send, connection.in_project("$digests: [String!]!", "missingBlobs(digests: $digests)", digests=some)
        )
    listed = [
        {"path": name, "digest": digest, "executable": bool(path.stat().st_mode & 0o100)}
        for (name, path), digest in zip(files.items(), digests, strict=True)
    ]
    return str(connection.mutate("createTree", "tree { id }", project=connection.project, files=listed)["tree"]["id"])
