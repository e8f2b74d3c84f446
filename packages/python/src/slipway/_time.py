from __future__ import annotations

import os

from ._decorators import Compiling
from ._errors import PipelineError, SlipwayError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from datetime import datetime
    from typing import Any


def parse_time(text: str) -> datetime:
    from datetime import datetime, timezone

    moment = datetime.fromisoformat(text.strip().replace("Z", "+00:00"))
    return moment.astimezone(timezone.utc) if moment.tzinfo else moment.replace(tzinfo=timezone.utc)


def _parse_unix(text: str) -> datetime:
    from datetime import datetime, timezone

    scheme, _, seconds = text.strip().partition(":")
    if scheme != "unix":
        raise ValueError(text)
    return datetime.fromtimestamp(float(seconds), timezone.utc)


def now() -> datetime:
    """The run's logical time, in UTC. Outside a run: `STARLARK_TIME=unix:<seconds>`, or else the clock."""
    from datetime import datetime, timezone

    if Compiling.trace is not None:
        from ._graph.values import Time

        of_the_run: Any = Time()
        return of_the_run  # type: ignore[no-any-return]
    if Compiling.is_importing:
        raise PipelineError("now() is known only once a run has started. Call it in a task or in the pipeline.")
    if os.environ.get("SLIPWAY_STEP") and not os.environ.get("SLIPWAY_TIME"):
        raise PipelineError(
            f'The step "{os.environ["SLIPWAY_STEP"]}" is cached, so now() could give it another day\'s result. '
            "Add uses_time=True to its @task, which makes the time part of its cache key."
        )
    for name, parse, example in (
        ("SLIPWAY_TIME", parse_time, "2026-01-31T09:00:00Z"),
        ("STARLARK_TIME", _parse_unix, "unix:1769850000"),
    ):
        if text := os.environ.get(name):
            try:
                return parse(text)
            except (ValueError, OverflowError, OSError):
                raise SlipwayError(f"{name} must be a time like {example}, not {text!r}.", field=name) from None
    return datetime.now(timezone.utc)
