from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from .._errors import SlipwayError
from .._time import parse_time
from .connection import PAGE, Connection, pages
from .local_files import files_below
from .results import as_list
from .transfers import LocalPath, download_all, is_uri, upload_tree

FIELDS = "name description tags latestVersion { version }"
VERSION_FIELDS = (
    "id dataset { name } version uri description createdAt tree { digest size fileCount }"
    " changeSummary { added changed removed unchanged }"
)
# What tools leave in a folder. It would make a new version of the same data, and .git may hold tokens.
_LITTER = re.compile(r"(^|/)(\.git|\.DS_Store|Thumbs\.db|\.ipynb_checkpoints|\.slipway-[0-9a-f-]+\.part)(/|$)")

Version = int | Literal["latest"]


@dataclass(frozen=True)
class Dataset:
    name: str
    description: str | None
    tags: list[str]
    latest_version: int | None


@dataclass(frozen=True)
class DatasetVersion:
    id: str
    dataset: str
    version: int
    uri: str
    digest: str
    size: int
    file_count: int
    changes: dict[str, int]
    """How many files were added, changed, removed and unchanged since the version before."""
    description: str | None
    created_at: datetime


@dataclass(frozen=True)
class DatasetFile:
    path: str
    size: int
    digest: str


def _dataset_of(node: Any) -> Dataset:
    return Dataset(node["name"], node["description"], node["tags"], (node["latestVersion"] or {}).get("version"))


def _version_of(node: Any) -> DatasetVersion:
    return DatasetVersion(
        **{name: node[name] for name in ("id", "version", "uri", "description")},
        dataset=node["dataset"]["name"],
        digest=node["tree"]["digest"],
        size=int(node["tree"]["size"]),
        file_count=node["tree"]["fileCount"],
        changes=node["changeSummary"],
        created_at=parse_time(node["createdAt"]),
    )


def _data_at(source: Path) -> dict[str, Path]:
    if source.is_file():
        return {source.name: source}
    # Data is just what .gitignore tends to name.
    files = {name: path for name, path in files_below(source, gitignore=False) if not _LITTER.search(name)}
    if not files:
        raise SlipwayError(f"{source} holds no files.")
    return files


class Datasets:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _change(self, mutation: str, selection: str, /, **fields: object) -> Any:
        return self._connection.mutate(mutation, selection, project=self._connection.project, **fields)

    def _ask(self, dataset: str, selection: str, declared: str = "", /, **variables: object) -> Any:
        selection = f"dataset(name: $name) {{ {selection} }}"
        return self._connection.in_project(f"$name: String! {declared}", selection, name=dataset, **variables)

    def push(
        self,
        dataset: str,
        source: LocalPath | None = None,
        *,
        path: str | None = None,
        keep: bool = False,
        remove: Sequence[str] = (),
        description: str | None = None,
    ) -> DatasetVersion:
        """Makes a folder's content, a file or a URI's files the next version, unless the newest has these very files.

        They go into the folder `path`. With `keep` or `remove`, the newest version's other files stay.
        """
        fields: dict[str, object] = {"path": path, "keep": keep, "remove": as_list(remove), "description": description}
        if is_uri(source):
            fields["uri"] = source
        elif source is not None:
            fields["treeId"] = upload_tree(self._connection, _data_at(Path(source)))
        made = self._change("createDatasetVersion", f"datasetVersion {{ {VERSION_FIELDS} }}", dataset=dataset, **fields)
        return _version_of(made["datasetVersion"])

    def get(self, dataset: str) -> Dataset:
        return _dataset_of(self._ask(dataset, FIELDS))

    def list(self, *, search: str | None = None, tag: str | None = None) -> Iterator[Dataset]:
        declared = "$search: String, $tag: String, $after: String"
        selection = f"datasets(search: $search, tag: $tag, first: 100, after: $after) {{ nodes {{ {FIELDS} }} {PAGE} }}"
        ask = self._connection.in_project
        return map(_dataset_of, pages(lambda after: ask(declared, selection, search=search, tag=tag, after=after)))

    def versions(self, dataset: str) -> Iterator[DatasetVersion]:
        """The newest first."""
        selection = f"versions(first: 100, after: $after) {{ nodes {{ {VERSION_FIELDS} }} {PAGE} }}"
        return map(
            _version_of, pages(lambda after: self._ask(dataset, selection, "$after: String", after=after)["versions"])
        )

    def _number_of(self, dataset: str, version: Version) -> int:
        number = self.get(dataset).latest_version if version == "latest" else version
        if number is None:
            raise SlipwayError(f'The dataset "{dataset}" has no version yet.', "NOT_FOUND")
        return number

    def version(self, dataset: str, version: Version = "latest") -> DatasetVersion:
        selection = f"version(number: $number) {{ {VERSION_FIELDS} }}"
        number = self._number_of(dataset, version)
        return _version_of(self._ask(dataset, selection, "$number: Int!", number=number)["version"])

    def _files(self, dataset: str, version: Version) -> Iterator[Any]:
        files = f"files(first: 200, after: $after) {{ nodes {{ path size digest url }} {PAGE} }}"
        selection = f"version(number: $number) {{ tree {{ {files} }} }}"
        number = self._number_of(dataset, version)

        def fetch(after: str | None) -> Any:
            found = self._ask(dataset, selection, "$number: Int!, $after: String", number=number, after=after)
            return found["version"]["tree"]["files"]

        return pages(fetch)

    def files(self, dataset: str, version: Version = "latest") -> Iterator[DatasetFile]:
        return (DatasetFile(file["path"], int(file["size"]), file["digest"]) for file in self._files(dataset, version))

    def download(self, dataset: str, version: Version, folder: LocalPath) -> Path:
        return download_all(self._connection, self._files(dataset, version), Path(folder))

    def update(self, dataset: str, *, description: str | None = None, tags: Sequence[str] | None = None) -> Dataset:
        """What is left out stays. `tags` takes the place of those that it has."""
        fields = {"name": dataset, "description": description, "tags": None if tags is None else as_list(tags)}
        return _dataset_of(self._change("updateDataset", f"dataset {{ {FIELDS} }}", **fields)["dataset"])

    def delete_version(self, dataset: str, version: int) -> None:
        self._change("deleteDatasetVersion", "dataset { id }", dataset=dataset, version=version)

    def delete(self, dataset: str) -> None:
        self._change("deleteDataset", "name", name=dataset)
