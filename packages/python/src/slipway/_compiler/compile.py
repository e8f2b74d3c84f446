"""Imports a file, and traces one of its pipelines."""

from __future__ import annotations

import dis
import importlib
import inspect
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from .._decorators import Compiling, Pipeline
from .._errors import PipelineError, suggest
from .._graph.hints import signature_of
from .._graph.outputs import Done, Fact, Output
from .._graph.trace import Place, Trace, summary_of
from .._options import PipelineOptions, spec_fields, without_none
from .._step import RESULT
from .._triggers import declared_fields
from .digest import code_digests
from .params import param_of
from .project import Project


@dataclass
class Compiled:
    name: str
    spec: dict[str, Any]
    place: Place
    step_places: dict[str, Place]


class PlacedError(PipelineError):
    """A mistake that no frame of the user's was running for."""

    def __init__(self, message: str, place: Place) -> None:
        super().__init__(message)
        self.place = place


def import_file(root: Path, path: str) -> ModuleType:
    parts = Path(path).with_suffix("").parts
    if any("." in part for part in parts):
        raise PipelineError("Python cannot import a file with a further dot in its name. Rename it.")
    name = ".".join(parts).removesuffix(".__init__")
    sys.path.insert(0, str(root))
    sys.dont_write_bytecode = True
    Compiling.is_importing = True
    try:
        module = importlib.import_module(name)
    finally:
        Compiling.is_importing = False
    if Path(getattr(module, "__file__", None) or "") != root / path:
        raise PipelineError(f'Python takes "{name}" for another module. Rename the file.')
    return module


def _name_of(pipeline: Pipeline[..., Any]) -> str:
    return str(pipeline.settings.get("name") or "-".join(re.findall("[a-z0-9]+", pipeline.__name__.lower())))


def _mentions(code: Any) -> set[str]:
    """Global names only: `data.train` is no call of the pipeline `train`."""
    own = {operation.argval for operation in dis.get_instructions(code) if operation.opname == "LOAD_GLOBAL"}
    return own.union(*(_mentions(inner) for inner in code.co_consts if inspect.iscode(inner)))


def choose(module: ModuleType, wanted: str | None) -> list[Pipeline[..., Any]]:
    """Unless one is named: the file's own pipelines, except those that others call."""
    found = {name: thing for name, thing in vars(module).items() if isinstance(thing, Pipeline)}
    if not found:
        raise PipelineError("There is no pipeline in this file. Put @slipway.pipeline above a function.")
    if wanted:
        chosen = [thing for name, thing in found.items() if wanted in (name, _name_of(thing))]
        if not chosen:
            raise PipelineError(f'There is no pipeline "{wanted}". {suggest(wanted, list(found))}')
        return chosen[:1]
    called = {name for own, thing in found.items() for name in _mentions(inspect.unwrap(thing).__code__) - {own}}
    outer = {name: thing for name, thing in found.items() if name not in called} or found
    own = {name: thing for name, thing in outer.items() if thing.__module__ == module.__name__} or outer
    return list(dict.fromkeys(own.values()))


def _outputs_of(returned: Any) -> dict[str, str]:
    if returned is None or isinstance(returned, Done):
        return {}
    is_record = isinstance(returned, tuple) and hasattr(returned, "_fields")
    named = returned._asdict() if is_record else returned if isinstance(returned, dict) else {RESULT: returned}
    outputs = {}
    for name, value in named.items():
        location = value._location() if isinstance(value, Output | Fact) else None
        if location is None:
            raise PipelineError("A pipeline may return a step's result, or a dict or NamedTuple of such results.")
        outputs[name] = location
    return outputs


def _trace(pipeline: Pipeline[..., Any], project: Project) -> tuple[Trace, dict[str, Any]]:
    options = spec_fields(pipeline.settings, list(PipelineOptions.__annotations__))
    options.pop("name", None)
    options.update(declared_fields(options.pop("triggers", None), options.pop("notifications", None)))
    if inspect.iscoroutinefunction(pipeline.function):
        raise PipelineError("A pipeline's function cannot be async. Its tasks can.")
    parameters = signature_of(pipeline.function).parameters
    params = {name: param_of(parameter) for name, parameter in parameters.items()}
    values = {name: value for name, (_, value) in params.items()}
    by_position = [values.pop(name) for name, given in parameters.items() if given.kind is given.POSITIONAL_ONLY]
    trace = Compiling.trace = Trace(project.root, project.imported_modules())
    try:
        returned = pipeline.function(*by_position, **values)
    finally:
        Compiling.trace = None
    if all(step.is_handler for step in trace.steps.values()):
        raise PipelineError(
            f'"{pipeline.__name__}" calls no task. Put @slipway.task above the functions that it calls.'
        )
    spec = {"description": summary_of(pipeline), "source": ".", **options}
    return trace, {
        **spec,
        "params": {name: param for name, (param, _) in params.items()},
        "outputs": _outputs_of(returned),
    }


def _compile(pipeline: Pipeline[..., Any], project: Project) -> Compiled:
    code = inspect.unwrap(pipeline).__code__
    place = (code.co_filename, code.co_firstlineno)
    try:
        trace, spec = _trace(pipeline, project)
    except PipelineError as error:
        raise PlacedError(str(error), place).with_traceback(error.__traceback__) from None
    for name, digest in code_digests(project, trace.steps).items():
        trace.steps[name].spec["codeDigest"] = digest
    for section, is_handler in (("steps", False), ("onExit", True)):
        spec[section] = {name: step.spec for name, step in trace.steps.items() if step.is_handler is is_handler}
    places = {name: step.place for name, step in trace.steps.items()}
    return Compiled(_name_of(pipeline), without_none(spec), place, places)


def compile_file(project: Project, path: str, wanted: str | None = None) -> list[Compiled]:
    return [_compile(pipeline, project) for pipeline in choose(import_file(project.root, path), wanted)]
