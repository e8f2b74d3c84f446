"""Triton's build on PyPI has only the Python backend, so onnxruntime runs inside that."""

import json

import numpy as np
import onnxruntime
import triton_python_backend_utils as triton


class TritonPythonModel:
    def initialize(self, args: dict[str, str]) -> None:
        config = json.loads(args["model_config"])
        given = {name: value["string_value"] for name, value in config["parameters"].items()}
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = int(given["threads"])
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self._session = onnxruntime.InferenceSession(given["file"], options)
        self._inputs = [tensor["name"] for tensor in config["input"]]
        self._output = config["output"][0]["name"]

    def execute(self, requests: list[object]) -> list[object]:
        """Each request has one row."""
        inputs = {}
        for name in self._inputs:
            rows = [triton.get_input_tensor_by_name(request, name).as_numpy() for request in requests]
            inputs[name] = rows[0] if len(rows) == 1 else np.concatenate(rows)
        [answers] = self._session.run([self._output], inputs)
        return [triton.InferenceResponse([triton.Tensor(self._output, row[np.newaxis])]) for row in answers]
