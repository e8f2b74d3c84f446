"""Trains a classifier of handwritten digits and saves it for both of Slipway's runtimes."""

import json
import os
from pathlib import Path

import joblib
import numpy as np
from numpy.typing import NDArray
from skl2onnx import convert_sklearn
from skl2onnx.common.data_types import FloatTensorType
from sklearn.datasets import load_digits
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import MinMaxScaler

SEED = 0
INPUT_NAME = "pixels"
EXAMPLE_DIGIT = 7

Images = NDArray[np.float32]
Labels = NDArray[np.int64]


def build(c: float) -> Pipeline:
    return make_pipeline(MinMaxScaler(), LogisticRegression(C=c, max_iter=1000))


def train(images: Images, labels: Labels) -> Pipeline:
    scores: dict[float, float] = {}
    for c in (0.01, 0.1, 1.0, 10.0):
        scores[c] = cross_val_score(build(c), images, labels, cv=3).mean()
        print(f"C={c:<5} cross-validated accuracy {scores[c]:.3f}", flush=True)
    best = max(scores, key=lambda c: scores[c])
    print(f"Training with C={best}", flush=True)
    return build(best).fit(images, labels)


def to_onnx(model: Pipeline, pixels: int) -> bytes:
    exported = convert_sklearn(
        model,
        "digits",
        # None leaves the number of rows open, so that requests can be batched.
        initial_types=[(INPUT_NAME, FloatTensorType([None, pixels]))],
        # Probabilities as a tensor: the protocol cannot carry the default, a list of maps.
        options={"zipmap": False},
        target_opset=17,
    )
    return bytes(exported.SerializeToString())


def request_for(image: Images) -> str:
    tensor = {
        "name": INPUT_NAME,
        "shape": [1, image.size],
        "datatype": "FP32",
        "data": image.astype(int).tolist(),
    }
    return json.dumps({"inputs": [tensor]}) + "\n"


def main() -> None:
    outputs = Path(os.environ.get("SLIPWAY_OUTPUTS", "outputs"))
    images, labels = load_digits(return_X_y=True)
    train_images, held_images, train_labels, held_labels = train_test_split(
        images.astype(np.float32), labels, test_size=0.2, stratify=labels, random_state=SEED
    )
    print(f"{len(train_images)} digits to train on, {len(held_images)} held out", flush=True)

    model = train(train_images, train_labels)
    predictions = model.predict(held_images)
    print(f"Held-out accuracy: {np.mean(predictions == held_labels):.3f}", flush=True)

    example = request_for(held_images[held_labels == EXAMPLE_DIGIT][0])
    for folder in (outputs / "model", outputs / "onnx"):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "example-request.json").write_text(example)
    joblib.dump(model, outputs / "model" / "model.joblib")
    (outputs / "onnx" / "model.onnx").write_bytes(to_onnx(model, images.shape[1]))
    holdout = {
        "rows": held_images.astype(int).tolist(),
        "labels": held_labels.tolist(),
        "predictions": predictions.tolist(),
    }
    (outputs / "holdout.json").write_text(json.dumps(holdout))
    print("Saved the outputs model, onnx and holdout.json", flush=True)


if __name__ == "__main__":
    main()
