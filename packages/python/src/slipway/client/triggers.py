from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from .._time import parse_time
from .connection import PAGE, Connection, pages
from .results import WaitError, as_list, time_of

TriggerState = Literal["RUNNING", "PAUSED", "INVALID", "SUCCEEDED", "FAILED", "PENDING_KILL", "KILLED"]
FiringState = Literal["PENDING", "RUNNING", "SUCCEEDED", "FAILED", "CANCELLED", "SKIPPED"]

FIELDS = """name kind state message pipeline timing nextTimes webhookUrl createdAt finishedAt
    progress { total pending running succeeded failed cancelled skipped }"""
FIRING_FIELDS = "id state reason message logicalTime parameterSet run { id } job { id }"


@dataclass(frozen=True)
class Progress:
    total: int
    pending: int
    running: int
    succeeded: int
    failed: int
    cancelled: int
    skipped: int


@dataclass(frozen=True)
class Trigger:
    name: str
    kind: Literal["SCHEDULE", "BACKFILL", "EVENT", "RERUN"]
    state: TriggerState
    message: str | None
    pipeline: str | None
    timing: str
    """When it fires, in words."""
    next_times: list[datetime]
    webhook_url: str | None
    progress: Progress
    created_at: datetime
    finished_at: datetime | None


@dataclass(frozen=True)
class Firing:
    """One slot or event, for one parameter set."""

    id: str
    state: FiringState
    reason: str | None
    message: str | None
    logical_time: datetime
    parameter_set: str | None
    run: str | None
    """The id of its run, once it has one."""
    job: str | None


def _trigger_of(node: Any) -> Trigger:
    return Trigger(
        **{name: node[name] for name in ("name", "kind", "state", "message", "pipeline", "timing")},
        next_times=[*map(parse_time, node["nextTimes"])],
        webhook_url=node["webhookUrl"],
        progress=Progress(**node["progress"]),
        created_at=parse_time(node["createdAt"]),
        finished_at=time_of(node["finishedAt"]),
    )


def _firing_of(node: Any) -> Firing:
    return Firing(
        **{name: node[name] for name in ("id", "state", "reason", "message")},
        logical_time=parse_time(node["logicalTime"]),
        parameter_set=node["parameterSet"],
        run=node["run"] and node["run"]["id"],
        job=node["job"] and node["job"]["id"],
    )


def _name_of(trigger: Trigger | str) -> str:
    return trigger if isinstance(trigger, str) else trigger.name


class Triggers:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _change(self, mutation: str, /, **fields: object) -> Trigger:
        changed = self._connection.mutate(
            mutation, f"trigger {{ {FIELDS} }}", project=self._connection.project, **fields
        )
        return _trigger_of(changed["trigger"])

    def get(self, trigger: Trigger | str) -> Trigger:
        selection = f"trigger(name: $name) {{ {FIELDS} }}"
        return _trigger_of(self._connection.in_project("$name: String!", selection, name=_name_of(trigger)))

    def pause(self, trigger: Trigger | str) -> Trigger:
        """Its runs go on."""
        return self._change("pauseTrigger", name=_name_of(trigger))

    def resume(self, trigger: Trigger | str) -> Trigger:
        """Goes on without replaying the pause."""
        return self._change("resumeTrigger", name=_name_of(trigger))

    def run(self, trigger: Trigger | str, event: Mapping[str, object] | None = None) -> list[Firing]:
        """Fires it once, now, for each parameter set. Expressions read `event` under that name."""
        fields = {"project": self._connection.project, "name": _name_of(trigger), "event": event and dict(event)}
        fired = self._connection.mutate("runTrigger", f"firings {{ {FIRING_FIELDS} }}", **fields)
        return [*map(_firing_of, fired["firings"])]

    def kill(self, trigger: Trigger | str) -> Trigger:
        """Ends it for good, and cancels its runs."""
        return self._change("killTrigger", name=_name_of(trigger))

    def rerun(
        self,
        trigger: Trigger | str,
        *,
        restart: bool = False,
        start_at: Sequence[str] = (),
        up_to: Sequence[str] = (),
        max_concurrency: int | None = None,
    ) -> Trigger:
        """A new trigger that repeats this one's runs that did not succeed. `start_at` is the CLI's `--from`."""
        steps = {"from": as_list(start_at) or None, "upTo": as_list(up_to) or None}
        mode = "RESTART" if restart else "RESUME"
        return self._change("rerunRuns", trigger=_name_of(trigger), mode=mode, maxConcurrency=max_concurrency, **steps)

    def wait(self, trigger: Trigger | str, *, timeout: float | None = None, check: bool = True) -> Trigger:
        """Until it has ended, which a schedule does only if it is killed.

        With `check`, raises WaitError unless it succeeded.
        """
        query = "subscription($project: String!, $name: String!) { trigger(project: $project, name: $name) { state } }"
        variables = {"project": self._connection.project, "name": _name_of(trigger)}
        for _ in self._connection.subscribe(query, variables, timeout):
            pass
        ended = self.get(trigger)
        if check and ended.state != "SUCCEEDED":
            raise WaitError(f"The trigger {ended.name}", ended)
        return ended

    def firings(self, trigger: Trigger | str, *, states: Sequence[FiringState] | None = None) -> Iterator[Firing]:
        """The latest slot first, also those that got no run."""
        declared = "$name: String!, $states: [FiringState!], $after: String"
        page = f"firings(states: $states, first: 100, after: $after) {{ nodes {{ {FIRING_FIELDS} }} {PAGE} }}"

        def fetch(after: str | None) -> Any:
            variables = {"name": _name_of(trigger), "states": states, "after": after}
            return self._connection.in_project(declared, f"trigger(name: $name) {{ {page} }}", **variables)["firings"]

        return map(_firing_of, pages(fetch))

    def delete(self, trigger: Trigger | str) -> None:
        """Its runs stay, and those that are live go on."""
        self._connection.mutate("deleteTrigger", "name", project=self._connection.project, name=_name_of(trigger))

    def list(self, pipeline: str | None = None, *, states: Sequence[TriggerState] | None = None) -> Iterator[Trigger]:
        """The newest first."""
        declared = "$name: String, $states: [TriggerState!], $after: String"
        selection = (
            f"triggers(pipeline: $name, states: $states, first: 100, after: $after) {{ nodes {{ {FIELDS} }} {PAGE} }}"
        )
        ask = self._connection.in_project
        return map(
            _trigger_of, pages(lambda after: ask(declared, selection, name=pipeline, states=states, after=after))
        )
