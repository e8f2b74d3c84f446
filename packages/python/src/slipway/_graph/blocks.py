"""Conditions, order and exit handlers. A step's process may import these names, so the tracer is loaded late."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from contextlib import AbstractContextManager
    from pathlib import Path
    from typing import Any, TypeVar

    T = TypeVar("T")


def when(condition: bool) -> AbstractContextManager[None]:
    """The steps in this block run only if the condition holds: `with when(score > 0.9):`."""
    from .trace import current_trace

    return current_trace("when()").when(condition)


def otherwise() -> AbstractContextManager[None]:
    """The steps in this block run only if the condition of the `when` block just before it does not hold."""
    from .trace import current_trace

    return current_trace("otherwise()").otherwise()


def after(*results: object) -> AbstractContextManager[None]:
    """The steps in this block wait for those that gave these results, without taking them."""
    from .trace import current_trace

    return current_trace("after()").after(results)


def on_exit() -> AbstractContextManager[None]:
    """The steps in this block run after all others, however those ended."""
    from .trace import current_trace

    return current_trace("on_exit()").within(is_handler=True)


def one_of(first: T, /, *others: T) -> T:
    """Joins branches: the first of these results whose step ran."""
    from .._errors import PipelineError
    from .trace import current_trace
    from .values import OneOf, steps_in

    current_trace("one_of()")
    branches: Any = (first, *others)
    for branch in branches:
        if not steps_in(branch):
            raise PipelineError(f"one_of() takes results of steps, not {branch!r:.80}. Let a task return that.")
    chosen: Any = OneOf(branches)
    # Field by field, so that each stays usable in a condition.
    if hasattr(type(first), "_fields") and all(type(other) is type(first) for other in others):
        chosen = branches[0]._make(OneOf(branches, field) for field in zip(*branches, strict=True))
    return chosen  # type: ignore[no-any-return]


def uri(address: str) -> Path:
    """The file or folder at a URI such as `datasets:/sales/latest` or `models:/churn@best`, for a task's argument."""
    from .._decorators import Compiling

    if Compiling.trace is None and not Compiling.is_importing:
        # The default of a pipeline's parameter is evaluated in every step, and never used there.
        return address  # type: ignore[return-value]
    from .._errors import PipelineError
    from .outputs import Files
    from .values import has_values

    if not has_values(address) and ":/" not in str(address):
        raise PipelineError(
            f'uri() takes a URI, like "files:///data", not {address!r:.80}. A task can just open a file of the source.'
        )
    return Files(address)  # type: ignore[return-value]


def _of_the_run(field: str) -> Any:
    from .trace import current_trace
    from .values import Expression

    current_trace(f"run_{field}()")
    return Expression(f"run.{field}", label=f"The run's {field}")


def run_id() -> str:
    """The id of the run."""
    value: str = _of_the_run("id")
    return value


def run_state() -> str:
    """For an exit handler, how the steps ended: SUCCEEDED, FAILED or CANCELLED."""
    value: str = _of_the_run("state")
    return value
