from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from .._errors import SlipwayError
from .._step import RESULT
from .._time import parse_time
from .connection import PAGE, Connection, pages
from .results import Output, WaitError, as_list, log_lines, named, not_found, time_of
from .transfers import TREE_FILES, LocalPath, download_output

RunState = Literal["RUNNING", "STOPPING", "SUCCEEDED", "FAILED", "CANCELLED"]
StepState = Literal[RunState, "PENDING", "WAITING", "STARTING", "SKIPPED"]
Pins = Sequence[str] | Mapping[str, str]
"""Steps, or for each step the id of the run whose results it takes."""

STEP_FIELDS = """id name index state reason message origin reused cacheMiss itemCount startedAt finishedAt
    outputs { name uri isFolder }"""
HEAD_FIELDS = "id name revision state reason message params logicalTime createdAt finishedAt firing { parameterSet }"
FIELDS = f"{HEAD_FIELDS} steps {{ {STEP_FIELDS} }}"


@dataclass(frozen=True)
class Step:
    id: str
    name: str
    index: int | None
    """Of an item of a fan-out."""
    state: StepState
    reason: str | None
    message: str | None
    origin: Literal["EXECUTED", "CACHED", "RESUMED", "PINNED"] | None
    reused: bool
    cache_miss: list[str]
    item_count: int | None
    outputs: dict[str, Output]
    started_at: datetime | None
    finished_at: datetime | None


@dataclass(frozen=True)
class Run:
    id: str
    pipeline: str
    revision: int | None
    state: RunState
    reason: str | None
    message: str | None
    params: dict[str, Any]
    logical_time: datetime
    created_at: datetime
    finished_at: datetime | None
    steps: dict[str, Step]
    """By name. Empty in a list of runs."""
    parameter_set: str | None = None
    """Of the trigger that started it."""


def _step_of(node: Any) -> Step:
    return Step(
        **{name: node[name] for name in ("id", "name", "index", "state", "reason", "message", "origin", "reused")},
        cache_miss=node["cacheMiss"],
        item_count=node["itemCount"],
        outputs={one["name"]: Output(one["name"], one["uri"], one["isFolder"]) for one in node["outputs"]},
        started_at=time_of(node["startedAt"]),
        finished_at=time_of(node["finishedAt"]),
    )


def _run_of(node: Any) -> Run:
    return Run(
        **{name: node[name] for name in ("id", "revision", "state", "reason", "message", "params")},
        pipeline=node["name"],
        logical_time=parse_time(node["logicalTime"]),
        created_at=parse_time(node["createdAt"]),
        finished_at=time_of(node["finishedAt"]),
        steps={step["name"]: _step_of(step) for step in node.get("steps", ())},
        parameter_set=(node.get("firing") or {}).get("parameterSet"),
    )


def _id_of(thing: Run | Step | str) -> str:
    return thing if isinstance(thing, str) else thing.id


