"""Stand-ins for what only a run will know: parameters, outputs, and what is computed from them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NoReturn

from .._errors import PipelineError

if TYPE_CHECKING:
    from .arguments import Arguments

Plan = list[Any]

_RESERVED = re.compile(
    "as|break|const|continue|else|false|for|function|if|import|in|let|loop|namespace|"
    "null|package|return|true|var|void|while"
)
MARK = "\ue000slipway"
"""Starts what stands for a value in an f-string."""
_MARK = re.compile(f"{MARK} (\\d+)\ue001")
_formatted: list[tuple[Value, str]] = []


def member(target: str, name: str) -> str:
    is_word = name.isascii() and name.isidentifier() and not _RESERVED.fullmatch(name)
    return f"{target}.{name}" if is_word else f"{target}[{json.dumps(name)}]"


def has_succeeded(step: str) -> str:
    return f'{member("steps", step)}.state == "SUCCEEDED"'


def _operator(sign: str, *, is_reflected: bool = False) -> Any:
    def apply(self: Value, other: object) -> Value:
        left, right = map(expression_of, (other, self) if is_reflected else (self, other))
        if sign in ("==", "!=") and not isinstance(other, str | bool):
            left = f"dyn({left})"  # Or CEL would refuse to compare 1.0 with 1.
        # In CEL, 1 / 2 is 0.
        return Expression(
            f"(double({left}) / double({right}))" if sign == "/" else f"({left} {sign} {right})", self, other
        )

    return apply


def _refusal(advice: str) -> Any:
    def refuse(self: Value, *_: object, **__: object) -> NoReturn:
        raise PipelineError(f"{self._label} is known only once the pipeline runs. {advice}")

    return refuse


class Value:
    """Its own members start with an underscore, since any other name means a member of the value to come."""

    _label = "This value"
    _sources: tuple[object, ...] = ()
    _step: str | None = None

    def _expression(self) -> str:
        """As CEL."""
        raise PipelineError(f"{self._label} is not JSON, so only a task can read it. Let a task return what you need.")

    def _plan(self, arguments: Arguments) -> Plan:
        """How a task's process gets it."""
        return arguments.from_expression(self._expression())

    def _each(self) -> tuple[object, object]:
        """The `forEach` of a fan-out over it, and what stands for one item."""
        return template_of(self), Expression("item", self)

    def _location(self) -> str | None:
        """Where its files are, if it has some."""
        return None

    def __repr__(self) -> str:
        return f"<{self._label}>"

    def __format__(self, spec: str) -> str:
        _formatted.append((self, spec))
        return f"{MARK} {len(_formatted) - 1}\ue001"

    def __getitem__(self, key: object) -> Value:
        return Part(self, key)

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        return Attribute(self, name)

    def __invert__(self) -> Value:
        return Expression(f"!{self._expression()}", self)

    def __neg__(self) -> Value:
        return Expression(f"(-{self._expression()})", self)

    __hash__ = object.__hash__
    __eq__, __ne__, __lt__, __le__, __gt__, __ge__ = map(_operator, ("==", "!=", "<", "<=", ">", ">="))
    __add__, __sub__, __mul__, __truediv__, __and__, __or__ = map(_operator, ("+", "-", "*", "/", "&&", "||"))
    __radd__, __rsub__, __rmul__, __rtruediv__, __rand__, __ror__ = (
        _operator(sign, is_reflected=True) for sign in ("+", "-", "*", "/", "&&", "||")
    )
    __bool__ = _refusal('In place of "if", write "with slipway.when(...):", and & | ~ in place of and, or, not.')
    __iter__ = _refusal("To call a task for each item, write task.map(...). To unpack it, return a NamedTuple.")
    __str__ = _refusal("Put it in an f-string, or pass it to a task.")
    __len__ = __contains__ = __int__ = __float__ = __index__ = __fspath__ = __call__ = __round__ = __abs__ = __mod__ = (
        __floordiv__
    ) = __pow__ = __reduce_ex__ = _refusal("Pass it to a task as it is, and work with it there.")


class Expression(Value):
    def __init__(self, text: str, *sources: object, label: str | None = None) -> None:
        self._text = text
        self._sources = sources
        self._label = label or f"The value of {text}"

    def _expression(self) -> str:
        return self._text


class Time(Expression):
    def __init__(self) -> None:
        super().__init__("run.time", label="The logical time")

    def _plan(self, arguments: Arguments) -> Plan:
        return ["time", super()._plan(arguments)]


class Floats(Value):
    """A parameter that is declared to hold floats. The API stores 1.0 as 1, which many libraries read differently."""

    def __init__(self, value: Value) -> None:
        self._value, self._sources, self._label = value, (value,), value._label

    def _expression(self) -> str:
        return self._value._expression()

    def _plan(self, arguments: Arguments) -> Plan:
        return ["floats", self._value._plan(arguments)]

    def _each(self) -> tuple[object, object]:
        return template_of(self), Floats(Expression("item", self))

    def __getitem__(self, key: object) -> Value:
        return Floats(self._value[key])


