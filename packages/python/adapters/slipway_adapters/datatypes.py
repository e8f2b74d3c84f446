"""The datatypes of the Open Inference Protocol, as NumPy has them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def dtype_of(datatype: str) -> np.dtype[Any]:
    names = {"BYTES": "object", "BF16": "float32"}
    return np.dtype(names.get(datatype) or datatype.lower().replace("fp", "float"))


def datatype_of(dtype: np.dtype[Any]) -> str:
    return dtype.name.upper().replace("FLOAT", "FP") if dtype.kind in "biuf" else "BYTES"


def to_array(value: Any) -> Array:
    """Without what NumPy does to mixed lists: numbers beside text stay numbers, and None among numbers is NaN."""
    if hasattr(value, "detach"):
        value = value.detach().cpu()
    if hasattr(value, "toarray"):
        value = value.toarray()
    array = np.asarray(value)
    if array.dtype.kind not in "OU" or (array.dtype.kind == "U" and isinstance(value, np.ndarray)):
        return array
    mixed = np.asarray(value, dtype=object)
    if all(isinstance(item, str) for item in mixed.flat):
        return array
    if not all(item is None or isinstance(item, int | float | np.number | np.bool_) for item in mixed.flat):
        return mixed
    return mixed.astype(float) if any(item is None for item in mixed.flat) else np.array(mixed.tolist())


def to_plain(value: Any) -> Any:
    """For what `json` does not know."""
    if isinstance(value, bytes):
        return value.decode()
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"The model returned a {type(value).__name__}, which cannot be written as JSON.")
