from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import tensorflow as tf
from mlserver.types import InferenceRequest, MetadataTensor

from ..datatypes import Array, datatype_of, dtype_of
from ..files import find_one, matching
from ..launch import Refusal
from .images import pixels_of
from .packaged import Packaged
from .tensors import values_of

SAVED = "saved_model.pb"


def find_model(folder: Path) -> Path:
    versions = [path for path in matching(folder, f"*/{SAVED}") if path.parent.name.isdecimal()]
    if versions and not (folder / SAVED).exists():
        return max(versions, key=lambda path: int(path.parent.name))
    places = [SAVED, f"data/model/{SAVED}", f"tfmodel/{SAVED}", "*.keras", "*.h5", "data/model.keras", "data/model.h5"]
    return find_one(folder, *places)


def describe(name: str, spec: Any) -> MetadataTensor:
    shape = tf.TensorShape(spec.shape)
    datatype = datatype_of(np.dtype(tf.as_dtype(spec.dtype).as_numpy_dtype))
    sizes = [-1] if shape.rank is None else [-1 if size is None else size for size in shape.as_list()]
    return MetadataTensor(name=name, datatype=datatype, shape=sizes)


def fitted(values: Array, wanted: MetadataTensor) -> Array:
    if values.dtype == object and wanted.datatype != "BYTES":
        has_channels = len(wanted.shape) == 4
        pixels = pixels_of(values, wanted.shape[3] if has_channels else 1)
        values = pixels if has_channels else pixels[..., 0]
    dtype = dtype_of(wanted.datatype)
    if values.dtype.kind == "f" and dtype.kind in "iu" and np.any(values % 1):
        raise ValueError(f"{wanted.name} has fractions, but the model takes {wanted.datatype}.")
    return values.astype(dtype)


class Model(Packaged):
    refusals = (*Packaged.refusals, tf.errors.InvalidArgumentError)

    _call: Callable[[list[Array]], Any]

    def open(self, folder: Path) -> None:
        path = find_model(folder)
        if path.name == SAVED:
            self._open_saved_model(path.parent)
        else:
            self._open_keras(path)

    def _open_saved_model(self, folder: Path) -> None:
        # The signature does not keep the variables alive.
        self._saved = tf.saved_model.load(str(folder))
        name = self.options["signature"]
        if name not in self._saved.signatures:
            others = ", ".join(self._saved.signatures) or "none"
            raise Refusal(f"The model has no signature {name}. It has: {others}. Set parameters.signature.")
        signature = self._saved.signatures[name]
        specs = signature.structured_input_signature[1]
        self.inputs = self._wanted = [describe(key, spec) for key, spec in specs.items()]
        self._call = lambda arrays: signature(**dict(zip(specs, map(tf.constant, arrays), strict=True)))

    def _open_keras(self, path: Path) -> None:
        model = tf.keras.models.load_model(str(path), compile=False)
        self.inputs = self._wanted = [describe(tensor.name, tensor) for tensor in model.inputs]
        names = [tensor.name for tensor in self._wanted]
        by_name = isinstance(getattr(model, "_inputs_struct", None), dict)

        def call(arrays: list[Array]) -> Any:
            given = dict(zip(names, arrays, strict=True)) if by_name else arrays if len(arrays) > 1 else arrays[0]
            result = model.predict_on_batch(given)
            return dict(zip(model.output_names, result, strict=True)) if isinstance(result, list | tuple) else result

        self._call = call

    def answer(self, payload: InferenceRequest) -> dict[str, Any]:
        given = {tensor.name: values_of(tensor) for tensor in payload.inputs}
        names = [tensor.name for tensor in self._wanted]
        if len(given) == len(names) == 1:
            given = dict(zip(names, given.values(), strict=True))
        if set(given) != set(names):
            raise ValueError(f"the model takes {', '.join(names)}, but {', '.join(given)} came.")
        result = self._call([fitted(given[tensor.name], tensor) for tensor in self._wanted])
        return dict(result) if isinstance(result, dict) else {"predict": result}