class Part(Value):
    def __init__(self, whole: Value, key: object) -> None:
        self._whole, self._key = self._sources = whole, key
        self._label = whole._label

    def _expression(self) -> str:
        whole = self._whole._expression()
        if type(self._key) is int and self._key < 0:
            return f"{whole}[size({whole}) - {-self._key}]"
        return f"{whole}[{expression_of(self._key)}]"

    def _plan(self, arguments: Arguments) -> Plan:
        return ["index", self._whole._plan(arguments), arguments.plan(self._key)]


class Attribute(Value):
    def __init__(self, whole: Value, name: str) -> None:
        self._whole, self._name = whole, name
        self._sources = (whole,)
        self._label = f'{whole._label}, with its "{name}",'

    def _plan(self, arguments: Arguments) -> Plan:
        return ["attribute", self._whole._plan(arguments), self._name]


class OneOf(Value):
    _label = "The value of one_of(...)"

    def __init__(self, branches: tuple[object, ...], values: tuple[object, ...] | None = None) -> None:
        """`values` are what it stands for, if that is only a field of each branch."""
        self._sources = branches
        self._values = values or branches

    def _conditions(self) -> list[str]:
        return [was_made(branch) for branch in self._sources]

    def _choose(self, options: list[str]) -> str:
        tests = "".join(f"{test} ? {option} : " for test, option in zip(self._conditions(), options[:-1], strict=False))
        return f"({tests}{options[-1]})"

    def _expression(self) -> str:
        return self._choose([f"dyn({expression_of(value)})" for value in self._values])

    def _plan(self, arguments: Arguments) -> Plan:
        index = arguments.from_expression(self._choose([str(place) for place in range(len(self._sources))]))
        return ["choose", index, *map(arguments.plan, self._values)]


def pieces_of(text: str) -> list[str | tuple[Value, str]]:
    """An f-string's plain text, and its values with their formats."""
    pieces = _MARK.split(text)
    if any(MARK in piece.lower() for piece in pieces[::2]):
        raise PipelineError("This text holds a value that is known only once the pipeline runs. Change it in a task.")
    return [_formatted[int(piece)] if place % 2 else piece for place, piece in enumerate(pieces) if piece]


def values_in(thing: object) -> Iterable[Value]:
    """The outermost stand-ins in plain containers and f-strings."""
    if isinstance(thing, Value):
        yield thing
    elif isinstance(thing, str):
        yield from (piece[0] for piece in pieces_of(thing) if isinstance(piece, tuple))
    elif isinstance(thing, list | tuple | dict):
        for inner in thing.items() if isinstance(thing, dict) else thing:
            yield from values_in(inner)


def has_values(thing: object) -> bool:
    return any(True for _ in values_in(thing))


def all_values_in(thing: object) -> Iterable[Value]:
    for value in values_in(thing):
        yield value
        yield from all_values_in(value._sources)


def steps_in(thing: object) -> list[str]:
    return list(dict.fromkeys(value._step for value in all_values_in(thing) if value._step))


def was_made(thing: object) -> str:
    """CEL that is true if the steps that it comes from have succeeded."""
    tests = []
    for value in values_in(thing):
        if isinstance(value, OneOf):
            tests.append(f"({' || '.join(value._conditions())})")
        else:
            tests.append(has_succeeded(value._step) if value._step else was_made(value._sources))
    return " && ".join(dict.fromkeys(test for test in tests if test != "true")) or "true"


def _unformatted(piece: tuple[Value, str]) -> str:
    if piece[1]:
        raise PipelineError(f'The format ":{piece[1]}" works only in an argument of a task. Leave it out here.')
    return piece[0]._expression()


def expression_of(thing: object) -> str:
    if isinstance(thing, Value):
        return thing._expression()
    if isinstance(thing, str) and has_values(thing):
        texts = (expression_of(p) if isinstance(p, str) else f"string({_unformatted(p)})" for p in pieces_of(thing))
        return f"({' + '.join(texts)})"
    if isinstance(thing, list | tuple):
        return f"[{', '.join(map(expression_of, thing))}]"
    if isinstance(thing, dict):
        return f"{{ {', '.join(f'{expression_of(key)}: {expression_of(item)}' for key, item in thing.items())} }}"
    try:
        return json.dumps(thing, ensure_ascii=False, allow_nan=False)
    except (TypeError, ValueError):
        raise PipelineError(f"{thing!r:.80} is not JSON, so only a task can take it.") from None


def template_of(thing: object) -> str:
    """As text of a spec, in which the user's own ${{ stays text."""
    if isinstance(thing, str):
        return "".join(
            piece.replace("${{", '${{ "${{" }}') if isinstance(piece, str) else f"${{{{ {_unformatted(piece)} }}}}"
            for piece in pieces_of(thing)
        )
    return f"${{{{ {expression_of(thing)} }}}}" if has_values(thing) else template_of(expression_of(thing))
