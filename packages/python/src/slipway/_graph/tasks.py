"""A call of a task, as a step."""

from __future__ import annotations

import inspect
import json
from typing import Any

from .._decorators import Task
from .._errors import PipelineError
from .._options import TaskOptions, spec_fields
from .._step import RESULT
from .arguments import Arguments, without_expressions
from .hints import Form, bare, fields_of, form_of, signature_of
from .items import each_of
from .outputs import Done, Output, Outputs, Records
from .trace import Trace, fixed, summary_of
from .values import has_values, template_of

SDK_PATH = ".slipway/sdk.zip"
# Running the archive itself would import runpy, which costs more than all of the SDK that a step needs.
START = f"import sys; sys.path.insert(0, '{SDK_PATH}'); from slipway._step import main; main()"


def _plan_call(task: Task[..., Any], arguments: Arguments, bound: inspect.BoundArguments, count: int) -> dict[str, Any]:
    """`count` of the arguments were given by position."""
    call: dict[str, Any] = {"task": arguments.add("task", task), "args": [], "kwargs": {}}
    arguments.enclosed = [call["task"], dict(arguments.env)]
    for name, value in bound.arguments.items():
        kind = bound.signature.parameters[name].kind
        if kind is inspect.Parameter.VAR_POSITIONAL:
            call["args"] += [arguments.add(name, item) for item in value]
        elif kind is inspect.Parameter.VAR_KEYWORD:
            call["kwargs"] |= {key: arguments.add(key, item) for key, item in value.items()}
        elif len(call["args"]) < count:
            call["args"].append(arguments.add(name, value))
        else:
            call["kwargs"][name] = arguments.add(name, value)
    return {key: part for key, part in call.items() if part}


def _options_of(task: Task[..., Any], is_fan_out: bool) -> dict[str, Any]:
    try:
        options = spec_fields(fixed(task.settings), list(TaskOptions.__annotations__), template_of)
    except PipelineError as error:
        raise PipelineError(f'In the options of "{task.__name__}": {error}') from None
    if not is_fan_out:
        options.pop("parallelism", None)
    if (files := options.pop("files", None)) is not None:
        if isinstance(files, str):
            raise PipelineError(f'files must be a list of patterns, like ["{files}"].')
        options["source"] = [*files, "*.py", f"/{SDK_PATH}"]
    return {"description": summary_of(task), **options}


def add_task(
    trace: Trace, task: Task[..., Any], args: tuple[object, ...], kwargs: dict[str, object], for_each: object = None
) -> Any:
    signature = signature_of(task.function)
    try:
        given = signature.bind(*args, **kwargs).arguments
        # A default such as slipway.uri(...) must become an input, as it would if it were passed.
        left_out = (parameter for parameter in signature.parameters.values() if parameter.name not in given)
        bound = signature.bind(*args, **kwargs, **{p.name: p.default for p in left_out if has_values(p.default)})
    except TypeError as error:
        raise PipelineError(f"{task.__name__}(): {error}.") from None
    if inspect.isgeneratorfunction(task.function):
        raise PipelineError(f'"{task.__name__}" yields, and a task must return. Return a list.')
    arguments = Arguments(trace.root, trace.modules)
    call = _plan_call(task, arguments, bound, len(args))
    returned = bare(signature.return_annotation)
    fields = fields_of(returned)
    forms = fields or ({} if returned in (None, type(None)) else {RESULT: form_of(returned)})
    if fields:
        call["fields"] = list(fields)
    elif not forms:
        call["returns"] = False

    options = _options_of(task, for_each is not None)
    env = options.pop("env", {})
    if clash := env.keys() & arguments.env.keys():
        raise PipelineError(f"The variable {min(clash)} carries an argument of the task. Give yours another name.")
    spec = {
        "forEach": for_each,
        "run": ["python", "-c", START, without_expressions(json.dumps(call, separators=(",", ":")))],
        "inputs": arguments.inputs or None,
        "env": {**env, **arguments.env} or None,
        "outputs": list(forms) or None,
    }
    name = str(options.pop("name", task.__name__))
    name = trace.add(name, {**spec, **options}, (arguments.taken, dict(task.settings.get("env") or {})))
    trace.steps[name].arguments = arguments
    return _result_of(name, returned if fields else None, forms, for_each)


def _result_of(step: str, record: Any, forms: dict[str, Form], for_each: object) -> object:
    if not forms:
        return Done(step)
    if for_each is None:
        outputs = [Output(step, name, form) for name, form in forms.items()]
        return record._make(outputs) if record else outputs[0]
    lists = [Outputs(step, name, form, for_each) for name, form in forms.items()]
    return Records(record, lists) if record else lists[0]


def add_fan_out(
    trace: Trace, task: Task[..., Any], items: object, args: tuple[object, ...], kwargs: dict[str, object]
) -> Any:
    for_each, item = each_of(items, trace.root)
    return add_task(trace, task, (item, *args), kwargs, for_each)
