"""Writes the two large cases into a folder: each a model, some inputs, and onnxruntime's answers to them."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from huggingface_hub import hf_hub_download
from onnx import TensorProto, helper

SAMPLES = 8
TOKENS = 32
random = np.random.default_rng(0)


def describe(name: str, values: np.ndarray) -> dict[str, object]:
    datatype = "INT64" if values.dtype == np.int64 else "FP32"
    return {"name": name, "datatype": datatype, "shape": values.shape, "data": values.ravel().tolist()}


def write_samples(folder: Path, samples: list[dict[str, np.ndarray]]) -> None:
    session = onnxruntime.InferenceSession(folder / "model.onnx")
    described = [
        {
            "inputs": [describe(name, values) for name, values in inputs.items()],
            "expected": session.run(None, inputs)[0].ravel().tolist(),
        }
        for inputs in samples
    ]
    folder.with_suffix(".json").write_text(json.dumps(described))


def make_image(folder: Path) -> None:
    """The mean of each colour: next to no work, so that moving the tensor is what is measured."""
    graph = helper.make_graph(
        [helper.make_node("ReduceMean", ["image"], ["means"], axes=[2, 3], keepdims=0)],
        "means",
        [helper.make_tensor_value_info("image", TensorProto.FLOAT, ["rows", 3, 224, 224])],
        [helper.make_tensor_value_info("means", TensorProto.FLOAT, ["rows", 3])],
    )
    onnx.save(
        helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), folder / "model.onnx"
    )
    images = [random.random((1, 3, 224, 224), np.float32) * (index + 1) for index in range(SAMPLES)]
    write_samples(folder, [{"image": image} for image in images])


def make_minilm(folder: Path) -> None:
    shutil.copyfile(hf_hub_download("Xenova/all-MiniLM-L6-v2", "onnx/model.onnx"), folder / "model.onnx")
    texts = [random.integers(1000, 30000, (1, TOKENS)) for _ in range(SAMPLES)]
    write_samples(
        folder,
        [
            {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
            for ids in texts
        ],
    )


if __name__ == "__main__":
    for name, make in {"image": make_image, "minilm": make_minilm}.items():
        case = Path(sys.argv[1], name)
        case.mkdir()
        make(case)
