from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from .._time import parse_time
from .aliases import MOVE_FIELDS, AliasMove, move_of, unless_pending
from .connection import PAGE, Connection, pages
from .results import as_list, not_found
from .transfers import TREE_FILES, LocalPath, download_all

FIELDS = "name description aliases { name version } latestVersion { version } tags { key value } protectedAliases"
SIGNATURE = " ".join(f"{part} {{ name type shape required }}" for part in ("inputs", "outputs", "params"))
VERSION_FIELDS = (
    "id model { name } version uri digest aliases description createdAt stage card tags { key value }"
    f" metrics {{ key text }} flavors requirements signature {{ {SIGNATURE} }} experimentRun {{ id }}"
)

Stage = Literal["NONE", "STAGING", "PRODUCTION", "ARCHIVED"]


@dataclass(frozen=True)
class Model:
    name: str
    description: str | None
    aliases: dict[str, int]
    latest_version: int | None
    tags: dict[str, str]
    protected_aliases: list[str]


@dataclass(frozen=True)
class ModelVersion:
    model: str
    version: int
    uri: str
    digest: str
    aliases: list[str]
    description: str | None
    created_at: datetime
    id: str
    stage: Stage
    card: str | None
    tags: dict[str, str]
    metrics: dict[str, float]
    flavors: list[str]
    requirements: list[str]
    signature: dict[str, list[dict[str, Any]]] | None
    """Its inputs, outputs and params, each with a name, a type, a shape and whether it is required."""
    experiment_run: str | None
    """MLflow's id of the run that logged it."""


def _tags_of(node: Any) -> dict[str, str]:
    return {tag["key"]: tag["value"] for tag in node["tags"]}


def _model_of(node: Any) -> Model:
    aliases = {alias["name"]: alias["version"] for alias in node["aliases"]}
    latest = (node["latestVersion"] or {}).get("version")
    return Model(node["name"], node["description"], aliases, latest, _tags_of(node), node["protectedAliases"])


def _version_of(node: Any) -> ModelVersion:
    same = "id version uri digest aliases description stage card flavors requirements signature"
    return ModelVersion(
        **{name: node[name] for name in same.split()},
        model=node["model"]["name"],
        created_at=parse_time(node["createdAt"]),
        tags=_tags_of(node),
        metrics={metric["key"]: float(metric["text"]) for metric in node["metrics"]},
        experiment_run=(node["experimentRun"] or {}).get("id"),
    )


def _tag_fields(tags: Mapping[str, object] | None) -> dict[str, object]:
    given = (tags or {}).items()
    pairs = [{"key": key, "value": str(value)} for key, value in given if value is not None]
    return {"tags": pairs, "removeTags": [key for key, value in given if value is None]}


def _metric_pairs(metrics: Mapping[str, float] | None) -> list[dict[str, object]]:
    # NumPy's numbers are not JSON.
    return [{"key": key, "value": float(value)} for key, value in (metrics or {}).items()]


