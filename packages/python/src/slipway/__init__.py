"""Pipelines from plain functions, and a client, for Slipway."""

# Every step of a run imports this, so it loads only what a step needs. Even `typing` costs milliseconds.
from ._decorators import Pipeline, Task, pipeline, task

__version__ = "0.1.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._errors import PipelineError, SlipwayError
    from ._graph.blocks import after, on_exit, one_of, otherwise, run_id, run_state, uri, when
    from ._graph.built_ins import approval, call_pipeline, deploy, register_model, set_alias
    from ._time import now
    from ._triggers import Notification, Trigger
    from .client import Client
else:
    _LAZY = {
        "_errors": ("PipelineError", "SlipwayError"),
        "_graph.blocks": ("after", "on_exit", "one_of", "otherwise", "run_id", "run_state", "uri", "when"),
        "_graph.built_ins": ("approval", "call_pipeline", "deploy", "register_model", "set_alias"),
        "_time": ("now",),
        "_triggers": ("Notification", "Trigger"),
        "client": ("Client",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(__import__(f"{__name__}.{module}", fromlist=[name]), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Client",
    "Notification",
    "Pipeline",
    "PipelineError",
    "SlipwayError",
    "Task",
    "Trigger",
    "after",
    "approval",
    "call_pipeline",
    "deploy",
    "now",
    "on_exit",
    "one_of",
    "otherwise",
    "pipeline",
    "register_model",
    "run_id",
    "run_state",
    "set_alias",
    "task",
    "uri",
    "when",
]
