from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from .._time import parse_time
from .connection import PAGE, Connection, pages
from .results import not_found
from .transfers import TREE_FILES, LocalPath, download_all

FIELDS = "name description aliases { name version } latestVersion { version }"
VERSION_FIELDS = "model { name } version uri digest aliases description createdAt"


@dataclass(frozen=True)
class Model:
    name: str
    description: str | None
    aliases: dict[str, int]
    latest_version: int | None


@dataclass(frozen=True)
class ModelVersion:
    model: str
    version: int
    uri: str
    digest: str
    aliases: list[str]
    description: str | None
    created_at: datetime


def _model_of(node: Any) -> Model:
    aliases = {alias["name"]: alias["version"] for alias in node["aliases"]}
    return Model(node["name"], node["description"], aliases, (node["latestVersion"] or {}).get("version"))


def _version_of(node: Any) -> ModelVersion:
    same = {name: node[name] for name in ("version", "uri", "digest", "aliases", "description")}
    return ModelVersion(**same, model=node["model"]["name"], created_at=parse_time(node["createdAt"]))


class Models:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _change(self, mutation: str, selection: str, /, **fields: object) -> Any:
        return self._connection.mutate(mutation, selection, project=self._connection.project, **fields)

    def register(
        self, model: str, uri: str, *, aliases: Sequence[str] = (), description: str | None = None
    ) -> ModelVersion:
        """Makes the files at a URI the model's next version."""
        fields = {"model": model, "uri": uri, "aliases": aliases, "description": description}
        return _version_of(
            self._change("registerModelVersion", f"modelVersion {{ {VERSION_FIELDS} }}", **fields)["modelVersion"]
        )

    def get(self, model: str) -> Model:
        return _model_of(
            self._connection.in_project("$name: String!", f"model(name: $name) {{ {FIELDS} }}", name=model)
        )

    def list(self, *, search: str | None = None) -> Iterator[Model]:
        declared = "$search: String, $after: String"
        selection = f"models(search: $search, first: 100, after: $after) {{ nodes {{ {FIELDS} }} {PAGE} }}"
        return map(
            _model_of, pages(lambda after: self._connection.in_project(declared, selection, search=search, after=after))
        )

    def versions(self, model: str) -> Iterator[ModelVersion]:
        """The newest first."""
        declared = "$name: String!, $after: String"
        selection = (
            f"model(name: $name) {{ versions(first: 100, after: $after) {{ nodes {{ {VERSION_FIELDS} }} {PAGE} }} }}"
        )
        ask = self._connection.in_project
        return map(_version_of, pages(lambda after: ask(declared, selection, name=model, after=after)["versions"]))

    def _number_of(self, model: str, version: int | str) -> int:
        if isinstance(version, int) or version.isdecimal():
            return int(version)
        found = self.get(model)
        numbers = {**found.aliases, **({"latest": found.latest_version} if found.latest_version else {})}
        if version not in numbers:
            raise not_found(f'alias of the model "{model}" called', version, [*numbers])
        return numbers[version]

    def version(self, model: str, version: int | str = "latest") -> ModelVersion:
        """By its number or an alias."""
        selection = f"model(name: $name) {{ version(number: $number) {{ {VERSION_FIELDS} }} }}"
        number = self._number_of(model, version)
        return _version_of(
            self._connection.in_project("$name: String!, $number: Int!", selection, name=model, number=number)[
                "version"
            ]
        )

    def download(self, model: str, version: int | str, folder: LocalPath) -> Path:
        declared = "$name: String!, $number: Int!, $after: String"
        selection = f"model(name: $name) {{ version(number: $number) {{ {TREE_FILES} }} }}"
        number = self._number_of(model, version)

        def fetch(after: str | None) -> Any:
            found = self._connection.in_project(declared, selection, name=model, number=number, after=after)
            return found["version"]["tree"]["files"]

        return download_all(self._connection, pages(fetch), Path(folder))

    def set_alias(self, model: str, alias: str, version: int) -> Model:
        fields = {"model": model, "alias": alias, "version": version}
        return _model_of(self._change("setModelAlias", f"model {{ {FIELDS} }}", **fields)["model"])

    def delete_alias(self, model: str, alias: str) -> Model:
        return _model_of(self._change("deleteModelAlias", f"model {{ {FIELDS} }}", model=model, alias=alias)["model"])

    def delete(self, model: str) -> None:
        self._change("deleteModel", "name", name=model)
