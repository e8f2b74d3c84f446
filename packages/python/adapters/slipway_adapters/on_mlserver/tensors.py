"""Between MLServer's messages and what libraries take and give."""

import base64
import json
from typing import Any

import numpy as np
import pandas as pd
from mlserver.codecs import NumpyCodec, PandasCodec
from mlserver.types import InferenceRequest, Parameters, RequestInput, ResponseOutput

from ..datatypes import Array, dtype_of, to_array, to_plain


def check_values(tensor: RequestInput) -> None:
    """Refuses what NumPy would silently turn into other data."""
    data = tensor.data.root
    if not isinstance(data, list) or not data or tensor.datatype == "BYTES":
        return
    if isinstance(data[0], list) and tensor.shape[:1] not in ([len(data)], [-1]):
        raise ValueError(f"{tensor.name} has {len(data)} lists, but its shape is {tensor.shape}.")
    if "INT" in tensor.datatype and (given := np.asarray(data)).dtype.kind == "f" and np.any(given % 1):
        raise ValueError(f"{tensor.name} has fractions, but {tensor.datatype} takes whole numbers.")


def values_of(tensor: RequestInput) -> Array:
    """Text stays `str`, and what came as base64 is `bytes`."""
    check_values(tensor)
    values = np.asarray(tensor.data.root, dtype_of(tensor.datatype))
    if tensor.datatype == "BYTES" and tensor.parameters and tensor.parameters.content_type == "base64":
        values = np.array([base64.b64decode(text, altchars="-_") for text in values.flat], object)
    return values.reshape(tensor.shape)


def column_of(tensor: RequestInput) -> Any:
    values = values_of(tensor)
    return values.reshape(-1) if values.size == len(values) else list(values)


def table_of(payload: InferenceRequest) -> Any:
    """Several inputs are the columns of a data frame. One is an array, unless it names its columns."""
    first, *others = payload.inputs
    if others or (payload.parameters and payload.parameters.content_type == PandasCodec.ContentType):
        return pd.DataFrame({tensor.name: column_of(tensor) for tensor in payload.inputs})
    names, values = getattr(first.parameters, "names", None), values_of(first)
    return pd.DataFrame(values, columns=names) if isinstance(names, list) and names else values


def in_order(table: Any, names: list[str]) -> Any:
    """A data frame's columns in the order of training. A model that knows no names takes them as they come."""
    if not isinstance(table, pd.DataFrame):
        return table
    if not names:
        return table.to_numpy()
    if missing := [name for name in names if name not in table.columns]:
        raise ValueError(f"the model needs the columns {', '.join(names)}. Missing: {', '.join(missing)}.")
    return table[names]


def text_of(item: Any) -> str:
    if isinstance(item, dict | list | np.ndarray):
        return json.dumps(item, default=to_plain)
    return item.decode() if isinstance(item, bytes) else str(item)


def encode(name: str, value: Any) -> list[ResponseOutput]:
    """A data frame gives one output for each column."""
    if isinstance(value, pd.DataFrame):
        return [output for column in value.columns for output in encode(str(column), value[column].to_numpy())]
    array = np.atleast_1d(to_array(value))
    if array.dtype.kind in "biuf":
        return [NumpyCodec.encode_output(name, array)]
    texts = [text_of(item) for item in array.flat]
    shape = list(array.shape) if array.ndim > 1 else [len(array), 1]
    parameters = Parameters(content_type="str")
    return [ResponseOutput(name=name, datatype="BYTES", shape=shape, data=texts, parameters=parameters)]
