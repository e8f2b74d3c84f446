"""From the options of `deploy` and `configure` to a deployment's spec."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from .._errors import SlipwayError, suggest
from .._options import NESTED_DEPLOY_FIELDS, camel_case, deployment_fields, put

# A limit, a cache or a shared server goes as a whole with the option that makes it.
WHOLE = {"rate_limit": "endpoint.rateLimit", "response_cache": "endpoint.cache", "memory_budget": "shared"}


def _has(fields: Mapping[str, Any], path: str) -> bool:
    key, _, rest = path.partition(".")
    return key in fields and (not rest or _has(fields[key], rest))


def patch_of(options: Mapping[str, Any], known: type, current: Mapping[str, Any]) -> dict[str, Any]:
    """What the options change. None takes a setting back to its default."""
    names = [*known.__annotations__]
    for name in options:
        if name not in names:
            raise SlipwayError(f'There is no option "{name}". {suggest(name, names)}', field=name)
    patch = deployment_fields(options, str)
    reset = (name for name, value in options.items() if value is None)
    paths = (WHOLE.get(name) or NESTED_DEPLOY_FIELDS.get(camel_case(name), camel_case(name)) for name in reset)
    for path in sorted(paths, reverse=True):  # Backwards, so that a whole group comes after its fields.
        if _has(current, path):
            put(patch, path, None)
    for trial in ("canary", "shadow"):
        is_set = any(value is not None for value in patch.get(trial, {}).values())
        if patch.get("strategy", current.get("strategy")) != trial and not is_set:
            patch[trial] = None
    replicas, most = patch.get("replicas", {}), current.get("replicas", {}).get("max")
    if most and "max" not in replicas and (replicas.get("min") or 0) > most:
        replicas["max"] = replicas["min"]
    return patch


def merged(base: Mapping[str, Any], patch: Mapping[str, Any]) -> dict[str, Any]:
    result = {**base, **patch}
    for key, value in patch.items():
        if value is None:
            del result[key]
        elif key == "env":
            result[key] = {**base.get(key, {}), **value}  # A variable's secret is replaced as a whole.
        elif isinstance(value, Mapping):
            result[key] = merged(base.get(key, {}), value)
    return result


def spec_with(current: Mapping[str, Any], model_uri: str | None, patch: Mapping[str, Any]) -> dict[str, Any]:
    spec = {**current, "modelUri": model_uri} if model_uri else dict(current)
    if not re.fullmatch("models:/+[^/]+@[^/]+/?", spec.get("modelUri", "")):
        spec.pop("followAlias", None)  # Going back to one version must not take a second option.
    return merged(spec, patch)


def as_input(patch: Mapping[str, Any]) -> dict[str, Any]:
    """The API spells `blueGreen` as BLUE_GREEN."""
    fields = dict(patch)
    for group, key in ((fields, "strategy"), (fields.get("endpoint", {}), "access")):
        if group.get(key):
            group[key] = re.sub("(?<=[a-z])(?=[A-Z])", "_", group[key]).upper()
    return fields
