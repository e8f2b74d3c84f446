from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from .._errors import SlipwayError
from .._options import deployment_fields
from .connection import PAGE, Connection, pages
from .results import WaitError, log_lines

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .._options import DeployOptions

DeploymentState = Literal["WAITING", "STARTING", "READY", "UPDATING", "STOPPING", "STOPPED", "FAILED"]
FIELDS = "name state reason message url readyReplicas metadata follows revision { number modelUri runtime }"


@dataclass(frozen=True)
class Deployment:
    name: str
    state: DeploymentState
    reason: str | None
    message: str | None
    url: str
    revision: int
    model_uri: str | None
    runtime: str
    ready_replicas: int
    metadata: dict[str, Any] | None
    """The model's inputs and outputs, as its server describes them."""
    follows: str | None
    """The URI of the alias whose moves it follows."""


def _deployment_of(node: Any) -> Deployment:
    return Deployment(
        **{name: node[name] for name in ("name", "state", "reason", "message", "url", "metadata", "follows")},
        revision=node["revision"]["number"],
        model_uri=node["revision"]["modelUri"],
        runtime=node["revision"]["runtime"],
        ready_replicas=node["readyReplicas"],
    )


def _name_of(deployment: Deployment | str) -> str:
    return deployment if isinstance(deployment, str) else deployment.name


class Deployments:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _ask(self, deployment: Deployment | str, fields: str) -> Any:
        selection = f"deployment(name: $name) {{ {fields} }}"
        return self._connection.in_project("$name: String!", selection, name=_name_of(deployment))

    def deploy(self, name: str, model_uri: str, **options: Unpack[DeployOptions]) -> Deployment:
        """Creates or changes a deployment. What no option mentions stays as it is."""
        try:
            spec = self._ask(name, "manifest")["manifest"]["spec"]
        except SlipwayError as error:
            if error.code != "NOT_FOUND":
                raise
            spec = {}
        if not re.fullmatch("models:/+[^/]+@[^/]+/?", model_uri):
            spec.pop("followAlias", None)  # Going back to one version must not take a second option.
        for key, value in {"modelUri": model_uri, **deployment_fields(options, str)}.items():
            spec[key] = {**spec.get(key, {}), **value} if isinstance(value, dict) else value
        if "max_replicas" not in options and "max" in (replicas := spec["replicas"]):
            replicas["max"] = max(replicas["max"], replicas.get("min", 1))
        document = {"apiVersion": "slipway/v1", "kind": "Deployment", "metadata": {"name": name}, "spec": spec}
        fields = {"project": self._connection.project, "manifests": [{"document": document}]}
        self._connection.mutate("applyManifests", "results { id }", **fields)
        return self.get(name)

    def get(self, deployment: Deployment | str) -> Deployment:
        return _deployment_of(self._ask(deployment, FIELDS))

    def list(self) -> Iterator[Deployment]:
        selection = f"deployments(first: 100, after: $after) {{ nodes {{ {FIELDS} }} {PAGE} }}"
        return map(
            _deployment_of, pages(lambda after: self._connection.in_project("$after: String", selection, after=after))
        )

    def wait(self, deployment: Deployment | str, *, timeout: float | None = None, check: bool = True) -> Deployment:
        """Until it is ready, has stopped or has failed. With `check`, raises WaitError if it failed."""
        query = (
            "subscription($project: String!, $name: String!) { deployment(project: $project, name: $name) { state } }"
        )
        variables: dict[str, object] = {"project": self._connection.project, "name": _name_of(deployment)}
        for event in self._connection.subscribe(query, variables, timeout):
            if event["deployment"]["state"] in ("READY", "STOPPED", "FAILED"):
                break
        settled = self.get(deployment)
        if check and settled.state == "FAILED":
            raise WaitError(f'The deployment "{settled.name}"', settled)
        return settled

    def logs(self, deployment: Deployment | str, *, follow: bool = False) -> Iterator[str]:
        """Of its newest revision."""
        return log_lines(
            self._connection,
            self._ask(deployment, "revision { workload { id } }")["revision"]["workload"]["id"],
            follow,
        )

    def _change(self, mutation: str, selection: str, deployment: Deployment | str) -> Any:
        return self._connection.mutate(mutation, selection, project=self._connection.project, name=_name_of(deployment))

    def stop(self, deployment: Deployment | str) -> Deployment:
        return _deployment_of(self._change("stopDeployment", f"deployment {{ {FIELDS} }}", deployment)["deployment"])

    def start(self, deployment: Deployment | str) -> Deployment:
        return _deployment_of(self._change("startDeployment", f"deployment {{ {FIELDS} }}", deployment)["deployment"])

    def delete(self, deployment: Deployment | str) -> None:
        self._change("deleteDeployment", "name", deployment)
