"""Calls a user's class by the conventions of Seldon's wrapper."""

import inspect
from collections.abc import Callable
from typing import Any

from ..files import import_file, make_importable, read_yaml
from ..launch import Launch, Refusal
from .messages import Message, input_datatypes, read_payload, write_payload


def caller_of(method: Callable[..., Any], last: str) -> Callable[..., Any]:
    """Leaves out the arguments that `method` does not take. The last one goes by name where it can."""
    parameters = inspect.signature(method).parameters
    kinds = [parameter.kind for parameter in parameters.values()]
    by_position = sum(kind <= inspect.Parameter.POSITIONAL_OR_KEYWORD for kind in kinds)
    most = None if inspect.Parameter.VAR_POSITIONAL in kinds else by_position
    if last in parameters:
        before = min(list(parameters).index(last), by_position)
        return lambda *given: method(*given[:-1][:before], **{last: given[-1]})
    if inspect.Parameter.VAR_KEYWORD in kinds:
        return lambda *given: method(*given[:-1][:most], **{last: given[-1]})
    return lambda *given: method(*given[:most])


def construct(launch: Launch) -> Any:
    make_importable(launch.folder)
    model_class = getattr(import_file(launch.folder / "Model.py"), "Model", None)
    if not inspect.isclass(model_class):
        raise Refusal("Model.py defines no class Model.")
    if not (hasattr(model_class, "predict") or hasattr(model_class, "predict_raw")):
        raise Refusal("The class Model has no method predict(self, X, names, meta).")
    accepted = inspect.signature(model_class).parameters
    takes_uri = "model_uri" in accepted or any(each.kind is each.VAR_KEYWORD for each in accepted.values())
    return model_class(**{**({"model_uri": str(launch.folder)} if takes_uri else {}), **launch.parameters})


class UserModel:
    def __init__(self, launch: Launch) -> None:
        self._model = model = construct(launch)
        self._optional("load")
        own = self._optional("init_metadata") or {}
        if not isinstance(own, dict):
            raise Refusal(f"init_metadata returned a {type(own).__name__}, not a dict.")
        self.metadata = {**read_yaml(launch.folder / "metadata.yaml"), **own}
        outputs = self.metadata.get("outputs")
        first = outputs[0] if isinstance(outputs, list) and outputs else None
        self._output = first.get("name", "predict") if isinstance(first, dict) else "predict"
        self._predict = caller_of(model.predict, "meta") if hasattr(model, "predict") else None

    def _optional(self, name: str) -> Any:
        member = getattr(self._model, name, None)
        return member() if callable(member) else member

    def _meta(self, tags: dict[str, Any]) -> Message:
        metrics = self._optional("metrics")
        return {"tags": {**tags, **(self._optional("tags") or {})}, **({"metrics": metrics} if metrics else {})}

    def predict(self, message: Message) -> Message:
        if hasattr(self._model, "predict_raw") or not self._predict:
            return dict(self._model.predict_raw(message))
        meta = message.get("meta") or {}
        tags = {key: value for key, value in (meta.get("tags") or {}).items() if key != "input_datatypes"}
        result = self._predict(*read_payload(message), {**meta, "tags": dict(tags)})
        class_names = self._optional("class_names")
        names = None if class_names is None else [str(name) for name in class_names]
        reply, datatypes = write_payload(result, message, names, self._output)
        # Tags go back to a caller of Seldon's protocol. One who sent tensors does not expect its parameters again.
        return {**reply, "meta": self._meta({"output_datatypes": datatypes} if input_datatypes(message) else tags)}

    def send_feedback(self, feedback: Message) -> Message:
        if hasattr(self._model, "send_feedback"):
            features, names = read_payload(feedback.get("request") or {})
            truth, _ = read_payload(feedback.get("truth") or {})
            routing = ((feedback.get("response") or {}).get("meta") or {}).get("routing")
            caller_of(self._model.send_feedback, "routing")(features, names, feedback.get("reward", 0), truth, routing)
        return {"meta": self._meta({})}
