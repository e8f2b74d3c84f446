from pathlib import Path
from typing import Any

import catboost

from ..files import find_one
from .packaged import Estimator
from .tensors import in_order


class Model(Estimator):
    refusals = (*Estimator.refusals, catboost.CatBoostError)

    def open(self, folder: Path) -> None:
        path = str(find_one(folder, "model.cbm", "model.cb", "model.bin"))
        has_classes = len(catboost.CatBoost().load_model(path).classes_) > 0
        self._model = (catboost.CatBoostClassifier() if has_classes else catboost.CatBoostRegressor()).load_model(path)
        names = self._model.feature_names_
        self._columns = [] if names[:1] == ["0"] else names
        takes_text = self._model.get_cat_feature_indices() or self._model.get_text_feature_indices()
        self.declare(["predict", "predict_proba"] if has_classes else ["predict"], None if takes_text else len(names))

    def call(self, output: str, table: Any) -> Any:
        table = in_order(table, self._columns)
        self.check_width(table)
        return getattr(self._model, output)(table)
