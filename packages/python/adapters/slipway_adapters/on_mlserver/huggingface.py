import json
from pathlib import Path
from typing import Any

import transformers
from mlserver.types import InferenceRequest

from ..datatypes import to_plain
from ..files import read_text
from ..launch import Refusal, device
from .images import open_image
from .packaged import Packaged
from .tensors import values_of

# By the end of the name of a model's architecture.
TASKS = {
    "ForSequenceClassification": "text-classification",
    "ForTokenClassification": "token-classification",
    "ForImageClassification": "image-classification",
    "ForObjectDetection": "object-detection",
    "ForMaskedLM": "fill-mask",
    "ForCausalLM": "text-generation",
    "LMHeadModel": "text-generation",
    "Model": "feature-extraction",
}


def task_of(folder: Path) -> str:
    architecture = (json.loads(read_text(folder / "config.json")).get("architectures") or ["unnamed model"])[0]
    task = next((task for ending, task in TASKS.items() if architecture.endswith(ending)), None)
    if not task:
        raise Refusal(f"The task of a {architecture} is not known. Set parameters.task.")
    return task


class Model(Packaged):
    def open(self, folder: Path) -> None:
        self._pipeline = transformers.pipeline(
            self.options.get("task") or task_of(folder),
            model=str(folder),
            device=device(),
            trust_remote_code=self.options["trustRemoteCode"],
        )

    def _item_of(self, value: Any) -> Any:
        # A pipeline of images or sounds would take text for an address to fetch or a file of the server's to read.
        if getattr(self._pipeline, "image_processor", None):
            return open_image(value)
        if getattr(self._pipeline, "feature_extractor", None) and not isinstance(value, bytes):
            raise ValueError('a sound goes as bytes, or in base64 with the content_type "base64".')
        return value

    def answer(self, payload: InferenceRequest) -> dict[str, Any]:
        if len(payload.inputs) != 1 or payload.inputs[0].datatype != "BYTES":
            raise ValueError("a pipeline takes one BYTES tensor. Its other arguments go in the request's parameters.")
        options = payload.parameters.model_dump(exclude={"content_type", "headers"}) if payload.parameters else {}
        if self._pipeline.task == "text-generation" and "max_tokens" in options:
            options["max_new_tokens"] = options.pop("max_tokens")
        results = [self._pipeline(self._item_of(value), **options) for value in values_of(payload.inputs[0]).flat]
        if self._pipeline.task == "text-generation":
            return {"text_output": [result[0]["generated_text"] for result in results]}
        return {"output": [json.dumps(result, default=to_plain) for result in results]}
