"""A decoupled model for Triton. The word `fail` is an error, and `hold:<file>` makes that file once it is cancelled."""

import time
from pathlib import Path

import numpy as np
import triton_python_backend_utils as triton

FINAL = triton.TRITONSERVER_RESPONSE_COMPLETE_FINAL


class TritonPythonModel:
    def execute(self, requests):
        for request in requests:
            self.answer(request, request.get_response_sender())

    def answer(self, request, sender):
        def say(word):
            sender.send(triton.InferenceResponse([triton.Tensor("text_output", np.array([word], dtype=object))]))

        for word in triton.get_input_tensor_by_name(request, "text_input").as_numpy().item().decode().split():
            if word == "fail":
                return sender.send(triton.InferenceResponse(error=triton.TritonError("The model gave up.")), FINAL)
            if word.startswith("hold:"):
                while not request.is_cancelled():
                    say("more")
                    time.sleep(0.05)
                Path(word.removeprefix("hold:")).touch()
                break
            say(word)
        return sender.send(flags=FINAL)
