"""Models for MLServer: one that echoes, and one that streams the words of its prompt."""

import asyncio
from pathlib import Path

from mlserver import MLModel
from mlserver.codecs import StringCodec
from mlserver.types import InferenceResponse, ResponseOutput


class Echo(MLModel):
    async def predict(self, payload):
        outputs = [ResponseOutput(**tensor.model_dump()) for tensor in payload.inputs]
        return InferenceResponse(model_name=self.name, outputs=outputs)


class Words(MLModel):
    """The word `fail` raises. `hold:<file>` waits until the caller has left, and then makes that file."""

    def say(self, text):
        return InferenceResponse(model_name=self.name, outputs=[StringCodec.encode_output("words", [text])])

    async def predict(self, payload):
        return self.say(StringCodec.decode_input(payload.inputs[0])[0].upper())

    async def predict_stream(self, payloads):
        payload = await anext(payloads)
        for word in StringCodec.decode_input(payload.inputs[0])[0].split():
            if word == "fail":
                raise RuntimeError("The model gave up.")
            if word.startswith("hold:"):
                try:
                    await asyncio.Event().wait()
                finally:
                    Path(word.removeprefix("hold:")).touch()
            yield self.say(word)
