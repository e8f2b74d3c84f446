"""`@task` and `@pipeline`. They only keep what they are given: the work is done when a pipeline is traced."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, overload

    from typing_extensions import Unpack

    from ._graph.trace import Trace
    from ._options import PipelineOptions, TaskOptions

    P = ParamSpec("P")
    Rest = ParamSpec("Rest")
    R = TypeVar("R")
    Item = TypeVar("Item")
else:
    P = R = None

    class Generic:
        def __class_getitem__(cls, _):
            return cls


class Compiling:
    """What the compiler is doing, if this process is one."""

    is_importing = False
    trace: Trace | None = None


class Decorated(Generic[P, R]):
    __name__: str
    __qualname__: str

    def __init__(self, function: Callable[P, R], settings: dict[str, Any]) -> None:
        if not hasattr(function, "__code__") and not hasattr(function, "__wrapped__"):
            raise TypeError(f'Only a function can be decorated, not {function!r}. Name each option: name="train".')
        self.function = self.__wrapped__ = function
        self.settings = settings
        for name in ("__module__", "__name__", "__qualname__", "__doc__"):
            setattr(self, name, getattr(function, name))

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lower()} {self.__module__}.{self.__qualname__}>"

    def __reduce__(self) -> str:
        return self.__qualname__


class Task(Decorated[P, R]):
    """A function that becomes a step when a pipeline calls it. Anywhere else it is just that function."""

    def __call__(self, /, *args: P.args, **kwargs: P.kwargs) -> R:
        if Compiling.trace is None:
            return self.function(*args, **kwargs)
        from ._graph.tasks import add_task

        result: R = add_task(Compiling.trace, self, args, kwargs)
        return result

    def map(
        self: Callable[Concatenate[Item, Rest], R], items: Iterable[Item], /, *args: Rest.args, **kwargs: Rest.kwargs
    ) -> list[R]:
        """Calls the task for each item, which is its first argument. Gives the results in the items' order."""
        if Compiling.trace is None:
            return [self(item, *args, **kwargs) for item in items]
        from ._graph.tasks import add_fan_out

        assert isinstance(self, Task)
        results: list[R] = add_fan_out(Compiling.trace, self, items, args, kwargs)
        return results

    def options(self, **options: Unpack[TaskOptions]) -> Task[P, R]:
        """The same task with other options: `train.options(instance_type="one-gpu")(data)`."""
        return Task(self.function, {**self.settings, **options})


class Pipeline(Decorated[P, R]):
    """A function that wires tasks together. Called from another pipeline, its steps become steps of that one."""

    def __call__(self, /, *args: P.args, **kwargs: P.kwargs) -> R:
        if Compiling.is_importing:
            from ._errors import PipelineError

            raise PipelineError(
                f'This call would run all of "{self.__name__}" here, and again in every step. '
                'Remove it, or put it under: if __name__ == "__main__":'
            )
        if Compiling.trace is None:
            return self.function(*args, **kwargs)
        with Compiling.trace.inside(self.settings.get("name", self.__name__)):
            return self.function(*args, **kwargs)


if TYPE_CHECKING:

    @overload
    def task(function: Callable[P, R], /, **options: Unpack[TaskOptions]) -> Task[P, R]: ...
    @overload
    def task(**options: Unpack[TaskOptions]) -> Callable[[Callable[P, R]], Task[P, R]]: ...


def task(function: Any = None, /, **options: Any) -> Any:
    """Makes a function a task: `@task`, or `@task(cache=True, retries=2)`."""
    return (lambda function: Task(function, options)) if function is None else Task(function, options)


if TYPE_CHECKING:

    @overload
    def pipeline(function: Callable[P, R], /, **options: Unpack[PipelineOptions]) -> Pipeline[P, R]: ...
    @overload
    def pipeline(**options: Unpack[PipelineOptions]) -> Callable[[Callable[P, R]], Pipeline[P, R]]: ...


def pipeline(function: Any = None, /, **options: Any) -> Any:
    """Makes a function a pipeline, and its arguments that pipeline's parameters."""
    return (lambda function: Pipeline(function, options)) if function is None else Pipeline(function, options)
