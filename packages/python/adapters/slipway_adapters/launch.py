"""What a server is told when it starts, and how it says that it cannot."""

import json
import os
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn


class Refusal(Exception):
    """Its message says all, so it is shown without a type."""


@dataclass(frozen=True)
class Launch:
    host: str
    port: int
    folder: Path
    name: str
    revision: str
    parameters: dict[str, Any]

    @classmethod
    def from_environment(cls) -> "Launch":
        return cls(
            host=os.environ["HOST"],
            port=int(os.environ["PORT"]),
            folder=Path(os.environ["SLIPWAY_MODEL_PATH"]),
            name=os.environ["SLIPWAY_MODEL_NAME"],
            revision=os.environ["SLIPWAY_REVISION"],
            parameters=json.loads(os.environ["SLIPWAY_PARAMETERS"]),
        )


def device() -> str:
    return os.environ.get("SLIPWAY_DEVICE", "cpu")


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"


def fail(error: Exception) -> NoReturn:
    """The last lines become the deployment's message, so they hold the cause and the model's own frames alone."""
    folder = os.environ.get("SLIPWAY_MODEL_PATH", "") + os.sep
    own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(folder)]
    lines = ["Could not load the model.", *(f.rstrip().replace(folder, "") for f in traceback.format_list(own[-3:]))]
    lines.append(describe(error).replace(folder, ""))
    if isinstance(error, ModuleNotFoundError):
        lines.append("Name its package in a requirements.txt beside the model, or in the deployment's requirements.")
    if not isinstance(error, Refusal):
        traceback.print_exception(error, file=sys.stdout)
    sys.stdout.flush()
    print(*lines, sep="\n", file=sys.stderr, flush=True)
    # Threads of the model's would keep an orderly exit waiting.
    os._exit(1)
