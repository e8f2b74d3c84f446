"""Starts MLServer with its scikit-learn runtime. update.ts copies this file into sklearn.json."""

import asyncio
import os
import sys
from pathlib import Path
from typing import NoReturn

import numpy as np
import skops.io
from mlserver.codecs.errors import CodecError
from mlserver.errors import InferenceError
from mlserver.server import MLServer
from mlserver.settings import ModelParameters, ModelSettings, Settings
from mlserver.types import InferenceRequest, InferenceResponse, MetadataTensor, RequestInput, RequestOutput
from mlserver.utils import install_uvloop_event_loop
from mlserver_sklearn import SKLearnModel

OUTPUTS = ("predict", "predict_proba", "transform")


def fail(error: Exception) -> NoReturn:
    # Left alone, MLServer logs a traceback, then its own shutdown, and exits with 0.
    print(
        "Could not load the model. Save it with joblib.dump or MLflow, in the image python.",
        f"{type(error).__name__}: {error}",
        sep="\n",
        file=sys.stderr,
        flush=True,
    )
    os._exit(1)


def check_data(tensor: RequestInput, field: str) -> None:
    """Refuses what NumPy would silently turn into other data."""
    data = tensor.data.root
    if not isinstance(data, list) or not data or tensor.datatype == "BYTES":
        return
    if isinstance(data[0], list) and tensor.shape[:1] not in ([len(data)], [-1]):
        raise InferenceError(f"{field}.data: has {len(data)} lists, but the shape is {tensor.shape}.")
    if "INT" in tensor.datatype:
        values = np.asarray(data)
        if values.dtype.kind == "f" and np.any(values % 1):
            raise InferenceError(f"{field}.data: has fractions, but {tensor.datatype} takes whole numbers.")


class Estimator(SKLearnModel):
    inputs: list[MetadataTensor] | None

    async def load(self) -> bool:
        try:
            saved = Path(self.settings.parameters.uri, "model.skops")
            if saved.exists():
                # As MLflow saves it. Its owner is trusted as far as with a pickle, which can run anything.
                self._model = skops.io.load(saved, trusted=skops.io.get_untrusted_types(file=saved))
            else:
                await super().load()
            if not (hasattr(self._model, "predict") or hasattr(self._model, "transform")):
                raise TypeError(f"the file holds a {type(self._model).__name__}, not an estimator")
        except Exception as error:
            fail(error)
        width = getattr(self._model, "n_features_in_", None)
        # A model fitted on a data frame may want named columns, whose types it does not record.
        if width and not self.inputs and not hasattr(self._model, "feature_names_in_"):
            self.inputs = [MetadataTensor(name="input", datatype="FP64", shape=[-1, width])]
        return True

    async def predict(self, payload: InferenceRequest) -> InferenceResponse:
        # MLServer copies the id into a header of its reply.
        if payload.id and not (payload.id.isascii() and payload.id.isprintable() and payload.id == payload.id.strip()):
            raise InferenceError("id: must be printable ASCII, without spaces around it.")
        offered = [name for name in OUTPUTS if hasattr(self._model, name)]
        for index, output in enumerate(payload.outputs or []):
            if output.name not in offered:
                fix = f"Choose from: {', '.join(offered)}."
                raise InferenceError(f'outputs[{index}].name: the model has no output "{output.name}". {fix}')
        payload.outputs = payload.outputs or [RequestOutput(name=offered[0])]
        try:
            for index, tensor in enumerate(payload.inputs):
                check_data(tensor, f"inputs[{index}]")
            return await super().predict(payload)
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, CodecError) as error:
            # This is how scikit-learn refuses data. MLServer would answer a bare 500.
            raise InferenceError(self.explain(payload, error)) from error

    def explain(self, payload: InferenceRequest, error: Exception) -> str:
        if self.inputs and len(payload.inputs) == 1:
            given, wanted = payload.inputs[0].shape, self.inputs[0].shape
            if given[1:] != wanted[1:]:
                return f"inputs[0].shape: is {given}, but the model takes {wanted}, where -1 is any size."
        return f"inputs: {error}"


async def serve() -> None:
    parameters = ModelParameters()
    # Modules saved beside the model can be imported while it is unpickled.
    sys.path.insert(0, str(parameters.uri))
    estimator = ModelSettings(implementation=Estimator, parameters=parameters)
    await MLServer(Settings()).start([estimator])


if __name__ == "__main__":
    install_uvloop_event_loop()
    asyncio.run(serve())
