from __future__ import annotations

import builtins
from collections.abc import Iterator
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from .._errors import SlipwayError
from .._options import DeployOptions, OperationOptions
from .connection import PAGE, Connection, pages
from .deployment_results import (
    COUNTS,
    DEPLOYMENT,
    REVISION,
    Counts,
    Deployment,
    DeploymentEvent,
    EndpointClient,
    HostedModel,
    Revision,
    Runtime,
    Traffic,
    TrafficPoint,
    deployment_of,
    result_of,
    revision_of,
)
from .deployment_spec import as_input, patch_of, spec_with
from .results import WaitError, log_lines

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _name_of(deployment: Deployment | str) -> str:
    return deployment if isinstance(deployment, str) else deployment.name


def _is_settled(node: Any) -> bool:
    """A ready one may have replicas still to come, unless a reason says why they do not."""
    if node["state"] == "READY" and node["reason"] in (None, "ROLLED_BACK") and not node["revision"]["server"]:
        return bool(node["readyReplicas"] >= node["replicas"]["min"])
    return node["state"] in ("READY", "IDLE", "STOPPED", "FAILED") or node["reason"] == "PAUSED"


class Deployments:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _ask(self, deployment: Deployment | str, fields: str, declarations: str = "", /, **variables: object) -> Any:
        selection = f"deployment(name: $name) {{ {fields} }}"
        name = _name_of(deployment)
        return self._connection.in_project(f"$name: String! {declarations}", selection, name=name, **variables)

    def _pages(self, deployment: Deployment | str, field: str, nodes: str) -> Iterator[Any]:
        selection = f"{field}(first: 100, after: $after) {{ nodes {{ {nodes} }} {PAGE} }}"
        return pages(lambda after: self._ask(deployment, selection, "$after: String", after=after)[field])

    def _change(self, mutation: str, deployment: Deployment | str, /, **fields: object) -> Deployment:
        fields.update(project=self._connection.project, name=_name_of(deployment))
        reply = self._connection.mutate(mutation, f"deployment {{ {DEPLOYMENT} }}", **fields)
        return deployment_of(reply["deployment"])

    def deploy(self, name: str, model_uri: str | None = None, **options: Unpack[DeployOptions]) -> Deployment:
        """Creates or changes a deployment. What no option mentions stays as it is, and None resets it."""
        try:
            current = self._ask(name, "manifest")["manifest"]["spec"]
        except SlipwayError as error:
            if error.code != "NOT_FOUND":
                raise
            current = {}
        spec = spec_with(current, model_uri, patch_of(options, DeployOptions, current))
        document = {"apiVersion": "slipway/v1", "kind": "Deployment", "metadata": {"name": name}, "spec": spec}
        fields = {"project": self._connection.project, "manifests": [{"document": document}]}
        self._connection.mutate("applyManifests", "results { id }", **fields)
        return self.get(name)

    def configure(self, deployment: Deployment | str, **options: Unpack[OperationOptions]) -> Deployment:
        """Changes its scaling, endpoint or strategy, and never its model. None resets a setting."""
        patch = patch_of(options, OperationOptions, self._ask(deployment, "manifest")["manifest"]["spec"])
        selection = f"configureDeployment(input: $input) {{ deployment {{ {DEPLOYMENT} }} }}"
        fields = {"project": self._connection.project, "name": _name_of(deployment), **as_input(patch)}
        # Unlike other mutations, this one tells null from what is left out.
        reply = self._connection.request(f"mutation($input: ConfigureDeploymentInput!) {{ {selection} }}", input=fields)
        return deployment_of(reply["configureDeployment"]["deployment"])

    def get(self, deployment: Deployment | str) -> Deployment:
        return deployment_of(self._ask(deployment, DEPLOYMENT))

    def list(self) -> Iterator[Deployment]:
        selection = f"deployments(first: 100, after: $after) {{ nodes {{ {DEPLOYMENT} }} {PAGE} }}"
        return map(
            deployment_of, pages(lambda after: self._connection.in_project("$after: String", selection, after=after))
        )

    def wait(self, deployment: Deployment | str, *, timeout: float | None = None, check: bool = True) -> Deployment:
        """Until it is ready, idle, stopped, failed or waits to be promoted.

        With `check`, raises WaitError if it failed, or was rolled back from the revision that it was at.
        """
        query = """subscription($project: String!, $name: String!) {
            deployment(project: $project, name: $name) {
                state reason readyReplicas replicas { min } revision { number server { name } } } }"""
        variables: dict[str, object] = {"project": self._connection.project, "name": _name_of(deployment)}
        wanted = 0 if isinstance(deployment, str) else deployment.revision
        for event in self._connection.subscribe(query, variables, timeout):
            now = event["deployment"]
            wanted = wanted or now["revision"]["number"]
            if _is_settled(now):
                break
        settled = self.get(deployment)
        if check and (settled.state == "FAILED" or settled.revision < wanted):
            raise WaitError(f'The deployment "{settled.name}"', settled)
        return settled

    def logs(self, deployment: Deployment | str, *, follow: bool = False, revision: int | None = None) -> Iterator[str]:
        """Of the revision that it is at, unless another is given."""
        found = self._revision(deployment, revision, "workload { id } server { name }")
        if not found["workload"]:
            why = f' Ask for the log of its shared server "{found["server"]["name"]}".' if found["server"] else ""
            raise SlipwayError(f"That revision has no replicas of its own.{why}", "CONFLICT")
        return log_lines(self._connection, found["workload"]["id"], follow)

    def stop(self, deployment: Deployment | str) -> Deployment:
        return self._change("stopDeployment", deployment)

    def start(self, deployment: Deployment | str) -> Deployment:
        return self._change("startDeployment", deployment)

    def restart(self, deployment: Deployment | str) -> Deployment:
        """Rolls out the same spec again, with what its URI and secrets hold now."""
        return self._change("restartDeployment", deployment)

    def promote(self, deployment: Deployment | str, *, fully: bool = False) -> Deployment:
        """Takes a canary to its next step, or with `fully` past all of them. A shadow takes over."""
        return self._change("promoteDeployment", deployment, fully=fully)

    def roll_back(self, deployment: Deployment | str, revision: int | None = None) -> Deployment:
        """Calls off a rollout, or returns to the revision that served before, or to the one given."""
        return self._change("rollBackDeployment", deployment, revision=revision)

    def delete(self, deployment: Deployment | str) -> None:
        self._connection.mutate("deleteDeployment", "name", project=self._connection.project, name=_name_of(deployment))

    def _revision(self, deployment: Deployment | str, number: int | None, fields: str) -> Any:
        if number is None:
            return self._ask(deployment, f"revision {{ {fields} }}")["revision"]
        selection = f"numberedRevision(number: $number) {{ {fields} }}"
        return self._ask(deployment, selection, "$number: Int!", number=number)["numberedRevision"]

    def revision(self, deployment: Deployment | str, number: int | None = None) -> Revision:
        """The one that it is at, unless another is given. Its `trial` tells how a canary or a shadow fares."""
        return revision_of(self._revision(deployment, number, REVISION))

    def revisions(self, deployment: Deployment | str) -> Iterator[Revision]:
        """Newest first."""
        return map(revision_of, self._pages(deployment, "revisions", REVISION))

    def difference(self, deployment: Deployment | str, before: int, after: int) -> dict[str, tuple[Any, Any]]:
        """Both values of each field in which two revisions differ."""
        selection = "difference(from: $before, to: $after) { field before after }"
        found = self._ask(deployment, selection, "$before: Int!, $after: Int!", before=before, after=after)
        return {one["field"]: (one["before"], one["after"]) for one in found["difference"]}

    def events(self, deployment: Deployment | str) -> Iterator[DeploymentEvent]:
        """Newest first."""
        nodes = self._pages(deployment, "events", "kind revision message actor createdAt")
        return (result_of(DeploymentEvent, node) for node in nodes)

    def traffic(
        self, deployment: Deployment | str, *, last: int | timedelta = 3600, revision: int | None = None
    ) -> Traffic:
        """Over the `last` so many seconds."""
        seconds = round(last.total_seconds()) if isinstance(last, timedelta) else last
        selection = f"""traffic(lastSeconds: $last, revision: $revision) {{
            stepSeconds revisions {{ revision {COUNTS} }} points {{ time rate concurrency replicas {COUNTS} }} }}"""
        found = self._ask(deployment, selection, "$last: Int, $revision: Int", last=seconds, revision=revision)
        found = found["traffic"]
        return Traffic(
            found["stepSeconds"],
            [result_of(TrafficPoint, point) for point in found["points"]],
            {one["revision"]: result_of(Counts, one) for one in found["revisions"]},
        )

    def create_client(self, deployment: Deployment | str, name: str, *, expires_in_days: int | None = None) -> str:
        """Gives a token that calls this endpoint and does nothing else. It cannot be read again."""
        fields = {"project": self._connection.project, "deployment": _name_of(deployment), "name": name}
        reply = self._connection.mutate("createEndpointClient", "secret", **fields, expiresInDays=expires_in_days)
        return str(reply["secret"])

    def clients(self, deployment: Deployment | str) -> builtins.list[EndpointClient]:
        found = self._ask(deployment, "clients { name hint createdBy createdAt expiresAt }")
        return [result_of(EndpointClient, one) for one in found["clients"]]

    def revoke_client(self, deployment: Deployment | str, name: str) -> None:
        fields = {"project": self._connection.project, "deployment": _name_of(deployment), "name": name}
        self._connection.mutate("deleteEndpointClient", "name", **fields)

    def hosted_models(self, server: Deployment | str) -> Iterator[HostedModel]:
        """Those of a shared server."""
        nodes = "deployment { name } revision state message memoryBytes loadMs"
        selection = f"sharedServer {{ models(first: 100, after: $after) {{ nodes {{ {nodes} }} {PAGE} }} }}"

        def page(after: str | None) -> Any:
            if shared := self._ask(server, selection, "$after: String", after=after)["sharedServer"]:
                return shared["models"]
            raise SlipwayError(f'The deployment "{_name_of(server)}" is not a shared server.', field="server")

        return (result_of(HostedModel, node, name=node["deployment"]["name"]) for node in pages(page))

    def runtimes(self) -> builtins.list[Runtime]:
        """Those that this project can use, in the order they are tried for a model."""
        query = """query($project: String) { runtimes(project: $project) {
            name description builtIn protocol modelFiles canBeShared
            parameters { name description type choices default required } } }"""
        found = self._connection.request(query, project=self._connection.project)
        return [result_of(Runtime, one) for one in found["runtimes"]]
