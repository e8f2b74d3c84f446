"""What all of Slipway's models on MLServer share: errors that name their cause, outputs by name, and metadata."""

import asyncio
import json
import os
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from mlserver import MLModel
from mlserver.errors import InferenceError, MLServerError
from mlserver.types import InferenceRequest, InferenceResponse, MetadataModelResponse, MetadataTensor, Parameters

from ..files import read_yaml
from ..launch import describe
from .tensors import encode, table_of

# Models are loaded here, and the slow ones called, so that probes and a shared server's other models are answered.
THREAD = ThreadPoolExecutor(max_workers=1)


def wanted_outputs(payload: InferenceRequest, offered: list[str]) -> list[str]:
    for index, output in enumerate(payload.outputs or []):
        if output.name not in offered:
            fix = f"Choose from: {', '.join(offered)}."
            raise InferenceError(f'outputs[{index}].name: the model has no output "{output.name}". {fix}')
    return [output.name for output in payload.outputs or []]


class Packaged(MLModel):
    is_slow = True
    # How the library refuses data.
    refusals: tuple[type[Exception], ...] = (ValueError, TypeError, LookupError, OverflowError)
    inputs: list[MetadataTensor] | None

    def open(self, folder: Path) -> None:
        raise NotImplementedError

    def answer(self, payload: InferenceRequest) -> dict[str, Any]:
        """The outputs by name."""
        raise NotImplementedError

    async def load(self) -> bool:
        folder = Path(self.settings.parameters.uri)
        self.options = {**json.loads(os.environ["SLIPWAY_PARAMETERS"]), **(self.settings.parameters.extra or {})}
        try:
            self._document = read_yaml(folder / "metadata.yaml")
            await asyncio.get_running_loop().run_in_executor(THREAD, self.open, folder)
        except Exception as error:
            if self.version:
                raise
            # A shared server's models have no version. It answers only for errors of its own kind with their text.
            raise MLServerError(f"Could not load the model. {describe(error)}") from error
        return True

    async def metadata(self) -> MetadataModelResponse:
        metadata = await super().metadata()
        metadata.platform = type(self).__module__.rpartition(".")[2]
        if self._document:
            metadata.parameters = Parameters(seldon_metadata=json.dumps(self._document, default=str))
        return metadata

    async def predict(self, payload: InferenceRequest) -> InferenceResponse:
        # MLServer copies the id into a header of its reply.
        if payload.id and not (payload.id.isascii() and payload.id.isprintable() and payload.id == payload.id.strip()):
            raise InferenceError("id: must be printable ASCII, without spaces around it.")
        if self.is_slow:
            return await asyncio.get_running_loop().run_in_executor(THREAD, self._respond, payload)
        return self._respond(payload)

    def _respond(self, payload: InferenceRequest) -> InferenceResponse:
        try:
            results = self.answer(payload)
            outputs = [output for name, value in results.items() for output in encode(name, value)]
        except MLServerError:
            raise
        except self.refusals as error:
            raise InferenceError(self._explain(payload, error)) from error
        except Exception as error:
            traceback.print_exception(error)
            raise MLServerError(describe(error), 500) from error
        if payload.outputs and set(results) != {output.name for output in payload.outputs}:
            by_name = {output.name: output for output in outputs}
            outputs = [by_name[name] for name in wanted_outputs(payload, list(by_name))]
        return InferenceResponse(model_name=self.name, model_version=self.version, outputs=outputs)

    def _explain(self, payload: InferenceRequest, error: Exception) -> str:
        if self.inputs and len(self.inputs) == len(payload.inputs) == 1 and payload.inputs[0].datatype != "BYTES":
            given, wanted = payload.inputs[0].shape, self.inputs[0].shape
            if len(given) != len(wanted) or any(b not in (a, -1) for a, b in zip(given, wanted, strict=True)):
                return f"inputs[0].shape: is {given}, but the model takes {wanted}, where -1 is any size."
        return f"inputs: {error}"


class Estimator(Packaged):
    """A model of tables, whose outputs are its methods."""

    is_slow = False
    offered: list[str]

    def call(self, output: str, table: Any) -> Any:
        raise NotImplementedError

    def declare(self, offered: list[str], width: int | None) -> None:
        self.offered = offered
        if width:
            self.inputs = [MetadataTensor(name="input", datatype="FP64", shape=[-1, width])]
        if self.options.get("output", offered[0]) not in offered:
            raise ValueError(f"parameters.output is {self.options['output']}, but it has only {', '.join(offered)}.")

    def check_width(self, table: Any) -> None:
        """Some libraries take too few columns for missing values, and one row for a column."""
        if self.inputs and list(table.shape[1:]) != self.inputs[0].shape[1:]:
            raise ValueError(f"the model takes {self.inputs[0].shape[1]} columns.")

    def answer(self, payload: InferenceRequest) -> dict[str, Any]:
        names = wanted_outputs(payload, self.offered) or [self.options.get("output", self.offered[0])]
        table = table_of(payload)
        return {name: self.call(name, table) for name in names}
