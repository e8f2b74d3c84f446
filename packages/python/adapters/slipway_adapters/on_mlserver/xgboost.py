import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xgboost

from ..files import find_one, read_text
from ..launch import Refusal, device
from .packaged import Estimator
from .tensors import in_order


class Model(Estimator):
    def open(self, folder: Path) -> None:
        path = find_one(folder, "model.ubj", "model.json", "model.bst", "model.xgb", "*.json")
        saved = bytearray(read_text(path).strip().encode() if path.suffix == ".json" else path.read_bytes())
        if saved.startswith(b"tree"):
            raise Refusal(f"{path.name} is a LightGBM model. Set the runtime to lightgbm.")
        booster = xgboost.Booster(model_file=saved)
        self._columns = list(booster.feature_names or [])
        # Each predicts as the class that saved it does: a classifier gives labels, and a Booster its raw outputs.
        kind = json.loads(booster.attr("scikit_learn") or "{}").get("_estimator_type")
        self._model = booster
        if kind in ("classifier", "regressor"):
            self._model = xgboost.XGBClassifier() if kind == "classifier" else xgboost.XGBRegressor()
            self._model.load_model(saved)
            booster = self._model.get_booster()
        booster.set_param({"device": device()})
        self.declare(["predict", "predict_proba"] if kind == "classifier" else ["predict"], booster.num_features())

    def call(self, output: str, table: Any) -> Any:
        table = in_order(table, self._columns)
        self.check_width(table)
        if self._columns and isinstance(table, np.ndarray):
            table = pd.DataFrame(table, columns=self._columns)
        if isinstance(self._model, xgboost.Booster):
            return self._model.predict(xgboost.DMatrix(table))
        return getattr(self._model, output)(table)
