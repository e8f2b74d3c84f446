"""Starts MLServer with its scikit-learn runtime. update.ts copies this file into sklearn.json."""

import asyncio
import os
import sys
from typing import NoReturn

from mlserver.codecs.errors import CodecError
from mlserver.errors import InferenceError
from mlserver.server import MLServer
from mlserver.settings import ModelParameters, ModelSettings, Settings
from mlserver.types import InferenceRequest, InferenceResponse, MetadataTensor
from mlserver.utils import install_uvloop_event_loop
from mlserver_sklearn import SKLearnModel


def fail(error: Exception) -> NoReturn:
    # Left alone, MLServer logs a traceback, then its own shutdown, and exits with 0.
    print(
        "Could not load the model. Save it with joblib.dump, in the image python.",
        f"{type(error).__name__}: {error}",
        sep="\n",
        file=sys.stderr,
        flush=True,
    )
    os._exit(1)


class Estimator(SKLearnModel):
    async def load(self) -> bool:
        try:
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
        for output in payload.outputs or []:
            if not hasattr(self._model, output.name):
                raise InferenceError(f"outputs: the model has no {output.name!r}. Ask for 'predict'.")
        try:
            return await super().predict(payload)
        except (ValueError, TypeError, KeyError, OverflowError, CodecError) as error:
            # This is how scikit-learn refuses data. MLServer would answer a bare 500.
            raise InferenceError(f"inputs: {error}") from error


async def serve() -> None:
    parameters = ModelParameters()
    # Modules saved beside the model can be imported while it is unpickled.
    sys.path.insert(0, str(parameters.uri))
    estimator = ModelSettings(implementation=Estimator, parameters=parameters)
    await MLServer(Settings()).start([estimator])


if __name__ == "__main__":
    install_uvloop_event_loop()
    asyncio.run(serve())
