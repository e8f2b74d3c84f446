"""What annotations say about parameters and results."""

from __future__ import annotations

import collections.abc as abc
import inspect
import pathlib
import sys
import types
import typing
from enum import Enum
from typing import Annotated, Any, Literal, get_args, get_origin

LISTS = (list, abc.Sequence)
MAPPINGS = (dict, abc.Mapping)


class Form(Enum):
    """How a result will be stored, as far as its annotation tells."""

    JSON = "JSON"
    FILES = "files"
    OBJECT = "a pickle"
    UNKNOWN = "any of them"


def resolve(hint: object, namespace: dict[str, Any]) -> Any:
    """Any for a name that is not defined, such as one that is imported only for the type checker."""
    try:
        for _ in range(2):
            hint = getattr(hint, "__forward_arg__", hint)
            hint = eval(hint, namespace) if isinstance(hint, str) else hint
    except Exception:
        return Any
    return hint.__value__ if type(hint).__name__ == "TypeAliasType" else hint  # type: ignore[attr-defined]


def signature_of(function: Any) -> inspect.Signature:
    """With its annotations resolved."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        signature = inspect.signature(function, annotation_format=Format.FORWARDREF)
    else:
        signature = inspect.signature(function)
    namespace = getattr(inspect.unwrap(function), "__globals__", {})
    parameters = [p.replace(annotation=resolve(p.annotation, namespace)) for p in signature.parameters.values()]
    return signature.replace(parameters=parameters, return_annotation=resolve(signature.return_annotation, namespace))


def bare(hint: Any) -> Any:
    return get_args(hint)[0] if get_origin(hint) is Annotated else hint


def fields_of(hint: Any) -> dict[str, Form] | None:
    """None unless it is a NamedTuple."""
    if not (
        isinstance(hint, type) and get_origin(hint) is None and issubclass(hint, tuple) and hasattr(hint, "_fields")
    ):
        return None
    namespace = vars(sys.modules[hint.__module__])
    hints = getattr(hint, "__annotations__", {})
    return {name: form_of(resolve(hints.get(name, Any), namespace)) for name in hint._fields}


def form_of(hint: Any) -> Form:
    hint = bare(hint)
    origin, inner = get_origin(hint) or hint, get_args(hint)
    if hint in (None, type(None), bool, int, float, str) or origin is Literal:
        return Form.JSON
    if hint is pathlib.Path:
        return Form.FILES
    is_union = origin in (typing.Union, types.UnionType)
    if inner and (is_union or origin in LISTS or origin in MAPPINGS):
        forms = set(map(form_of, inner))
        if forms == {Form.JSON}:
            return Form.JSON
        return Form.OBJECT if forms & {Form.OBJECT, Form.FILES} and not is_union else Form.UNKNOWN
    return (
        Form.OBJECT
        if origin in (tuple, set, frozenset, bytes) or hasattr(hint, "__dataclass_fields__")
        else Form.UNKNOWN
    )
