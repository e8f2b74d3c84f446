"""The specs of the built-in steps."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from .._errors import PipelineError
from .._options import deployment_fields, spec_fields, without_none
from .hints import Form
from .outputs import Done, Fact, Files, Output, Outputs
from .trace import current_trace, fixed
from .values import template_of


class RegisteredModel(NamedTuple):
    version: int
    uri: str


class PipelineCall(Done):
    _step: str

    def output(self, name: str = "result") -> Any:
        """What one of its tasks returned, or a JSON file of a pipeline in YAML."""
        return Output(self._step, name, Form.UNKNOWN)

    def items(self, name: str = "result") -> Any:
        """What one of its fan-outs returned, as a list."""
        return Outputs(self._step, name, Form.UNKNOWN, template_of(self.output(name)))

    def files(self, name: str) -> Path:
        """An output as it is stored."""
        return cast(Path, Files(Output(self._step, name, Form.FILES)))


def _text(thing: object) -> str | None:
    return None if thing is None else template_of(thing)


def add_registration(
    step: str, model: str, files: object, aliases: Sequence[str], description: str | None
) -> RegisteredModel:
    trace = current_trace("register_model()")
    location = files._location() if isinstance(files, Output | Files) else None
    if location is None or (isinstance(files, Output) and files._form in (Form.JSON, Form.OBJECT)):
        raise PipelineError("register_model() takes a Path that one task returned, or slipway.uri(...).")
    if isinstance(aliases, str):
        raise PipelineError(f'aliases must be a list, like ["{aliases}"].')
    fields = {
        "model": template_of(model),
        "from": location,
        "aliases": list(map(template_of, aliases)) or None,
        "description": _text(description),
    }
    name = trace.add(step, {"registerModel": without_none(fields)}, (model, files, list(aliases), description))
    return RegisteredModel(cast(int, Fact(name, "version")), cast(str, Fact(name, "uri")))


def add_alias(step: str, model: str, alias: str, version: int) -> Done:
    trace = current_trace("set_alias()")
    fields = {"model": template_of(model), "alias": template_of(alias), "version": template_of(version)}
    return Done(trace.add(step, {"setAlias": fields}, (model, alias, version)))


def add_deployment(step: str, name: str, model_uri: object, options: dict[str, Any]) -> Any:
    trace = current_trace("deploy()")
    if isinstance(model_uri, RegisteredModel):
        model_uri = model_uri.uri
    if isinstance(model_uri, Output) and model_uri._form is Form.FILES:
        raise PipelineError("deploy() takes a model's URI. Pass the files to register_model(), and its uri to this.")
    fields = deployment_fields(fixed(options), template_of)
    location = model_uri._location() if isinstance(model_uri, Files) else template_of(model_uri)
    spec = {"deploy": {"name": template_of(name), "modelUri": location, **fields}}
    return Fact(trace.add(step, spec, (name, model_uri, dict(options.get("env") or {}))), "revision")


def add_approval(step: str, message: str | None, by: str | None, timeout: object) -> Done:
    trace = current_trace("approval()")
    spec = {"approval": without_none({"message": _text(message), "by": by})}
    return Done(trace.add(step, {**spec, **spec_fields(fixed({"timeout": timeout}), ["timeout"])}, message))


def add_call(step: str, pipeline: str, params: dict[str, object], timeout: object) -> PipelineCall:
    trace = current_trace("call_pipeline()")
    inputs, values = {}, {}
    for name, value in params.items():
        if isinstance(value, Files) or (isinstance(value, Output) and value._form is Form.FILES):
            inputs[name] = value._location()
        else:
            values[name] = _param(value)
    fields = spec_fields(fixed({"pipeline": pipeline, "timeout": timeout}), ["pipeline", "timeout"])
    return PipelineCall(trace.add(step, {**fields, "params": values or None, "inputs": inputs or None}, params))


def _param(value: object) -> object:
    if isinstance(value, list | tuple):
        return list(map(_param, value))
    if isinstance(value, dict):
        return {key: _param(item) for key, item in value.items()}
    return value if value is None or isinstance(value, int | float) else template_of(value)
