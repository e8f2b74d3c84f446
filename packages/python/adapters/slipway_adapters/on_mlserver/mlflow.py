from pathlib import Path
from typing import Any

import mlflow.pyfunc
import numpy as np
import pandas as pd
from mlflow.exceptions import MlflowException
from mlserver.types import InferenceRequest, MetadataTensor

from ..datatypes import datatype_of
from .packaged import Packaged
from .tensors import table_of, values_of


def describe_inputs(schema: Any) -> list[MetadataTensor]:
    """Empty for a signature with lists or objects in it, which tensors cannot stand for."""
    if schema.is_tensor_spec():
        return [
            MetadataTensor(name=spec.name or "input", datatype=datatype_of(spec.type), shape=list(spec.shape))
            for spec in schema.inputs
        ]
    if not all(hasattr(spec.type, "to_numpy") for spec in schema.inputs):
        return []
    return [
        MetadataTensor(name=str(spec.name or index), datatype=datatype_of(spec.type.to_numpy()), shape=[-1])
        for index, spec in enumerate(schema.inputs)
    ]


class Model(Packaged):
    refusals = (*Packaged.refusals, MlflowException)

    def open(self, folder: Path) -> None:
        self._model = mlflow.pyfunc.load_model(str(folder))
        self._schema = self._model.metadata.get_input_schema()
        self._params = [spec.name for spec in self._model.metadata.get_params_schema() or []]
        if self._schema:
            self.inputs = describe_inputs(self._schema)

    def _data_of(self, payload: InferenceRequest) -> Any:
        names = self._schema.input_names() if self._schema else []
        if self._schema and self._schema.is_tensor_spec():
            tensors = {tensor.name: values_of(tensor) for tensor in payload.inputs}
            return tensors if len(names) > 1 else values_of(payload.inputs[0])
        table = table_of(payload)
        if names and isinstance(table, np.ndarray):
            return pd.DataFrame(table.reshape(len(table), -1), columns=names)
        return table

    def answer(self, payload: InferenceRequest) -> dict[str, Any]:
        given = payload.parameters.model_dump() if payload.parameters else {}
        params = {name: given[name] for name in self._params if name in given}
        result = self._model.predict(self._data_of(payload), params=params or None)
        return result if isinstance(result, dict) else {"predict": result}
