"""The process of one step: builds a task's arguments as the compiler planned, calls it, and stores what it returns.

A plan is a list whose first entry says what to do. `json` is not imported here: with `re`, which it brings along,
that takes about as long as starting Python. Its C half does all that is needed.
"""

from __future__ import annotations

import os
import sys
from _json import encode_basestring_ascii, make_scanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

RESULT = "result"


class _Decoding:
    strict = True
    object_hook = object_pairs_hook = None
    parse_float = parse_constant = float
    parse_int = int


def from_json(text: str) -> Any:
    try:
        value, end = make_scanner(_Decoding)(text, 0)  # type: ignore[arg-type]
        if end == len(text):
            return value
    except Exception:
        pass
    import json

    return json.loads(text)


def _encode(value: Any) -> str:
    kind = type(value)
    if value is None:
        return "null"
    if kind is bool:
        return "true" if value else "false"
    if kind is int or (kind is float and value - value == 0):
        return repr(value)
    if kind is str:
        return encode_basestring_ascii(value)
    if kind is list:
        return f"[{','.join([_encode(item) for item in value])}]"
    if kind is dict and all(type(key) is str for key in value):
        return f"{{{','.join([f'{_encode(key)}:{_encode(item)}' for key, item in value.items()])}}}"
    # A score is often a NumPy scalar, and a condition must be able to read it.
    if kind.__module__ == "numpy" and kind.__name__.startswith(("bool", "int", "uint", "float", "str")):
        return _encode(value.item())
    raise ValueError


def to_json(value: object) -> str | None:
    """None for what would not come back from JSON as it is, such as a tuple or NaN."""
    try:
        return _encode(value)
    except (ValueError, RecursionError):
        return None


def load(path: str) -> Any:
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.peek(1)[:1] != b"\x80":
                return from_json(file.read().decode("utf-8-sig"))
    from ._objects import load_object

    return load_object(path)


def save(value: object, path: str) -> None:
    text = to_json(value)
    if text is None:
        from ._objects import save_object

        return save_object(value, path)
    with open(path, "wb") as file:
        file.write(text.encode())


def find(address: str) -> Any:
    """What "module:name" stands for."""
    module, _, names = address.partition(":")
    __import__(module)
    found: Any = sys.modules[module]
    for name in filter(None, names.split(".")):
        found = getattr(found, name)
    return found


def input_path(name: str) -> str:
    return os.path.join(os.environ["SLIPWAY_INPUTS"], name)


def build(plan: list[Any]) -> Any:
    kind, *parts = plan
    if kind == "json":
        return from_json(os.environ[parts[0]])
    if kind == "output":
        # An exit handler also runs if the step that was to give it failed.
        path = input_path(parts[0])
        return load(path) if os.path.exists(path) else None
    if kind == "items":
        folder = input_path(parts[0])
        count = len(os.listdir(folder)) if os.path.exists(folder) else 0
        return [load(os.path.join(folder, str(index))) for index in range(count)]
    if kind == "list":
        return [build(part) for part in parts]
    if kind == "name":
        return find(parts[0])
    from ._plans import BUILDERS

    return BUILDERS[kind](*parts)


def run(call: dict[str, Any]) -> None:
    function = build(call["task"])
    args = [build(plan) for plan in call.get("args", ())]
    result = function(*args, **{name: build(plan) for name, plan in call.get("kwargs", {}).items()})
    if type(result).__name__ == "coroutine":
        import asyncio

        result = asyncio.run(result)
    folder = os.environ["SLIPWAY_OUTPUTS"]
    if "fields" in call:
        if not isinstance(result, tuple) or len(result) != len(call["fields"]):
            wanted = ", ".join(call["fields"])
            raise TypeError(f"The task is declared to return ({wanted}), but returned {result!r:.80}.")
        for name, value in zip(call["fields"], result, strict=True):
            save(value, os.path.join(folder, name))
    elif call.get("returns", True):
        save(result, os.path.join(folder, RESULT))


def main() -> None:
    call = from_json(sys.argv.pop())
    # Both must still be found after a task changes its folder.
    sys.path[:] = [os.getcwd(), *[os.path.abspath(entry) for entry in sys.path if entry]]
    sys.dont_write_bytecode = True
    try:
        run(call)
    except Exception as error:
        frames = error.__traceback__
        while frames and frames.tb_frame.f_globals.get("__package__") == __package__:
            frames = frames.tb_next
        sys.excepthook(type(error), error.with_traceback(frames), frames)
        sys.exit(1)
