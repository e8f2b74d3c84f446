"""The options of tasks, pipelines and deployments, and how a spec spells them."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from ._errors import PipelineError, suggest

if TYPE_CHECKING:
    from ._triggers import Notification, Trigger

DURATIONS = (
    *("timeout", "retry_delay", "cache_ttl", "exit_timeout", "interval", "wait"),
    *("ready_timeout", "scale_down_after", "response_cache", "request_timeout", "canary_interval"),
)

Duration = str | int | timedelta
"""Like "90s", "10m" or "2h", or in seconds."""


class TaskOptions(TypedDict, total=False):
    name: str
    description: str
    image: str
    instance_type: str
    env: Mapping[str, object]
    secrets: Mapping[str, str]
    """By variable: "<secret>" or "<secret>/<key>"."""
    volumes: Sequence[str]
    files: Sequence[str]
    """Patterns, as in .gitignore, for the data files that the task gets. All of them when left out."""
    priority: Literal["low", "normal", "high"]
    timeout: Duration
    retries: int
    retry_delay: Duration
    parallelism: int
    cache: bool | Literal["never"]
    cache_version: str | int
    cache_ttl: Duration
    uses_time: bool


class PipelineOptions(TypedDict, total=False):
    name: str
    description: str
    timeout: Duration
    exit_timeout: Duration
    triggers: Mapping[str, "Trigger"]
    """By name. Each becomes the trigger <pipeline>-<name> when the pipeline is applied."""
    notifications: Sequence["Notification"]


class OperationOptions(TypedDict, total=False):
    """How a deployment is operated. These take effect at once, and make no revision."""

    min_replicas: int
    """With 0 it stops while nobody calls it."""
    max_replicas: int | None
    concurrency: float
    scale_down_after: Duration
    access: Literal["private", "public"]
    rate_limit: float | None
    """Requests a second, for each caller."""
    rate_burst: int | None
    response_cache: Duration | None
    """How long a repeated request is answered from memory."""
    response_cache_size: str
    max_body: str
    max_queue: int
    request_timeout: Duration
    strategy: Literal["rolling", "blueGreen", "canary", "shadow", "recreate"]
    canary_steps: Sequence[float]
    canary_interval: Duration | None
    sticky_header: str | None
    max_error_rate: float | None
    max_latency_ms: float | None
    min_requests: int
    shadow_percent: float
    shadow_tolerance: float


class DeployOptions(OperationOptions, total=False):
    model_secret: str
    follow_alias: bool
    """With a models:/<name>@<alias> URI: roll out a new revision whenever the alias moves."""
    runtime: str
    parameters: Mapping[str, str | float | bool]
    requirements: Sequence[str]
    container: Mapping[str, object]
    """As in a manifest."""
    server: str
    """The shared server that hosts the model."""
    memory_budget: str
    """Makes it a shared server, whose loaded models may take this much."""
    instance_type: str
    max_batch_size: int
    max_batch_wait_ms: float
    row_wise: bool
    allow_cpu_fallback: bool
    env: Mapping[str, object]
    secrets: Mapping[str, str]
    volumes: Sequence[str]
    priority: Literal["low", "normal", "high"]
    ready_timeout: Duration


def duration_of(duration: Duration) -> str:
    seconds = duration.total_seconds() if isinstance(duration, timedelta) else duration
    return f"{math.ceil(seconds)}s" if isinstance(seconds, int | float) else seconds


def without_none(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def secret_of(reference: object) -> dict[str, Any]:
    secret, _, key = str(reference).partition("/")
    return without_none({"secret": secret, "key": key or None})


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)


def spec_fields(options: Mapping[str, Any], known: list[str], text_of: Callable[[Any], str] = str) -> dict[str, Any]:
    """`text_of` spells the value of a variable."""
    fields = {}
    for name, value in without_none(options).items():
        if name not in known:
            raise PipelineError(f'There is no option "{name}". {suggest(name, known)}')
        field = camel_case(name)
        fields[field] = duration_of(value) if name in DURATIONS else value
    env, secrets = fields.pop("env", {}), fields.pop("secrets", {})
    if not isinstance(env, Mapping) or not isinstance(secrets, Mapping):
        raise PipelineError('env and secrets must be dicts by variable, like secrets={"TOKEN": "my-secret"}.')
    variables: dict[str, object] = {name: text_of(value) for name, value in env.items()}
    variables.update({name: secret_of(reference) for name, reference in secrets.items()})
    return {**fields, "env": variables} if variables else fields


NESTED_DEPLOY_FIELDS = {
    "minReplicas": "replicas.min",
    "maxReplicas": "replicas.max",
    "concurrency": "replicas.concurrency",
    "scaleDownAfter": "replicas.scaleDownAfter",
    "access": "endpoint.access",
    "rateLimit": "endpoint.rateLimit.perSecond",
    "rateBurst": "endpoint.rateLimit.burst",
    "responseCache": "endpoint.cache.ttl",
    "responseCacheSize": "endpoint.cache.maxSize",
    "maxBody": "endpoint.maxBody",
    "maxQueue": "endpoint.maxQueue",
    "requestTimeout": "endpoint.timeout",
    "canarySteps": "canary.steps",
    "canaryInterval": "canary.interval",
    "stickyHeader": "canary.stickyHeader",
    "maxErrorRate": "canary.maxErrorRate",
    "maxLatencyMs": "canary.maxLatencyMs",
    "minRequests": "canary.minRequests",
    "shadowPercent": "shadow.percent",
    "shadowTolerance": "shadow.tolerance",
    "memoryBudget": "shared.memoryBudget",
    "maxBatchSize": "batching.maxSize",
    "maxBatchWaitMs": "batching.maxWaitMs",
    "rowWise": "batching.rowWise",
}


def put(fields: dict[str, Any], path: str, value: object) -> None:
    *groups, key = path.split(".")
    for group in groups:
        fields = fields.setdefault(group, {})
    fields[key] = value


def deployment_fields(options: Mapping[str, Any], text_of: Callable[[Any], str]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in spec_fields(options, list(DeployOptions.__annotations__), text_of).items():
        put(fields, NESTED_DEPLOY_FIELDS.get(name, name), value)
    for trial in ("canary", "shadow"):
        if trial in fields:
            fields.setdefault("strategy", trial)
    return fields