class Models:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _change(self, mutation: str, selection: str, /, **fields: object) -> Any:
        return self._connection.mutate(mutation, selection, project=self._connection.project, **fields)

    def register(
        self,
        model: str,
        uri: str,
        *,
        aliases: Sequence[str] = (),
        description: str | None = None,
        card: str | None = None,
        tags: Mapping[str, object] | None = None,
        metrics: Mapping[str, float] | None = None,
    ) -> ModelVersion:
        """Makes the files at a URI the model's next version. Raises ApprovalError if an alias has to wait."""
        notes = {"card": card, "tags": _tag_fields(tags)["tags"], "metrics": _metric_pairs(metrics)}
        fields = {"model": model, "uri": uri, "aliases": as_list(aliases), "description": description, **notes}
        selection = f"modelVersion {{ {VERSION_FIELDS} }} requests {{ {MOVE_FIELDS} }}"
        made = self._change("registerModelVersion", selection, **fields)
        return unless_pending(_version_of(made["modelVersion"]), made["requests"])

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

    def update(self, model: str, *, description: str | None = None, tags: Mapping[str, object] | None = None) -> Model:
        """What is left out stays. A tag that is None is removed."""
        fields = {"name": model, "description": description, **_tag_fields(tags)}
        return _model_of(self._change("updateModel", f"model {{ {FIELDS} }}", **fields)["model"])

    def update_version(
        self,
        model: str,
        version: int | str,
        *,
        description: str | None = None,
        card: str | None = None,
        tags: Mapping[str, object] | None = None,
        metrics: Mapping[str, float] | None = None,
        stage: Stage | None = None,
    ) -> ModelVersion:
        """What is left out stays. A tag that is None is removed, and empty text clears."""
        notes = {"description": description, "card": card, "metrics": _metric_pairs(metrics), **_tag_fields(tags)}
        fields = {"model": model, "version": self._number_of(model, version), "stage": stage and stage.upper(), **notes}
        changed = self._change("updateModelVersion", f"modelVersion {{ {VERSION_FIELDS} }}", **fields)
        return _version_of(changed["modelVersion"])

    def _move(self, mutation: str, /, **fields: object) -> Model:
        moved = self._change(mutation, f"model {{ {FIELDS} }} request {{ {MOVE_FIELDS} }}", **fields)
        return unless_pending(_model_of(moved["model"]), [moved["request"]])

    def set_alias(self, model: str, alias: str, version: int) -> Model:
        """Raises ApprovalError if the alias is protected, and the move has become a request."""
        return self._move("setModelAlias", model=model, alias=alias, version=version)

    def delete_alias(self, model: str, alias: str) -> Model:
        return self._move("deleteModelAlias", model=model, alias=alias)

    def protect_alias(self, model: str, alias: str, *, protected: bool = True) -> Model:
        """Makes its moves need the approval of one of the group's admins."""
        fields = {"model": model, "alias": alias, "protected": protected}
        return _model_of(self._change("protectModelAlias", f"model {{ {FIELDS} }}", **fields)["model"])

    def history(self, model: str, alias: str | None = None) -> Iterator[AliasMove]:
        """The moves of its aliases, the newest first."""
        declared = "$name: String!, $alias: String, $after: String"
        moves = f"aliasMoves(alias: $alias, first: 100, after: $after) {{ nodes {{ {MOVE_FIELDS} }} {PAGE} }}"

        def fetch(after: str | None) -> Any:
            selection = f"model(name: $name) {{ {moves} }}"
            return self._connection.in_project(declared, selection, name=model, alias=alias, after=after)["aliasMoves"]

        return map(move_of, pages(fetch))

    def requests(self) -> Iterator[AliasMove]:
        """The project's moves that wait for approval."""
        selection = f"aliasMoves(states: [PENDING], first: 100, after: $after) {{ nodes {{ {MOVE_FIELDS} }} {PAGE} }}"
        return map(move_of, pages(lambda after: self._connection.in_project("$after: String", selection, after=after)))

    def _settle(self, mutation: str, request: AliasMove | str, /, **fields: object) -> AliasMove:
        fields["id"] = request if isinstance(request, str) else request.id
        return move_of(self._connection.mutate(mutation, f"move {{ {MOVE_FIELDS} }}", **fields)["move"])

    def approve(self, request: AliasMove | str, comment: str | None = None) -> AliasMove:
        return self._settle("decideAliasMove", request, approve=True, comment=comment)

    def reject(self, request: AliasMove | str, comment: str | None = None) -> AliasMove:
        return self._settle("decideAliasMove", request, approve=False, comment=comment)

    def withdraw(self, request: AliasMove | str) -> AliasMove:
        return self._settle("withdrawAliasMove", request)

    def delete_version(self, model: str, version: int) -> None:
        self._change("deleteModelVersion", "model { id }", model=model, version=version)

    def delete(self, model: str) -> None:
        self._change("deleteModel", "name", name=model)
