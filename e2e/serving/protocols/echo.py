"""A model for MLServer that echoes its tensors, and streams the words of a prompt."""

import asyncio
from pathlib import Path

import numpy as np
from mlserver import MLModel
from mlserver.codecs import NumpyCodec, StringCodec
from mlserver.types import InferenceResponse, Parameters, ResponseOutput


class Echo(MLModel):
    async def predict(self, payload):
        doubles = [NumpyCodec.decode_input(tensor) for tensor in payload.inputs if tensor.datatype == "FP64"]
        seen = Parameters(nans=sum(int(np.isnan(array).sum()) for array in doubles))
        outputs = [ResponseOutput(**tensor.model_dump()) for tensor in payload.inputs]
        return InferenceResponse(model_name=self.name, outputs=outputs, parameters=seen)

    async def predict_stream(self, payloads):
        """The word `fail` raises. `hold:<file>` waits until the caller has left, and then makes that file."""
        payload = await anext(payloads)
        for word in StringCodec.decode_input(payload.inputs[0])[0].split():
            if word == "fail":
                raise RuntimeError("The model gave up.")
            if word.startswith("hold:"):
                try:
                    await asyncio.Event().wait()
                finally:
                    Path(word.removeprefix("hold:")).touch()
            yield InferenceResponse(model_name=self.name, outputs=[StringCodec.encode_output("words", [word])])
