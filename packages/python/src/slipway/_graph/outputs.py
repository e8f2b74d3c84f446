"""Stand-ins for what steps give, and for files at a URI."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._errors import PipelineError
from .hints import Form
from .values import Expression, Plan, Value, member, template_of

if TYPE_CHECKING:
    from .arguments import Arguments


def output_expression(step: str, name: str) -> str:
    return member(f"{member('steps', step)}.outputs", name.removesuffix(".json"))


class Done(Value):
    """Of a step that gives nothing. What takes it waits for that step."""

    def __init__(self, step: str) -> None:
        self._step = step
        self._label = f'The result of "{step}"'

    def _expression(self) -> str:
        raise PipelineError(f'"{self._step}" gives no value. To wait for it, write "with slipway.after(...):".')

    def _plan(self, arguments: Arguments) -> Plan:
        return ["none"]


class Fact(Expression):
    """An output of a built-in step, which has no file."""

    def __init__(self, step: str, name: str) -> None:
        super().__init__(output_expression(step, name), label=f'The {name} of "{step}"')
        self._step, self._name = step, name

    def _location(self) -> str:
        return f"{self._step}.{self._name}"


class Output(Value):
    _step: str

    def __init__(self, step: str, name: str, form: Form) -> None:
        self._step, self._name, self._form = step, name, form
        self._label = f'The output "{name}" of "{step}"'

    def _expression(self) -> str:
        if self._form in (Form.OBJECT, Form.FILES):
            return super()._expression()
        return output_expression(self._step, self._name)

    def _location(self) -> str:
        return f"{self._step}.{self._name}"

    def _input(self, arguments: Arguments, within: str = "") -> str:
        if self._form is not Form.JSON:
            arguments.object_suppliers.append(self._step)
        return arguments.input(self._location() + within)

    def _plan(self, arguments: Arguments) -> Plan:
        return ["output", self._input(arguments)]


class Outputs(Output):
    """One output of all items of a fan-out."""

    def __init__(self, step: str, name: str, form: Form, for_each: object) -> None:
        super().__init__(step, name, form)
        self._for_each = for_each

    def _plan(self, arguments: Arguments) -> Plan:
        return ["items", self._input(arguments)]

    def _each(self) -> tuple[object, object]:
        return super()._each() if self._form is Form.JSON else (self._for_each, ItemOf(self))


class ItemOf(Value):
    """For an item of one fan-out, the output of the same item of another."""

    def __init__(self, outputs: Outputs) -> None:
        self._outputs = outputs
        self._sources = (outputs,)

    def _plan(self, arguments: Arguments) -> Plan:
        return ["output", self._outputs._input(arguments, "/${{ index }}")]


class Records(Value):
    """The list of NamedTuples that a fan-out gives."""

    def __init__(self, kind: Any, fields: list[Outputs]) -> None:
        self._kind, self._fields = kind, fields
        self._sources = (fields,)
        self._label = f'The list that "{fields[0]._step}" gives'

    def _plan(self, arguments: Arguments) -> Plan:
        return ["records", arguments.plan(self._kind), *map(arguments.plan, self._fields)]

    def _each(self) -> tuple[object, object]:
        return self._fields[0]._for_each, self._kind._make(map(ItemOf, self._fields))


class Files(Value):
    """A file or folder that a task gets just as it is stored."""

    def __init__(self, address: object) -> None:
        self._address = address
        self._sources = (address,)
        self._label = "The content of this URI"

    def _location(self) -> str:
        if isinstance(self._address, Output) and self._address._form is Form.FILES:
            return self._address._location()
        return template_of(self._address)

    def _plan(self, arguments: Arguments) -> Plan:
        return ["files", arguments.input(self._location())]
