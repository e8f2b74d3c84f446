"""The history of aliases, and requests to move those that are protected."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, TypeVar

from .._errors import SlipwayError
from .._time import parse_time

MOVE_FIELDS = "id state model { name } alias fromVersion toVersion requestedBy decidedBy comment updatedAt"
T = TypeVar("T")


@dataclass(frozen=True)
class AliasMove:
    id: str
    state: Literal["PENDING", "DONE", "REJECTED", "WITHDRAWN", "SUPERSEDED"]
    model: str
    alias: str
    from_version: int | None
    to_version: int | None
    """None for a removal."""
    requested_by: str
    decided_by: str | None
    comment: str | None
    updated_at: datetime


def move_of(node: Any) -> AliasMove:
    return AliasMove(
        **{name: node[name] for name in ("id", "state", "alias", "comment")},
        model=node["model"]["name"],
        from_version=node["fromVersion"],
        to_version=node["toVersion"],
        requested_by=node["requestedBy"],
        decided_by=node["decidedBy"],
        updated_at=parse_time(node["updatedAt"]),
    )


class ApprovalError(SlipwayError):
    """Protected aliases have not moved yet. `requests` wait for an admin, and `result` is what was done."""

    def __init__(self, requests: list[AliasMove], result: Any) -> None:
        aliases = ", ".join(f"models:/{request.model}@{request.alias} ({request.id})" for request in requests)
        super().__init__(f"One of the group's admins must approve the change to {aliases}.", "ALIAS_APPROVAL")
        self.requests, self.result = requests, result

    def __reduce__(self) -> tuple[Any, ...]:
        return SlipwayError, (str(self), self.code)


def unless_pending(result: T, requests: list[Any]) -> T:
    """A script that would go on to deploy the alias must not miss that it is where it was."""
    if pending := [move_of(request) for request in requests if request]:
        raise ApprovalError(pending, result)
    return result
