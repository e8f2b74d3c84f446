import importlib
import json
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import pandas as pd
from mlserver.types import InferenceRequest
from pyspark.errors import AnalysisException, IllegalArgumentException
from pyspark.ml.linalg import Vectors
from pyspark.sql import SparkSession

from ..files import matching, read_text
from ..launch import Refusal
from .packaged import Packaged, wanted_outputs
from .tensors import table_of

SETTINGS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "1",
}


def start_spark() -> Any:
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        raise Refusal("Spark needs Java 17 or newer, and there is no java on PATH.")
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    return SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()


def class_of(folder: Path) -> Any:
    metadata = next(path for path in matching(folder, "metadata/part-*") if path.stat().st_size)
    name = json.loads(read_text(metadata))["class"].replace("org.apache.spark.", "pyspark.")
    module, _, class_name = name.rpartition(".")
    return getattr(importlib.import_module(module.replace("mllib.tree.model", "mllib.tree")), class_name)


def vector_column_of(model: Any) -> str:
    first = getattr(model, "stages", [model])[0]
    names = (name for name in ("featuresCol", "inputCol") if first.hasParam(name) and first.isDefined(name))
    return str(next((first.getOrDefault(name) for name in names), "features"))


def plain(value: Any) -> Any:
    return value.toArray() if hasattr(value, "toArray") else value


class Model(Packaged):
    # The older interface checks a vector's length by an assertion.
    refusals = (*Packaged.refusals, AnalysisException, IllegalArgumentException, AssertionError)

    def open(self, folder: Path) -> None:
        folder = folder if (folder / "metadata").is_dir() else folder / "sparkml"
        self._spark = start_spark()
        model_class = class_of(folder)
        # The older interface, over RDDs, has models that predict single vectors.
        self._is_older = model_class.__module__.startswith("pyspark.mllib")
        self._model = model_class.load(*[self._spark.sparkContext] * self._is_older, str(folder))

    def _frame_of(self, table: Any) -> Any:
        if isinstance(table, pd.DataFrame):
            return self._spark.createDataFrame(table)
        if table.dtype == object:
            return self._spark.createDataFrame([(text,) for text in table.flat], [vector_column_of(self._model)])
        width = getattr(self._model, "numFeatures", -1)
        if table.ndim != 2 or width not in (-1, table.shape[1]):
            raise ValueError(f"the shape is {list(table.shape)}, but the model takes [-1, {width}].")
        return self._spark.createDataFrame([(Vectors.dense(row),) for row in table], [vector_column_of(self._model)])

    def answer(self, payload: InferenceRequest) -> dict[str, Any]:
        table = table_of(payload)
        if self._is_older:
            return {"prediction": [self._model.predict(row) for row in pd.DataFrame(table).to_numpy(float)]}
        frame = self._frame_of(table)
        result = self._model.transform(frame)
        added = [name for name in result.columns if name not in frame.columns]
        names = wanted_outputs(payload, added) or ["prediction" if "prediction" in added else added[-1]]
        rows = result.select(names).collect()
        return {name: [plain(row[name]) for row in rows] for name in names}
