import sys
import zipfile
from pathlib import Path
from typing import Any

import torch
from mlserver.types import InferenceRequest, RequestInput

from ..files import find_one, import_file, make_importable, matching
from ..launch import Refusal, device
from .images import pixels_of
from .packaged import Packaged
from .tensors import values_of

CLASS = "PyTorchModel"


def is_torchscript(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(name.endswith("/constants.pkl") for name in archive.namelist())


def import_class(folder: Path) -> Any:
    """None if no file defines it."""
    files = [path for path in matching(folder, "*.py") if f"class {CLASS}".encode() in path.read_bytes()]
    if len(files) > 1:
        raise Refusal(f"Several files define {CLASS}: {', '.join(path.name for path in files)}. Keep one.")
    if not files:
        return None
    module = import_file(files[0])
    # A whole model that a script saved names its classes as those of `__main__`.
    vars(sys.modules["__main__"]).update({key: value for key, value in vars(module).items() if isinstance(value, type)})
    return getattr(module, CLASS)


def read_model(path: Path) -> Any:
    if is_torchscript(path):
        if not hasattr(torch.jit, "load"):
            raise Refusal(
                f"PyTorch {torch.__version__} reads no TorchScript. Pin the one that saved it in requirements.txt."
            )
        return torch.jit.load(path, map_location="cpu")
    make_importable(path.parent)
    model_class = import_class(path.parent)
    # Its owner's code runs here in any case.
    saved = torch.load(path, map_location="cpu", weights_only=False)
    if isinstance(saved, torch.nn.Module):
        return saved
    if not model_class:
        raise Refusal(f"{path.name} holds only weights. Put a .py file that defines the class {CLASS} beside it.")
    model = model_class()
    model.load_state_dict(saved)
    return model


class Model(Packaged):
    # This is how PyTorch refuses a shape.
    refusals = (*Packaged.refusals, RuntimeError)

    def open(self, folder: Path) -> None:
        self._model = read_model(find_one(folder, "*.pt", "*.pth", "data/*.pt", "data/*.pth")).to(device()).eval()
        weights = [each for each in self._model.parameters() if each.is_floating_point()]
        self._dtype = weights[0].dtype if weights else None
        self._channels = weights[0].shape[1] if weights and weights[0].ndim == 4 else None
        kinds = (getattr(module, "original_name", type(module).__name__) for module in self._model.modules())
        self._takes_indices = any("Embedding" in kind for kind in kinds)

    def _tensor_of(self, given: RequestInput) -> Any:
        values = values_of(given)
        if values.dtype == object:
            values = pixels_of(values, self._channels).transpose(0, 3, 1, 2)
        # JSON's numbers have no width, and a 1 in it may stand for 1.0.
        is_cast = values.dtype.kind == "f" or (values.dtype.kind in "iu" and not self._takes_indices)
        return torch.as_tensor(values, dtype=self._dtype if is_cast else None, device=device())

    def answer(self, payload: InferenceRequest) -> dict[str, Any]:
        tensors = {tensor.name: self._tensor_of(tensor) for tensor in payload.inputs}
        with torch.inference_mode():
            result = self._model(**tensors) if len(tensors) > 1 else self._model(*tensors.values())
        if isinstance(result, tuple | list):
            return {f"output-{index}": value for index, value in enumerate(result)}
        return dict(result) if isinstance(result, dict) else {"predict": result}
