"""Data to train on, and the record of what a library answers to a request."""

import base64
import io
import json
from pathlib import Path

import numpy as np

random = np.random.default_rng(7)
X = random.normal(size=(120, 4))
y = (X[:, 0] + X[:, 1] * X[:, 2] > 0).astype(int)
rows = random.normal(size=(12, 4))


def customers():
    import pandas as pd

    return pd.DataFrame({"age": X[:, 0], "plan": np.where(X[:, 1] > 0, "paid", "free"), "visits": X[:, 2]})


def tensor(values, name="x"):
    values = np.asarray(values)
    datatype = "BYTES" if values.dtype.kind in "OU" else values.dtype.name.upper().replace("FLOAT", "FP")
    return {"name": name, "datatype": datatype, "shape": values.shape, "data": values.ravel().tolist()}


def columns(frame):
    """Not in the order of training."""
    return [tensor(frame[name], name) for name in reversed(frame.columns)]


def picture():
    """A PNG as an input, and its pixels from 0 to 1."""
    from PIL import Image

    pixels, file = random.integers(0, 256, (8, 8, 3), dtype=np.uint8), io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    sent = {**tensor([base64.b64encode(file.getvalue()).decode()]), "parameters": {"content_type": "base64"}}
    return sent, (pixels / 255).astype(np.float32)[None]


def folder(model):
    Path(model).mkdir(parents=True, exist_ok=True)
    return Path(model)


def record(model, inputs, named=False, parameters=None, **answers):
    file = Path(f"{model}.json")
    request = {"inputs": inputs if isinstance(inputs, list) else [tensor(inputs)]}
    request |= {"outputs": [{"name": name} for name in answers]} if named else {}
    request |= {"parameters": parameters} if parameters else {}
    call = {"request": request, "answers": {name: np.ravel(values).tolist() for name, values in answers.items()}}
    file.write_text(json.dumps([*(json.loads(file.read_text()) if file.exists() else []), call]))