class Runs:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def start(
        self,
        pipeline: str,
        params: Mapping[str, object] | None = None,
        *,
        revision: int | None = None,
        time: date | str | None = None,
        read_cache: bool = True,
        force: Sequence[str] = (),
        skip: Sequence[str] = (),
        pin: Pins = (),
    ) -> Run:
        """Starts a registered pipeline. A `time` that is a datetime must have a zone."""
        moment = time.isoformat() if isinstance(time, date) else time
        fields = {"pipeline": pipeline, "revision": revision, "time": moment, "readCache": read_cache}
        return self._start(fields, params, force, skip, pin)

    def resume(
        self,
        run: Run | str,
        params: Mapping[str, object] | None = None,
        *,
        start_at: Sequence[str] = (),
        force: Sequence[str] = (),
        skip: Sequence[str] = (),
        pin: Pins = (),
    ) -> Run:
        """A new run that executes only what failed or has changed. `start_at` is the CLI's `--from`."""
        return self._start({"resume": _id_of(run), "from": as_list(start_at)}, params, force, skip, pin)

    def _start(
        self,
        fields: Mapping[str, object],
        params: Mapping[str, object] | None,
        force: Sequence[str],
        skip: Sequence[str],
        pin: Pins,
    ) -> Run:
        runs = pin if isinstance(pin, Mapping) else dict.fromkeys(as_list(pin))
        given = {
            **fields,
            "project": self._connection.project,
            "params": dict(params or {}),
            "force": as_list(force),
            "skip": as_list(skip),
            "pin": [{"step": step, "run": run} for step, run in runs.items()],
        }
        return _run_of(self._connection.mutate("startRun", f"run {{ {FIELDS} }}", **given)["run"])

    def get(self, run: Run | str) -> Run:
        return _run_of(
            self._connection.request(f"query($id: ID!) {{ run(id: $id) {{ {FIELDS} }} }}", id=_id_of(run))["run"]
        )

    def list(
        self, pipeline: str | None = None, *, states: Sequence[RunState] | None = None, trigger: str | None = None
    ) -> Iterator[Run]:
        """The newest first."""
        declared = "$name: String, $states: [RunState!], $trigger: String, $after: String"
        arguments = "pipeline: $name, states: $states, trigger: $trigger, first: 100, after: $after"
        selection = f"runs({arguments}) {{ nodes {{ {HEAD_FIELDS} }} {PAGE} }}"
        wanted = {"name": pipeline, "states": states, "trigger": trigger}
        ask = self._connection.in_project
        return map(_run_of, pages(lambda after: ask(declared, selection, **wanted, after=after)))

    def watch(self, run: Run | str, *, timeout: float | None = None) -> Iterator[Run]:
        """The run at once, then on each change, until it has ended."""
        query = f"subscription($id: ID!) {{ run(id: $id) {{ {FIELDS} }} }}"
        return (_run_of(event["run"]) for event in self._connection.subscribe(query, {"id": _id_of(run)}, timeout))

    def wait(self, run: Run | str, *, timeout: float | None = None, check: bool = True) -> Run:
        """Until it has ended. With `check`, raises WaitError unless it succeeded."""
        query = "subscription($id: ID!) { run(id: $id) { state } }"
        for _ in self._connection.subscribe(query, {"id": _id_of(run)}, timeout):
            pass
        ended = self.get(run)
        if check and ended.state != "SUCCEEDED":
            raise WaitError(f"The run {ended.id}", ended)
        return ended

    def cancel(self, run: Run | str) -> Run:
        return _run_of(self._connection.mutate("cancelRun", f"run {{ {FIELDS} }}", id=_id_of(run))["run"])

    def delete(self, run: Run | str) -> None:
        self._connection.mutate("deleteRun", "id", id=_id_of(run))

    def approve(self, step: Step | str, comment: str | None = None) -> Step:
        return self._decide(step, True, comment)

    def reject(self, step: Step | str, comment: str | None = None) -> Step:
        return self._decide(step, False, comment)

    def _decide(self, step: Step | str, approve: bool, comment: str | None) -> Step:
        fields = {"id": _id_of(step), "approve": approve, "comment": comment}
        return _step_of(self._connection.mutate("decideStep", f"step {{ {STEP_FIELDS} }}", **fields)["step"])

    def _of_step(self, step: Step | str, selection: str, after: str | None = None) -> Any:
        declared = "$id: ID!, $after: String" if "$after" in selection else "$id: ID!"
        query = f"query({declared}) {{ step(id: $id) {{ {selection} }} }}"
        return self._connection.request(query, id=_id_of(step), after=after)["step"]

    def items(self, step: Step | str) -> Iterator[Step]:
        """Of a fan-out, in order."""
        selection = f"items(first: 100, after: $after) {{ nodes {{ {STEP_FIELDS} }} {PAGE} }}"
        return map(_step_of, pages(lambda after: self._of_step(step, selection, after)["items"]))

    def logs(self, step: Step | str, *, follow: bool = False) -> Iterator[str]:
        """For a step that was reused, those of the step that made its results."""
        found = self._of_step(step, "workload { id } reusedFrom { workload { id } }")
        workload = found["workload"] or (found["reusedFrom"] or {}).get("workload")
        return log_lines(self._connection, workload["id"], follow) if workload else iter(())

    def value(self, step: Step | str, output: str = RESULT) -> Any:
        """An output that is JSON. For a fan-out, the list of its items' values."""
        texts = {one["name"]: one["json"] for one in self._of_step(step, "outputs { name json }")["outputs"]}
        name = output if output in texts else f"{output}.json"
        if name not in texts:
            raise not_found("output", output, [*texts])
        if texts[name] is None:
            raise SlipwayError(f'The output "{name}" is not one JSON file of up to 1 MiB. Download it.')
        return json.loads(texts[name])

    def download(self, step: Step | str, output: str, local: LocalPath) -> Path:
        """Saves an output as the file or the folder `local`."""

        def fetch(after: str | None) -> Any:
            found = self._of_step(step, f"outputs {{ name isFolder {TREE_FILES} }}", after)
            return named(found["outputs"], "output", output)

        first = fetch(None)
        if not first["tree"]:
            raise SlipwayError(f'The output "{output}" has no file. Read its value.')
        files = pages(lambda after: (fetch(after) if after else first)["tree"]["files"])
        return download_output(self._connection, files, first["isFolder"], Path(local))
