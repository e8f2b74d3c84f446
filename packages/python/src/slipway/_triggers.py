"""The triggers and notifications that a pipeline declares, and how a spec spells them."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, TypedDict

from ._errors import PipelineError
from ._options import Duration, secret_of, spec_fields, without_none

Moment = str | date
"""On the clocks of the trigger's zone, unless it has an offset. A date stands for its whole day."""

NotificationEvent = Literal[
    "run.succeeded",
    "run.failed",
    "run.killed",
    "run.skipped",
    "pipeline.ready",
    "pipeline.error",
    "trigger.succeeded",
    "trigger.failed",
    "trigger.killed",
    "trigger.invalid",
]


class Webhook(TypedDict):
    url: str
    secret: str


class Notification(TypedDict, total=False):
    """Whom to tell of `events`. A secret is "<secret>" or "<secret>/<key>"."""

    events: Sequence[NotificationEvent]
    email: Sequence[str]
    slack: str
    """The secret that holds the URL of an incoming webhook."""
    webhook: Webhook


class RunEnded(TypedDict, total=False):
    pipeline: str
    states: Sequence[Literal["SUCCEEDED", "FAILED", "CANCELLED"]]


class ModelVersion(TypedDict):
    model: str


class AliasMoved(TypedDict):
    model: str
    alias: str


class Event(TypedDict, total=False):
    webhook: str
    """The secret that requests are signed with."""
    run_ended: RunEnded
    model_version: ModelVersion
    alias_moved: AliasMoved
    when: str


class Window(TypedDict):
    start: Moment
    end: Moment


class ParameterSet(TypedDict, total=False):
    params: Mapping[str, object]
    env: Mapping[str, object]
    secrets: Mapping[str, str]


class Trigger(ParameterSet, total=False):
    """When a pipeline runs by itself: by `cron`, at an `interval` or on an `event`."""

    description: str
    cron: str
    interval: Duration
    anchor: Moment
    time_zone: str
    backfill: Window
    event: Event
    parameter_sets: Mapping[str, ParameterSet]
    max_concurrency: int
    batch_size: int
    wait: Duration
    overlap: Literal["allow", "skip", "queue", "replace"]
    catch_up: Literal["none", "latest", "all"]
    catch_up_limit: int
    notifications: Sequence[Notification]


def _dict_of(given: object, place: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise PipelineError(f"{place}: must be a dict, not {type(given).__name__}.")
    return given


def _check_json(value: object, place: str) -> None:
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise PipelineError(f"{place}: its values must be JSON. {error}.") from None


def _fields_of(given: object, shape: type, place: str) -> dict[str, Any]:
    options = _dict_of(given, place)
    try:
        fields = spec_fields(options, list(shape.__annotations__))
    except PipelineError as error:
        raise PipelineError(f"{place}: {error}") from None
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in fields.items()}


def _notification_of(given: object, place: str) -> dict[str, Any]:
    fields = _fields_of(given, Notification, place)
    if "slack" in fields:
        fields["slack"] = secret_of(fields["slack"])
    if "webhook" in fields:
        hook = _fields_of(fields["webhook"], Webhook, f"{place}.webhook")
        fields["webhook"] = {**hook, **secret_of(hook["secret"])} if "secret" in hook else hook
    return fields


def _notifications_of(given: object, place: str) -> list[dict[str, Any]]:
    if not isinstance(given, list | tuple):
        raise PipelineError(f"{place}: must be a list, not {type(given).__name__}.")
    rules = [_notification_of(rule, f"{place}.{index}") for index, rule in enumerate(given)]
    _check_json(rules, place)
    return rules


def _trigger_of(given: object, place: str) -> dict[str, Any]:
    fields = _fields_of(given, Trigger, place)
    for name, shape in (("backfill", Window), ("event", Event)):
        if name in fields:
            fields[name] = _fields_of(fields[name], shape, f"{place}.{name}")
    if "webhook" in fields.get("event", ()):
        fields["event"]["webhook"] = secret_of(fields["event"]["webhook"])
    if "parameterSets" in fields:
        within = f"{place}.parameter_sets"
        sets = _dict_of(fields["parameterSets"], within).items()
        fields["parameterSets"] = {name: _fields_of(one, ParameterSet, f"{within}.{name}") for name, one in sets}
    if "notifications" in fields:
        fields["notifications"] = _notifications_of(fields["notifications"], f"{place}.notifications")
    _check_json(fields, place)
    return fields


def declared_fields(triggers: object, notifications: object) -> dict[str, Any]:
    """Only the spelling is changed here. What they mean is checked with the rest of the spec."""
    named = _dict_of(triggers or {}, "triggers").items()
    return without_none(
        {
            "triggers": {name: _trigger_of(one, f"triggers.{name}") for name, one in named} or None,
            "notifications": _notifications_of(notifications or [], "notifications") or None,
        }
    )
