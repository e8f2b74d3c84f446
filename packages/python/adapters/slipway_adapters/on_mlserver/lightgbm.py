from pathlib import Path
from typing import Any

import lightgbm
import pandas as pd

from ..files import find_one, read_text
from .packaged import Estimator
from .tensors import in_order


class Model(Estimator):
    refusals = (*Estimator.refusals, lightgbm.basic.LightGBMError)

    def open(self, folder: Path) -> None:
        text = read_text(find_one(folder, "model.txt", "model.lgb", "*.bst", "*.txt"))
        # The file lists the size of each tree in bytes, and LightGBM crashes once other line endings have changed them.
        lines = [line for line in text.strip().splitlines() if not line.startswith("tree_sizes=")]
        self._booster = lightgbm.Booster(model_str="\n".join(line.rstrip() for line in lines) + "\n")
        names = self._booster.feature_name()
        self._columns = [] if names[:1] == ["Column_0"] else names
        self.declare(["predict"], len(names))

    def call(self, output: str, table: Any) -> Any:
        if isinstance(table, pd.DataFrame):
            # LightGBM keeps a name with spaces as one with underscores.
            table = table.rename(columns=lambda name: name.replace(" ", "_"))
            table = table.astype(dict.fromkeys(table.select_dtypes(exclude=["number", "bool"]).columns, "category"))
        table = in_order(table, self._columns)
        self.check_width(table)
        return self._booster.predict(table)
