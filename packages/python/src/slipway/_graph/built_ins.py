"""The steps that Slipway does itself. A step's process may import these names, so the tracer is loaded late."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from pathlib import Path
    from typing import Literal

    from typing_extensions import Unpack

    from .._options import DeployOptions, Duration
    from .platform_steps import PipelineCall, RegisteredModel


def register_model(
    model: str, files: Path, *, aliases: Sequence[str] = (), description: str | None = None, step: str = "register"
) -> RegisteredModel:
    """Registers files as a model's next version. Gives its `version` and `uri`."""
    from .platform_steps import add_registration

    return add_registration(step, model, files, aliases, description)


def set_alias(model: str, alias: str, version: int, *, step: str = "set_alias") -> object:
    """Points an alias at a version."""
    from .platform_steps import add_alias

    return add_alias(step, model, alias, version)


def deploy(name: str, model_uri: str, *, step: str = "deploy", **options: Unpack[DeployOptions]) -> int:
    """Creates or updates a deployment, and waits until it is ready. Gives its revision."""
    from .platform_steps import add_deployment

    revision: int = add_deployment(step, name, model_uri, dict(options))
    return revision


def approval(
    message: str | None = None,
    *,
    by: Literal["member", "admin"] | None = None,
    timeout: Duration | None = None,
    step: str = "approval",
) -> object:
    """Waits for a person's decision: `with after(approval("Ship it?")):`."""
    from .platform_steps import add_approval

    return add_approval(step, message, by, timeout)


def call_pipeline(
    name: str, params: dict[str, object] | None = None, *, timeout: Duration | None = None, step: str | None = None
) -> PipelineCall:
    """Runs the newest revision of a registered pipeline, as a run of its own."""
    from .platform_steps import add_call

    return add_call(step or name, name, params or {}, timeout)
