"""Turns what a task is called with into a step's inputs and variables, and a plan for getting it back from them."""

from __future__ import annotations

import base64
import io
import pickle
import re
import sys
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from .._decorators import Task
from .._errors import PipelineError
from .._plans import codes_in, path_of
from .._step import to_json
from .trace import Names
from .values import MARK, Plan, Value, has_values, pieces_of

MAX_VARIABLE = 32_768


def address_of(thing: Any) -> tuple[str, str] | None:
    """The module and the name under which a step's process will find a function, a task or a class."""
    function = thing.function if isinstance(thing, Task) else thing

    def is_it(found: object) -> bool:
        return found is thing or (isinstance(thing, Task) and isinstance(found, Task) and found.function is function)

    found: object = sys.modules.get(thing.__module__)
    for name in thing.__qualname__.split("."):
        found = getattr(found, name, None)
    return (thing.__module__, thing.__qualname__) if is_it(found) else None


def _path_text(path: Path, root: Path) -> str:
    """A path in the project is one in the step's working folder."""
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()


def pickled(thing: object, root: Path, named: list[tuple[str, str]]) -> str:
    """Adds the classes and functions that it refers to to `named`."""

    class Pickler(pickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            # Not only classes and functions: a wrapper such as functools.cache's is pickled by its name too.
            if all(isinstance(getattr(part, name, None), str) for name in ("__module__", "__qualname__")):
                named.append((part.__module__, part.__qualname__))
            # A pickled Path cannot be read by every version of Python.
            return (path_of, (_path_text(part, root),)) if isinstance(part, Path) else NotImplemented

    buffer = io.BytesIO()
    try:
        Pickler(buffer, 5).dump(thing)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise PipelineError(f"{thing!r:.80} cannot be sent to a task: {error}. Make it inside the task.") from None
    if MARK.encode() in buffer.getvalue():
        raise PipelineError(f"{thing!r:.80} holds an f-string with a value of the run. Pass that by itself.")
    return base64.b64encode(buffer.getvalue()).decode()


class Arguments:
    def __init__(self, root: Path, modules: list[ModuleType]) -> None:
        self.inputs: dict[str, str] = {}
        self.env: dict[str, str] = {}
        self.named: list[tuple[str, str]] = []
        """Module and name of the code that the arguments refer to."""
        self.nested: list[tuple[str, int]] = []
        """File and first line of the functions among them that have no such name."""
        self.object_suppliers: list[str] = []
        """The steps from which it may get objects, and with them code."""
        self.enclosed: list[object] = []
        """The values that the task's function closes over."""
        self.taken: list[object] = []
        self._root = root
        self._modules = modules
        self._argument = ""
        self._input_names = Names()
        self._variable_names = Names()
        self._open_functions: list[object] = []

    def add(self, argument: str, thing: object) -> Plan:
        self._argument = re.sub(r"[^A-Za-z0-9_]", "", argument).strip("_")[:60] or "value"
        self.taken.append(thing)
        return self.plan(thing)

    def input(self, location: str) -> str:
        known = next((name for name, other in self.inputs.items() if other == location), None)
        name = known or self._input_names.take(self._argument)
        self.inputs[name] = location
        return name

    def variable(self, text: str) -> str:
        if len(text) > MAX_VARIABLE:
            raise PipelineError(
                f'The argument "{self._argument}" takes {len(text)} bytes, and may take {MAX_VARIABLE}. '
                "Let a task make it, or put it in a file."
            )
        name = self._variable_names.take(f"ARG_{self._argument}")
        self.env[name] = text
        return name

    def from_expression(self, expression: str) -> Plan:
        return ["json", self.variable(f"${{{{ json({expression}) }}}}")]

    def plan(self, thing: Any) -> Plan:
        if isinstance(thing, Value):
            return thing._plan(self)
        if has_values(thing):
            return self._container(thing)
        if (text := to_json(thing)) is not None:
            return ["json", self.variable(without_expressions(text))]
        if isinstance(thing, Path):
            return ["path", _path_text(thing, self._root)]
        if isinstance(thing, ModuleType):
            self.named.append((thing.__name__, ""))
            return ["name", thing.__name__]
        if isinstance(thing, type | FunctionType | Task) and (address := address_of(thing) or self._alias_of(thing)):
            self.named.append(address)
            return ["name", ":".join(address)]
        if isinstance(thing, Task):
            return ["task", self.plan(thing.function)]
        if isinstance(thing, FunctionType):
            return self._function(thing)
        return ["pickle", self.variable(pickled(thing, self._root, self.named))]

    def _alias_of(self, thing: object) -> tuple[str, str] | None:
        """As in `small = make_task(1)`."""
        for module in self._modules:
            for name, found in vars(module).items():
                is_task = isinstance(found, Task) and isinstance(thing, Task) and found.function is thing.function
                if found is thing or is_task:
                    return module.__name__, name
        return None

    def _container(self, thing: Any) -> Plan:
        if isinstance(thing, str):
            pieces = pieces_of(thing)
            return ["format", *([self.plan(p), ""] if isinstance(p, str) else [self.plan(p[0]), p[1]] for p in pieces)]
        if isinstance(thing, dict):
            keys = (["text", key] if type(key) is str and key.isidentifier() else self.plan(key) for key in thing)
            return ["dict", *([key, self.plan(item)] for key, item in zip(keys, thing.values(), strict=True))]
        if hasattr(thing, "_fields"):
            return ["record", self.plan(type(thing)), *map(self.plan, thing)]
        return ["list" if isinstance(thing, list) else "tuple", *map(self.plan, thing)]

    def _function(self, function: FunctionType) -> Plan:
        code, module = function.__code__, function.__globals__["__name__"]
        if any(function is other for other in self._open_functions):
            raise PipelineError(
                f'"{code.co_name}" and another inner function use each other. Move them to the top level.'
            )
        # Counted within the function around it, so that a lambda added to another task does not move it.
        within = f"{function.__qualname__.partition('.')[0]}.{code.co_name}"
        try:
            address = within if code in codes_in(module, within) else code.co_name
            place = codes_in(module, address).index(code)
        except (AttributeError, ImportError, ValueError):
            raise PipelineError(f'The source of "{code.co_name}" cannot be found. Define it in a file.') from None
        self.nested.append((code.co_filename, code.co_firstlineno))
        self._open_functions.append(function)
        cells = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                content = cell.cell_contents
            except ValueError:
                raise PipelineError(f'"{code.co_name}" uses "{name}", which has no value yet.') from None
            cells[name] = ["itself"] if content is function else self.add(name, content)
        defaults = ["tuple", *(self.add("default", value) for value in function.__defaults__ or ())]
        keywords = ["dict", *([["text", k], self.add(k, v)] for k, v in (function.__kwdefaults__ or {}).items())]
        self._open_functions.pop()
        return ["function", module, address, place, cells, defaults, keywords]


def without_expressions(json_text: str) -> str:
    """The same JSON, in which the engine finds nothing to fill in."""
    return json_text.replace("${{", "\\u0024{{")
