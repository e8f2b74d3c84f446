"""Learns which pumps are worn from a folder of CSV files. It is plain MLflow code, and knows nothing of Slipway."""

import sys
from pathlib import Path

import mlflow
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import train_test_split


def main(folder: Path) -> None:
    readings = pd.concat(pd.read_csv(file) for file in sorted(folder.glob("*.csv")))
    features, worn = readings[["temperature", "vibration"]].to_numpy(), readings["worn"].to_numpy()
    train_x, test_x, train_y, test_y = train_test_split(features, worn, stratify=worn, random_state=0)

    mlflow.set_experiment("pumps")
    mlflow.autolog()
    with mlflow.start_run():
        model = LogisticRegression(C=0.5).fit(train_x, train_y)
        mlflow.log_metric("accuracy", model.score(test_x, test_y))
        version = mlflow.register_model(mlflow.last_logged_model().model_uri, "pumps")
    mlflow.MlflowClient().set_registered_model_alias("pumps", "champion", version.version)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
