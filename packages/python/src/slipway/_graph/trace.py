"""The steps that a pipeline's function has added so far, and the blocks that it is in."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType, ModuleType
from typing import TYPE_CHECKING, Any

from .._decorators import Compiling
from .._errors import PipelineError
from .._options import without_none
from .values import Expression, OneOf, Value, all_values_in, expression_of, steps_in, was_made

if TYPE_CHECKING:
    from .arguments import Arguments

MAX_STEPS = 5000

Place = tuple[str, int]


class Names:
    """Gives out each name once: train, train_2, train_3."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def take(self, wanted: str) -> str:
        name = wanted
        while name.lower() in self._counts:
            self._counts[wanted.lower()] += 1
            name = f"{wanted[:57]}_{self._counts[wanted.lower()]}"
        self._counts[name.lower()] = 1
        return name


@dataclass
class Step:
    spec: dict[str, Any]
    place: Place
    is_handler: bool
    arguments: Arguments | None = None


@dataclass
class Block:
    conditions: tuple[object, ...] = ()
    after: tuple[object, ...] = ()
    prefix: str = ""
    is_handler: bool = False
    last_condition: list[object] = field(default_factory=list)
    """That of the `when` that has just ended here, for `otherwise`."""


def users_place() -> Place:
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("slipway", "contextlib"):
        frame = frame.f_back
    return (frame.f_code.co_filename, frame.f_lineno) if frame else ("", 0)


def _step_name(wanted: str) -> str:
    return re.sub(r"^[^a-z]+", "", re.sub(r"[^a-z0-9_-]+", "_", wanted.lower()))[:63].rstrip("_") or "step"


class Trace:
    def __init__(self, root: Path, modules: list[ModuleType]) -> None:
        self.root = root
        self.modules = modules
        self.steps: dict[str, Step] = {}
        self.block = Block()
        self._names = Names()
        self._prefixes = Names()

    @contextmanager
    def within(self, **changes: Any) -> Iterator[None]:
        outer = self.block
        self.block = Block(**{**vars(outer), "last_condition": [], **changes})
        try:
            yield
        finally:
            self.block = outer

    @contextmanager
    def when(self, condition: object) -> Iterator[None]:
        if not isinstance(condition, bool | Value):
            raise PipelineError(f"when() takes a condition, like score > 0.9, not {condition!r:.80}.")
        expression_of(condition)
        with self.within(conditions=(*self.block.conditions, condition)):
            yield
        self.block.last_condition[:] = [condition]

    def otherwise(self) -> AbstractContextManager[None]:
        if not self.block.last_condition:
            raise PipelineError('otherwise() must come right after a "with when(...):" block.')
        condition = self.block.last_condition.pop()
        return self.within(conditions=(*self.block.conditions, Expression(f"!{expression_of(condition)}", condition)))

    def after(self, results: tuple[object, ...]) -> AbstractContextManager[None]:
        for result in results:
            if not steps_in(result):
                raise PipelineError(f"after() takes what a call of a task returned, not {result!r:.80}.")
        return self.within(after=(*self.block.after, *results))

    def inside(self, pipeline: str) -> AbstractContextManager[None]:
        return self.within(prefix=f"{self._prefixes.take(_step_name(self.block.prefix + pipeline))}-")

    def add(self, wanted: str, spec: dict[str, Any], taken: object) -> str:
        """Adds a step that takes the values in `taken`, and returns its name."""
        if len(self.steps) >= MAX_STEPS:
            raise PipelineError(f"A pipeline may have {MAX_STEPS} steps. In place of a loop, write task.map(...).")
        block = self.block
        name = self._names.take(_step_name(block.prefix + wanted))
        awaited = (taken, block.conditions, block.after)
        conditions = [expression_of(condition) for condition in block.conditions]
        links: dict[str, Any] = {"needs": steps_in(awaited) or None}
        if any(isinstance(value, OneOf) for value in all_values_in(awaited)):
            # With `any`, one parent that succeeded is enough. The condition says which ones must have.
            links["join"] = "any"
            conditions.insert(0, was_made(awaited))
        links["when"] = f"${{{{ {' && '.join(conditions)} }}}}" if conditions else None
        self.steps[name] = Step(without_none({**links, **spec}), users_place(), block.is_handler)
        block.last_condition.clear()
        return name


def current_trace(what: str) -> Trace:
    if Compiling.trace is None:
        raise PipelineError(
            f'{what} works only in the function of a @pipeline, when "slipway pipeline run" or "apply" reads it.'
        )
    return Compiling.trace


def fixed(options: Mapping[str, Any]) -> Mapping[str, Any]:
    """Of all options, only `env` can take a value of the run."""
    for name, value in options.items():
        for unknown in all_values_in(value) if name != "env" else ():
            raise PipelineError(
                f'{unknown._label} is known only once the pipeline runs, and "{name}" is needed before.'
            )
    return options


def summary_of(function: object) -> str | None:
    """The first paragraph of its docstring."""
    return " ".join(re.split(r"\n\s*\n", (function.__doc__ or "").strip())[0].split())[:500] or None
