from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from ..files import find_one, make_importable
from ..launch import Refusal
from .packaged import Estimator
from .tensors import in_order

OUTPUTS = ("predict", "predict_proba", "transform")


def read_estimator(path: Path) -> Any:
    if path.suffix != ".skops":
        return joblib.load(path)
    import skops.io

    # Its owner is trusted as far as with a pickle, which can run anything.
    return skops.io.load(path, trusted=skops.io.get_untrusted_types(file=path))


class Model(Estimator):
    # A vectorizer that is given numbers looks for the methods of text on them.
    refusals = (*Estimator.refusals, AttributeError)

    def open(self, folder: Path) -> None:
        if self.version:
            make_importable(folder)
        self._model = read_estimator(find_one(folder, "model.skops", "model.joblib", "model.pickle", "model.pkl"))
        offered = [name for name in OUTPUTS if hasattr(self._model, name)]
        if not offered:
            raise Refusal(f"The file holds a {type(self._model).__name__}, not an estimator.")
        self._columns = [str(name) for name in getattr(self._model, "feature_names_in_", [])]
        self._width = getattr(self._model, "n_features_in_", None)
        # A model that was fitted on a data frame does not record the types of its columns.
        self.declare(offered, None if self._columns else self._width)

    def call(self, output: str, table: Any) -> Any:
        if isinstance(table, np.ndarray):
            if self._columns and table.shape[1:] == (len(self._columns),):
                table = pd.DataFrame(table, columns=self._columns)
            elif not self._width and table.dtype == object and table.size == len(table):
                table = table.reshape(-1)
        elif self._columns or self._width:
            table = in_order(table, self._columns)
        return getattr(self._model, output)(table)
