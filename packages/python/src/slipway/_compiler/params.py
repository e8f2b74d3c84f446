"""A pipeline function's arguments, as parameters."""

from __future__ import annotations

import inspect
import json
import typing
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from .._errors import PipelineError
from .._graph.hints import LISTS, MAPPINGS, bare
from .._graph.outputs import Files
from .._graph.values import Expression, Floats, Value, member
from .._options import without_none

TYPES: dict[object, str] = {
    str: "string",
    int: "integer",
    float: "number",
    bool: "boolean",
    Path: "uri",
    Files: "uri",
    **dict.fromkeys(LISTS, "list"),
    **dict.fromkeys(MAPPINGS, "object"),
}


def _type_of(hint: Any) -> str | None:
    if get_origin(hint) is Literal:
        kinds = {type(choice) for choice in get_args(hint)}
        return TYPES[kinds.pop()] if kinds in ({str}, {int}) else None
    return "object" if typing.is_typeddict(hint) else TYPES.get(get_origin(hint) or hint)


def _holds_only_floats(hint: Any) -> bool:
    is_container = get_origin(hint) in LISTS + MAPPINGS and bool(get_args(hint))
    return is_container and (get_args(hint)[-1] is float or _holds_only_floats(get_args(hint)[-1]))


def _has_only_text_keys(thing: object) -> bool:
    if isinstance(thing, dict):
        return all(isinstance(key, str) and _has_only_text_keys(item) for key, item in thing.items())
    return not isinstance(thing, list | tuple) or all(map(_has_only_text_keys, thing))


def param_of(parameter: inspect.Parameter) -> tuple[dict[str, Any], Value]:
    """Its spec, and what stands for it while the function is traced."""
    name, default, hint = parameter.name, parameter.default, bare(parameter.annotation)
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        raise PipelineError(f'A pipeline cannot take "*{name}". Give each parameter a name.')
    kind = _type_of(type(default) if hint is parameter.empty else hint)
    if kind is None or default is None:
        raise PipelineError(
            f'The parameter "{name}" must be annotated as str, int, float, bool, list, dict, Path or a Literal, '
            "and cannot be None."
        )
    if isinstance(default, Path):
        raise PipelineError(f'The default of "{name}" must be a URI, like slipway.uri("files:///data").')
    default = None if default is parameter.empty else default._address if isinstance(default, Files) else default
    try:
        json.dumps(default, allow_nan=False)
    except (TypeError, ValueError):
        raise PipelineError(f'The default of "{name}" must be JSON, not {default!r:.80}.') from None
    if not _has_only_text_keys(default):
        raise PipelineError(f'The default of "{name}" is sent as JSON, so its keys must be text: {default!r:.80}.')
    notes = get_args(parameter.annotation)[1:] if get_origin(parameter.annotation) is Annotated else ()
    spec = {
        "type": kind,
        "default": default,
        "choices": list(get_args(hint)) if get_origin(hint) is Literal else None,
        "description": next((note for note in notes if isinstance(note, str)), None),
    }
    value = Expression(member("params", name), label=f'The parameter "{name}"')
    return without_none(spec), Files(value) if kind == "uri" else Floats(value) if _holds_only_floats(hint) else value
