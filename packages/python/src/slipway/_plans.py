"""The less common plans for an argument, which a step loads only when it has one."""

from __future__ import annotations

import os
import sys

from ._step import build, find, input_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from types import CodeType
    from typing import Any

    Plan = list[Any]


def codes_named(code: CodeType, name: str) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, type(code)):
            if inner.co_name == name:
                yield inner
            yield from codes_named(inner, name)


def codes_in(module: str, name: str) -> list[CodeType]:
    """The functions of that name anywhere in a module, in the order of their lines. "a.b" is any b within an a."""
    codes = [find(module).__loader__.get_code(module)]
    for part in name.split("."):
        codes = [inner for code in codes for inner in codes_named(code, part)]
    return sorted(codes, key=lambda inner: inner.co_firstlineno)


def _function(module: str, name: str, place: int, cells: dict[str, Plan], defaults: Plan, keywords: Plan) -> Any:
    """A function that was made while the pipeline was traced, made again around the same values."""
    from types import CellType, FunctionType

    code = codes_in(module, name)[place]
    closure = {variable: CellType() for variable in code.co_freevars}
    function = FunctionType(code, vars(sys.modules[module]), None, build(defaults), tuple(closure.values()))
    function.__kwdefaults__ = build(keywords)
    for variable, plan in cells.items():
        closure[variable].cell_contents = function if plan == ["itself"] else build(plan)
    return function


def _task(plan: Plan) -> Any:
    from ._decorators import Task

    return Task(build(plan), {})


def _pickled(variable: str) -> Any:
    import binascii
    import pickle

    return pickle.loads(binascii.a2b_base64(os.environ[variable]))


def path_of(text: str) -> Any:
    from pathlib import Path

    return Path(text)


def _literal(variable: str) -> Any:
    from ast import literal_eval

    return literal_eval(os.environ[variable])


def _time(plan: Plan) -> Any:
    from ._time import parse_time

    return parse_time(build(plan))


def _floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_floats, value))
    return float(value) if type(value) is int else value


BUILDERS: dict[str, Callable[..., Any]] = {
    "none": lambda: None,
    "text": lambda text: text,
    "pickle": _pickled,
    "path": path_of,
    "files": lambda name: path_of(input_path(name)),
    "literal": _literal,
    "time": _time,
    "floats": lambda plan: _floats(build(plan)),
    "tuple": lambda *plans: tuple(map(build, plans)),
    "dict": lambda *pairs: {build(key): build(value) for key, value in pairs},
    "record": lambda kind, *plans: build(kind)(*map(build, plans)),
    "records": lambda kind, *plans: list(map(build(kind), *map(build, plans))),
    "index": lambda plan, key: build(plan)[build(key)],
    "attribute": lambda plan, name: getattr(build(plan), name),
    "format": lambda *pairs: "".join(format(build(plan), spec) for plan, spec in pairs),
    "choose": lambda index, *plans: build(plans[build(index)]),
    "function": _function,
    "task": _task,
}
