from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from .._options import Duration, duration_of
from .._time import parse_time
from .connection import PAGE, Connection, pages
from .results import Output, Priority, WaitError, log_lines, named, time_of
from .transfers import TREE_FILES, LocalPath, download_output, is_uri, upload_source

JobState = Literal["WAITING", "STARTING", "RUNNING", "STOPPING", "SUCCEEDED", "FAILED", "CANCELLED"]
FIELDS = "id name state reason message exitCode createdAt startedAt finishedAt outputs { name uri type }"


@dataclass(frozen=True)
class Job:
    id: str
    name: str
    state: JobState
    reason: str | None
    message: str | None
    exit_code: int | None
    outputs: dict[str, Output]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


def _job_of(node: Any) -> Job:
    return Job(
        **{name: node[name] for name in ("id", "name", "state", "reason", "message")},
        exit_code=node["exitCode"],
        outputs={one["name"]: Output(one["name"], one["uri"], one["type"] == "FOLDER") for one in node["outputs"]},
        created_at=parse_time(node["createdAt"]),
        started_at=time_of(node["startedAt"]),
        finished_at=time_of(node["finishedAt"]),
    )


def _id_of(job: Job | str) -> str:
    return job if isinstance(job, str) else job.id


class Jobs:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def submit(
        self,
        command: str | Sequence[str],
        *,
        name: str | None = None,
        source: LocalPath | None = None,
        image: str | None = None,
        instance_type: str | None = None,
        env: Mapping[str, str] | None = None,
        secrets: Mapping[str, str] | None = None,
        inputs: Mapping[str, str] | None = None,
        volumes: Sequence[str] | None = None,
        priority: Priority | None = None,
        timeout: Duration | None = None,
        retries: int | None = None,
    ) -> Job:
        """Starts a shell line or a list of arguments. `source` is a local folder or a URI."""
        is_stored = is_uri(source)
        variables: list[dict[str, object]] = [{"name": key, "value": str(text)} for key, text in (env or {}).items()]
        for variable, reference in (secrets or {}).items():
            secret, _, key = reference.partition("/")
            variables.append({"name": variable, "secret": secret, "key": key or None})
        fields = {
            "project": self._connection.project,
            "run" if isinstance(command, str) else "command": command,
            "name": name,
            "sourceUri": source if is_stored else None,
            "sourceTreeId": None if is_stored or source is None else upload_source(self._connection, Path(source)),
            "image": image,
            "instanceType": instance_type,
            "env": variables,
            "inputs": [{"name": key, "uri": uri} for key, uri in (inputs or {}).items()],
            "volumes": volumes,
            "priority": priority and priority.upper(),
            "timeout": None if timeout is None else duration_of(timeout),
            "retries": retries,
        }
        return self._change("submitJob", **fields)

    def _change(self, mutation: str, /, **fields: object) -> Job:
        return _job_of(self._connection.mutate(mutation, f"job {{ {FIELDS} }}", **fields)["job"])

    def get(self, job: Job | str) -> Job:
        return _job_of(
            self._connection.request(f"query($id: ID!) {{ job(id: $id) {{ {FIELDS} }} }}", id=_id_of(job))["job"]
        )

    def list(
        self, *, search: str | None = None, states: Sequence[JobState] | None = None, trigger: str | None = None
    ) -> Iterator[Job]:
        """The newest first."""
        declared = "$search: String, $states: [WorkloadState!], $trigger: String, $after: String"
        arguments = "search: $search, states: $states, trigger: $trigger, first: 100, after: $after"
        selection = f"jobs({arguments}) {{ nodes {{ {FIELDS} }} {PAGE} }}"
        wanted = {"search": search, "states": states, "trigger": trigger}
        ask = self._connection.in_project
        return map(_job_of, pages(lambda after: ask(declared, selection, **wanted, after=after)))

    def wait(self, job: Job | str, *, timeout: float | None = None, check: bool = True) -> Job:
        """Until it has ended. With `check`, raises WaitError unless it succeeded."""
        query = "subscription($id: ID!) { job(id: $id) { state } }"
        for _ in self._connection.subscribe(query, {"id": _id_of(job)}, timeout):
            pass
        ended = self.get(job)
        if check and ended.state != "SUCCEEDED":
            raise WaitError(f"The job {ended.id}", ended)
        return ended

    def logs(self, job: Job | str, *, follow: bool = False) -> Iterator[str]:
        """Its lines so far, or with `follow` until it has ended."""
        return log_lines(self._connection, _id_of(job), follow)

    def download(self, job: Job | str, output: str, local: LocalPath) -> Path:
        """Saves an output as the file or the folder `local`."""
        query = f"query($id: ID!, $after: String) {{ job(id: $id) {{ outputs {{ name type {TREE_FILES} }} }} }}"

        def fetch(after: str | None) -> Any:
            return named(
                self._connection.request(query, id=_id_of(job), after=after)["job"]["outputs"], "output", output
            )

        first = fetch(None)
        files = pages(lambda after: (fetch(after) if after else first)["tree"]["files"])
        return download_output(self._connection, files, first["type"] == "FOLDER", Path(local))

    def cancel(self, job: Job | str) -> Job:
        return self._change("cancelJob", id=_id_of(job))

    def rerun(self, job: Job | str) -> Job:
        return self._change("rerunJob", id=_id_of(job))

    def delete(self, job: Job | str) -> None:
        self._connection.mutate("deleteJob", "id", id=_id_of(job))
