"""A model that its own `model-settings.json` describes."""

import json
import os
from pathlib import Path
from typing import Any

from mlserver.settings import ModelSettings, Settings

from ..files import make_importable, matching, read_text
from ..launch import Launch, Refusal

FILE = "model-settings.json"


def read_json(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path))
    except ValueError as error:
        raise Refusal(f"{path.name} is not JSON: {error}") from None
    if not isinstance(document, dict):
        raise Refusal(f"{path.name} must hold an object.")
    return document


def choose_settings(launch: Launch) -> Path:
    """The one at the top, or else the only one, the highest version or that of the deployment's namesake."""
    found = matching(launch.folder, FILE) or matching(launch.folder, f"*/{FILE}")
    if all(path.parent.name.isdecimal() for path in found):
        return max(found, key=lambda path: int(path.parent.name))
    fitting = [path for path in found if len(found) == 1 or path.parent.name == launch.name]
    if not fitting:
        names = ", ".join(path.parent.name for path in found)
        raise Refusal(f"There are several models: {names}. Deploy the folder of one.")
    return fitting[0]


def prepare_own_model(launch: Launch) -> tuple[Settings, list[ModelSettings]]:
    path = choose_settings(launch)
    document = read_json(path)
    if not (document.get("implementation") or os.environ.get("MLSERVER_MODEL_IMPLEMENTATION")):
        raise Refusal(f'{FILE} needs an "implementation", like "models.MyModel".')
    given = document.get("parameters") or {}
    extra = {**(given.get("extra") or {}), **launch.parameters}
    parameters = {**given, "uri": given.get("uri") or str(path.parent), "version": launch.revision, "extra": extra}
    model = ModelSettings.model_validate(
        {**document, "name": launch.name, "parameters": parameters, "_source": str(path)}
    )
    make_importable(path.parent)

    own = launch.folder / "settings.json"
    chosen = read_json(own) if own.is_file() else {}
    # Only a worker can run in another environment, and only a server without workers can stream.
    has_environment = given.get("environment_tarball") or given.get("environment_path")
    workers = int(chosen.get("parallel_workers", os.environ.get("MLSERVER_PARALLEL_WORKERS", 0)))
    fixed = {
        "parallel_workers": max(workers, 1 if has_environment else 0),
        "gzip_enabled": False,
        "kafka_enabled": False,
        "metrics_endpoint": "/metrics",
        "model_repository_root": str(launch.folder),
    }
    return Settings(**{"debug": False, **chosen, **fixed}), [model]
