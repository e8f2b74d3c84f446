"""What a fan-out goes over: its `forEach`, and the stand-in for one item."""

from __future__ import annotations

import ast
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from .._errors import PipelineError
from .._step import to_json
from .arguments import Arguments, pickled
from .values import Expression, Plan, Value, has_values


class _Encoded(Value):
    """An item that the spec holds as text, of which `kind` tells how to read it."""

    def __init__(self, kind: str, named: Iterable[tuple[str, str]] = ()) -> None:
        self._kind, self._named = kind, named

    def _plan(self, arguments: Arguments) -> Plan:
        arguments.named += self._named
        return [self._kind, arguments.variable("${{ item }}")]


class _Nth(Value):
    """Each item's step gets the plans of all items, and builds its own."""

    def __init__(self, items: list[object]) -> None:
        self._sources = tuple(items)

    def _plan(self, arguments: Arguments) -> Plan:
        return ["choose", arguments.from_expression("index"), *map(arguments.plan, self._sources)]


def _survives_javascript(thing: object) -> bool:
    """There, 1.0 is 1, large numbers are rounded, and keys that are numbers come first."""
    if isinstance(thing, dict):
        has_odd_key = any(key.isdigit() or key == "__proto__" for key in thing)
        return not has_odd_key and _survives_javascript([*thing, *thing.values()])
    if isinstance(thing, list):
        return all(map(_survives_javascript, thing))
    if isinstance(thing, float):
        return not thing.is_integer()
    if isinstance(thing, str):
        return thing.isprintable()
    return not isinstance(thing, int) or abs(thing) < 2**53


def _is_literal(thing: object) -> bool:
    try:
        return bool(ast.literal_eval(repr(thing)) == thing)
    except (ValueError, SyntaxError):
        return False


def each_of(items: object, root: Path) -> tuple[object, object]:
    """Items are spelled as readably as they can be, since the portal and the CLI show them."""
    if isinstance(items, Value):
        return items._each()
    if isinstance(items, str | bytes | Mapping | set | frozenset) or not isinstance(items, Iterable):
        raise PipelineError(f"map takes a list, not {items!r:.80}.")
    listed = list(items)
    if has_values(listed):
        return list(range(len(listed))), _Nth(listed)
    if (text := to_json(listed)) is not None:
        plain = json.loads(text)
        return (
            (plain, Expression("item")) if _survives_javascript(plain) else ([*map(to_json, plain)], _Encoded("json"))
        )
    named: list[tuple[str, str]] = []
    try:
        pickles = [pickled(item, root, named) for item in listed]
    except PipelineError:
        return list(range(len(listed))), _Nth(listed)
    if not named and _is_literal(listed):
        return [*map(ascii, listed)], _Encoded("literal")
    return pickles, _Encoded("pickle", sorted(set(named)))
