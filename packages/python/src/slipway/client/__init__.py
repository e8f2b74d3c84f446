"""Slipway's API: jobs, runs, triggers, files, datasets, models, deployments and predictions."""

from __future__ import annotations

from typing import Any

from .._errors import SlipwayError
from .aliases import AliasMove, ApprovalError
from .connection import Connection
from .datasets import Dataset, DatasetFile, Datasets, DatasetVersion
from .deployment_results import (
    Agreement,
    Counts,
    Deployment,
    DeploymentEvent,
    EndpointClient,
    HostedModel,
    Mismatch,
    Revision,
    Runtime,
    Traffic,
    TrafficPoint,
    Trial,
)
from .deployments import Deployments
from .files import File, Files
from .jobs import Job, Jobs
from .lineage import Lineage, LineageEdge, LineageNode, find_lineage
from .login import find_login
from .models import Model, Models, ModelVersion
from .results import Output, WaitError
from .runs import Run, Runs, Step
from .tensors import Prediction, Tensor, prediction_of, request_for
from .triggers import Firing, Trigger, Triggers

__all__ = [
    "Agreement",
    "AliasMove",
    "ApprovalError",
    "Client",
    "Counts",
    "Dataset",
    "DatasetFile",
    "DatasetVersion",
    "Deployment",
    "DeploymentEvent",
    "EndpointClient",
    "File",
    "Firing",
    "HostedModel",
    "Job",
    "Lineage",
    "LineageEdge",
    "LineageNode",
    "Mismatch",
    "Model",
    "ModelVersion",
    "Output",
    "Prediction",
    "Revision",
    "Run",
    "Runtime",
    "Step",
    "Tensor",
    "Traffic",
    "TrafficPoint",
    "Trial",
    "Trigger",
    "WaitError",
]


class Client:
    """What is left out comes from SLIPWAY_URL, SLIPWAY_TOKEN and SLIPWAY_PROJECT, or else from what the CLI saved.

    Every failure is a `SlipwayError`. `timeout` is how many seconds the server may stay silent.
    """

    def __init__(
        self, url: str | None = None, *, token: str | None = None, project: str | None = None, timeout: float = 60
    ) -> None:
        login = find_login(url, token, project)
        self.url, self.project = login.url, login.project
        self._connection = Connection(login, timeout)
        self.jobs = Jobs(self._connection)
        self.runs = Runs(self._connection)
        self.triggers = Triggers(self._connection)
        self.files = Files(self._connection)
        self.datasets = Datasets(self._connection)
        self.models = Models(self._connection)
        self.deployments = Deployments(self._connection)
        self._endpoints: dict[tuple[str, int | None], tuple[str, Any]] = {}

    def __repr__(self) -> str:
        return f"Client({self.url!r}, project={self.project!r})"

    def graphql(self, query: str, /, **variables: object) -> Any:
        """Any query or mutation. Gives its `data`."""
        return self._connection.request(query, **variables)

    def lineage(
        self, of: DatasetVersion | ModelVersion | Job | Run | Step | str, *, limit: int | None = None
    ) -> Lineage:
        """All that led to a thing and all that came of it. It also takes an id, such as an experiment run's."""
        return find_lineage(self._connection, of if isinstance(of, str) else of.id, limit)

    def predict(self, deployment: str, inputs: object, *, revision: int | None = None) -> Prediction:
        """`inputs` is rows, an array, a dict of those by input name, or a whole Open Inference Protocol request.

        `revision` asks that one, such as a canary or a shadow, whatever its share.
        """
        known = self._endpoints.get((deployment, revision))
        url, metadata = known or self._look_up(deployment, revision)
        try:
            reply = self._connection.exchange("POST", f"{url}/infer", request_for(inputs, metadata))
        except SlipwayError as error:
            # Since it was looked up, the deployment may have got a model with other inputs.
            if known and error.code == "BAD_USER_INPUT" and self._endpoints.pop((deployment, revision), None):
                return self.predict(deployment, inputs, revision=revision)
            raise
        self._endpoints[deployment, revision] = url, metadata
        return prediction_of(reply)

    def _look_up(self, deployment: str, revision: int | None) -> tuple[str, Any]:
        found = self.deployments.get(deployment)
        url = found.url if revision is None else f"{found.url}/versions/{revision:d}"
        if revision is None and found.state != "IDLE":
            return url, found.metadata
        # The API does not wake an idle model to describe it, but the endpoint does.
        try:
            return url, self._connection.reply_of(self._connection.open("GET", url))
        except SlipwayError:
            return url, None  # The prediction tells what is wrong, if anything is.
