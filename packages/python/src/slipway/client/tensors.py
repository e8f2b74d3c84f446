"""Between lists or arrays and the tensors of the Open Inference Protocol."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

from .._errors import SlipwayError


@dataclass(frozen=True)
class Tensor:
    name: str
    datatype: str
    shape: list[int]
    data: list[Any]
    """Flat, row after row."""

    def tolist(self) -> Any:
        """Nested as its shape says."""
        return _nested(self.data, self.shape)


@dataclass(frozen=True)
class Prediction:
    outputs: dict[str, Tensor]
    reply: dict[str, Any]
    """All that the server said."""

    @property
    def data(self) -> list[Any]:
        """Of the first output."""
        return next(iter(self.outputs.values())).data


def _nested(data: list[Any], shape: list[int]) -> Any:
    if len(shape) < 2:
        return data if shape else data[0]
    size = prod(shape[1:])
    return [_nested(data[row * size : (row + 1) * size], shape[1:]) for row in range(shape[0])]


def _listed(thing: Any) -> Any:
    thing = thing.to_numpy() if hasattr(thing, "to_numpy") else thing
    return thing.tolist() if hasattr(thing, "tolist") else thing


def _flattened(name: str, thing: object) -> tuple[list[int], list[Any]]:
    shape: list[int] = []
    level = [_listed(thing)]
    while any(isinstance(item, list | tuple) for item in level):
        lengths = {len(item) if isinstance(item, list | tuple) else None for item in level}
        if len(lengths) > 1:
            raise SlipwayError(f"{name}: its rows differ in length.", field=name)
        shape.append(len(level[0]))
        level = [_listed(inner) for item in level for inner in item]
    return shape or [1], level


def _datatype_of(name: str, data: list[Any]) -> str:
    kinds = set(map(type, data))
    for datatype, allowed in (
        ("FP64", {float}),
        ("BOOL", {bool}),
        ("INT64", {int}),
        ("FP64", {int, float}),
        ("BYTES", {str}),
    ):
        if kinds <= allowed:
            return datatype
    raise SlipwayError(f"{name}: must hold numbers, booleans or text, and only one of these.", field=name)


def request_for(inputs: object, metadata: Mapping[str, Any] | None) -> object:
    """The model's own names and datatypes are used where its server tells them."""
    given = inputs.get("inputs") if isinstance(inputs, Mapping) else None
    if isinstance(given, list) and all(isinstance(tensor, Mapping) for tensor in given):
        return inputs
    declared = {tensor["name"]: tensor["datatype"] for tensor in (metadata or {}).get("inputs") or ()}
    if not isinstance(inputs, Mapping):
        if len(declared) > 1:
            raise SlipwayError(f"The model has several inputs. Pass a dict of {', '.join(declared)}.")
        inputs = {next(iter(declared), "input"): inputs}
    tensors = []
    for name, thing in inputs.items():
        shape, data = _flattened(name, thing)
        tensors.append(
            {"name": name, "shape": shape, "datatype": declared.get(name) or _datatype_of(name, data), "data": data}
        )
    return {"inputs": tensors}


def prediction_of(reply: dict[str, Any]) -> Prediction:
    tensors = (
        Tensor(one["name"], one["datatype"], one["shape"], _flattened(one["name"], one["data"])[1])
        for one in reply.get("outputs", ())
    )
    return Prediction({tensor.name: tensor for tensor in tensors}, reply)
