"""Seldon's message and what a model makes of it. Two tags carry the datatypes of callers who sent tensors."""

import base64
from typing import Any

import numpy as np

from ..datatypes import Array, datatype_of, dtype_of, to_array

Message = dict[str, Any]

LARGEST_EXACT = 2**53
# In the two tags: BYTES that are not all text, each written as base64.
BASE64 = "BASE64"


def input_datatypes(message: Message) -> dict[str, str]:
    return dict(((message.get("meta") or {}).get("tags") or {}).get("input_datatypes") or {})


def typed(values: Any, datatype: str) -> Array:
    if datatype != BASE64:
        return np.array(values, dtype_of(datatype))
    return np.asarray(np.vectorize(base64.b64decode, otypes=[object])(np.array(values, object)))


def tagged(array: Array, asked: Message) -> tuple[Array, str]:
    """The reverse of `typed`, for a caller who sent tensors."""
    has_bytes = array.dtype.kind in "OS" and array.size > 0 and all(isinstance(item, bytes) for item in array.flat)
    if not (has_bytes and input_datatypes(asked)):
        return array, datatype_of(array.dtype)
    return np.asarray(np.vectorize(lambda item: base64.b64encode(item).decode(), otypes=[object])(array)), BASE64


def read_array(data: Message, datatype: str | None) -> Array:
    if "ndarray" in data:
        return typed(data["ndarray"], datatype) if datatype else to_array(data["ndarray"])
    if not isinstance(data.get("tensor"), dict):
        raise ValueError('data: must have "ndarray", or "tensor" with "shape" and "values".')
    if datatype:
        return typed(data["tensor"]["values"], datatype).reshape(data["tensor"]["shape"])
    values = to_array(data["tensor"].get("values", []))
    # These are doubles, unless that would round an integer.
    rounds = values.dtype.kind in "iu" and bool(np.any(np.abs(values) > LARGEST_EXACT))
    return (values if rounds else values.astype(float)).reshape(data["tensor"].get("shape", -1))


def read_payload(message: Message) -> tuple[Any, list[str]]:
    """The first two arguments of `predict`."""
    datatypes = input_datatypes(message)
    if (data := message.get("data")) is not None:
        if not isinstance(data, dict):
            raise ValueError('data: must be an object, like {"ndarray": [[0.5, 1.5]]}.')
        return read_array(data, next(iter(datatypes.values()), None)), data.get("names") or []
    if message.get("binData") is not None:
        return base64.b64decode(message["binData"], altchars="-_"), []
    if len(datatypes) > 1:
        return {name: typed(message["jsonData"][name], kind) for name, kind in datatypes.items()}, []
    return next((message[key] for key in ("strData", "jsonData", "customData") if key in message), None), []


def write_array(result: Any, asked: Message, class_names: list[str] | None) -> tuple[Message, str | None]:
    """With the datatype of its values, unless they are mixed."""
    array, datatype = tagged(to_array(result), asked)
    is_uniform = array.dtype.kind != "O" or all(isinstance(item, str) for item in array.flat)
    names = class_names or [str(column) for column in getattr(result, "columns", [])]
    if not names and array.ndim > 1 and not input_datatypes(asked):
        names = [f"t:{index}" for index in range(array.shape[1])]
    if array.dtype.kind not in "iuf" or "ndarray" in (asked.get("data") or {}):
        return {"names": names, "ndarray": array.tolist()}, datatype if is_uniform else None
    return {"names": names, "tensor": {"shape": array.shape, "values": array.ravel().tolist()}}, datatype


def write_payload(
    result: Any, asked: Message, class_names: list[str] | None, output: str
) -> tuple[Message, dict[str, str]]:
    """The reply without its `meta`, and the datatype of each tensor in it. `output` names a lone array."""
    if result is None:
        raise TypeError("predict returned None. Return an array, text, bytes or a dict.")
    if isinstance(result, str):
        return {"strData": result}, {}
    if isinstance(result, bytes | bytearray):
        return {"binData": base64.b64encode(result).decode()}, {}
    if isinstance(result, dict):
        if not all(isinstance(value, np.ndarray) for value in result.values()):
            return {"jsonData": result}, {}
        tensors = {name: tagged(array, asked) for name, array in result.items()}
        arrays = {name: array for name, (array, _) in tensors.items()}
        return {"jsonData": arrays}, {name: datatype for name, (_, datatype) in tensors.items()}
    if isinstance(result, list) and any(isinstance(item, dict) for item in result):
        return {"jsonData": result}, {}
    data, datatype = write_array(result if hasattr(result, "__len__") else [result], asked, class_names)
    return {"data": data}, {output: datatype} if datatype else {}
