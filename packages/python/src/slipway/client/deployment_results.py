"""What the API tells of a deployment: its state, its revisions and its traffic."""

from __future__ import annotations

from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal, TypeVar

from .._options import camel_case
from .results import time_of

Result = TypeVar("Result")
DeploymentState = Literal["WAITING", "STARTING", "READY", "UPDATING", "IDLE", "STOPPING", "STOPPED", "FAILED"]

COUNTS = "requests errors refused p50Ms p95Ms p99Ms"
DEPLOYMENT = """name state reason message url grpcAddress readyReplicas wantedReplicas metadata follows canPromote
    manifest servingRevision { number } revision {
        number modelUri runtime server { name } environment { mismatches { name wanted installed source reason } } }"""
REVISION = f"""number modelUri digest runtime spec trafficPercent servedAt createdAt createdBy {{ username }}
    trial {{ isShadow step startedAt endedAt {COUNTS}
        agreement {{ compared agreed rate skipped disagreements {{ requestId difference }} }} }}"""


def result_of(kind: type[Result], node: Any, **given: object) -> Result:
    """Fills what is not `given` from the API's fields of the same names."""
    for name in (field.name for field in fields(kind) if field.name not in given):  # type: ignore[arg-type]
        value = node[camel_case(name)]
        given[name] = time_of(value) if name.endswith("_at") or name == "time" else value
    return kind(**given)


@dataclass(frozen=True)
class Mismatch:
    """A package, or Python, that the model asks for and is not served with."""

    name: str
    wanted: str
    installed: str | None
    source: str
    reason: str


@dataclass(frozen=True)
class Deployment:
    name: str
    state: DeploymentState
    reason: str | None
    message: str | None
    url: str
    grpc_address: str
    revision: int
    """The one that it should be at."""
    serving_revision: int | None
    model_uri: str | None
    runtime: str | None
    server: str | None
    """The shared server that hosts it."""
    ready_replicas: int
    wanted_replicas: int
    can_promote: bool
    metadata: dict[str, Any] | None
    """The model's inputs and outputs, as its server describes them."""
    follows: str | None
    """The URI of the alias whose moves it follows."""
    mismatches: list[Mismatch]
    spec: dict[str, Any]
    """As in its manifest."""


def deployment_of(node: Any) -> Deployment:
    revision = node["revision"]
    return result_of(
        Deployment,
        node,
        revision=revision["number"],
        serving_revision=(node["servingRevision"] or {}).get("number"),
        model_uri=revision["modelUri"],
        runtime=revision["runtime"],
        server=(revision["server"] or {}).get("name"),
        mismatches=[Mismatch(**one) for one in (revision["environment"] or {}).get("mismatches", ())],
        spec=node["manifest"]["spec"],
    )


@dataclass(frozen=True)
class Counts:
    requests: int
    errors: int
    """Those that ended with 500 or above."""
    refused: int
    """Those that ended with 400 to 499."""
    p50_ms: float | None
    p95_ms: float | None
    p99_ms: float | None


@dataclass(frozen=True)
class Agreement:
    compared: int
    agreed: int
    rate: float | None
    skipped: int
    disagreements: list[tuple[str, str]]
    """The latest ones: a request's id, and what differed."""


@dataclass(frozen=True)
class Trial(Counts):
    """A revision's time as a shadow, or its latest step as a canary."""

    is_shadow: bool
    step: int
    started_at: datetime
    ended_at: datetime | None
    agreement: Agreement | None


def _trial_of(node: Any) -> Trial:
    if agreement := node["agreement"]:
        latest = [(one["requestId"], one["difference"]) for one in agreement["disagreements"]]
        agreement = result_of(Agreement, agreement, disagreements=latest)
    return result_of(Trial, node, agreement=agreement)


@dataclass(frozen=True)
class Revision:
    number: int
    model_uri: str | None
    digest: str | None
    runtime: str | None
    spec: dict[str, Any]
    traffic_percent: float | None
    trial: Trial | None
    served_at: datetime | None
    created_at: datetime
    created_by: str


def revision_of(node: Any) -> Revision:
    trial = node["trial"] and _trial_of(node["trial"])
    return result_of(Revision, node, trial=trial, created_by=node["createdBy"]["username"])


@dataclass(frozen=True)
class DeploymentEvent:
    kind: str
    revision: int
    message: str
    actor: str | None
    created_at: datetime


@dataclass(frozen=True)
class TrafficPoint(Counts):
    time: datetime
    rate: float
    concurrency: float
    replicas: int


@dataclass(frozen=True)
class Traffic:
    step_seconds: int
    points: list[TrafficPoint]
    revisions: dict[int | None, Counts]
    """Over the whole time. None has the requests that reached no revision."""


@dataclass(frozen=True)
class EndpointClient:
    name: str
    hint: str
    """The token's last four characters."""
    created_by: str
    created_at: datetime
    expires_at: datetime | None


@dataclass(frozen=True)
class HostedModel:
    name: str
    """Its deployment's."""
    revision: int
    state: Literal["PENDING", "READY", "FAILED"]
    message: str | None
    memory_bytes: int | None
    load_ms: float | None


@dataclass(frozen=True)
class Runtime:
    name: str
    description: str
    built_in: bool
    protocol: str
    model_files: list[str]
    can_be_shared: bool
    parameters: list[dict[str, Any]]
