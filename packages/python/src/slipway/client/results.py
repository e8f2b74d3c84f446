"""What several kinds of result share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from .._errors import SlipwayError, suggest
from .._time import parse_time
from .connection import Connection


@dataclass(frozen=True)
class Output:
    name: str
    uri: str | None
    """None for a value of a built-in step, which has no file."""
    is_folder: bool


class WaitError(SlipwayError):
    """What was waited for did not succeed. Its `code` is the reason, and `result` the thing itself."""

    def __init__(self, what: str, result: Any) -> None:
        code = getattr(result, "reason", None) or result.state
        super().__init__(f"{what} is {result.state}. {result.message or ''}".strip(), code)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return SlipwayError, (str(self), self.code)


Priority = Literal["low", "normal", "high"]


def time_of(text: str | None) -> datetime | None:
    return parse_time(text) if text else None


def as_list(names: Sequence[str]) -> list[str]:
    """One name alone must not be taken for its letters."""
    return [names] if isinstance(names, str) else [*names]


def named(things: list[Any], what: str, name: str) -> Any:
    for thing in things:
        if thing["name"] == name:
            return thing
    raise not_found(what, name, [thing["name"] for thing in things])


def not_found(what: str, name: str, options: list[str]) -> SlipwayError:
    advice = suggest(name, options) if options else "There are none."
    return SlipwayError(f'There is no {what} "{name}". {advice}', "NOT_FOUND")


def log_lines(connection: Connection, workload: str, follow: bool) -> Iterator[str]:
    cursor: dict[str, object] = {"id": workload, "after": 0}
    fields = "lines { number text }"
    if follow:
        query = f"subscription($id: ID!, $after: Int) {{ log(workload: $id, after: $after) {{ {fields} }} }}"
        for event in connection.subscribe(query, cursor):
            for line in event["log"]["lines"]:
                cursor["after"] = line["number"]
                yield line["text"]
        return
    query = f"query($id: ID!, $after: Int) {{ workload(id: $id) {{ log(after: $after) {{ {fields} }} }} }}"
    while lines := connection.request(query, **cursor)["workload"]["log"]["lines"]:
        cursor["after"] = lines[-1]["number"]
        yield from (line["text"] for line in lines)
