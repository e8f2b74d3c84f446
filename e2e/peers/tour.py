"""Uses MLflow as a data scientist would, and prints all that it learns as JSON. It knows nothing of Slipway."""

import json
import math
import sys
import tempfile
from pathlib import Path

import mlflow
import pandas as pd
from mlflow.entities import Metric, Param, RunTag, ViewType
from mlflow.exceptions import MlflowException
from sklearn.datasets import load_iris
from sklearn.linear_model import LogisticRegression

client = mlflow.MlflowClient()
answers = {}
features, labels = load_iris(return_X_y=True, as_frame=True)


def refusal(act):
    try:
        act()
    except MlflowException as error:
        return error.error_code
    return "accepted"


def described(run_id):
    run = client.get_run(run_id)
    return {
        "info": [run.info.run_name, run.info.status, run.info.lifecycle_stage, run.info.user_id],
        "params": run.data.params,
        "metrics": {key: repr(value) for key, value in run.data.metrics.items()},
        "tags": {key: value for key, value in run.data.tags.items() if key != "mlflow.parentRunId"},
        "inputs": sorted(
            [used.dataset.name, used.dataset.digest, used.dataset.schema, [tag.value for tag in used.tags]]
            for used in run.inputs.dataset_inputs
        ),
        "outputs": sorted(client.get_logged_model(made.model_id).name for made in run.outputs.model_outputs),
    }


def listed(run_id, path=None):
    return [[entry.path, entry.is_dir, entry.file_size] for entry in client.list_artifacts(run_id, path)]


def train():
    mlflow.set_experiment("iris/tuning é")
    mlflow.autolog(silent=True, log_datasets=True)
    for strength in (0.01, 1.0):
        with mlflow.start_run(run_name=f"C={strength}") as run:
            model = LogisticRegression(C=strength, max_iter=500).fit(features, labels)
            mlflow.log_metric("score", model.score(features, labels))
            info = mlflow.sklearn.log_model(
                model,
                name="classifier",
                registered_model_name="iris",
                input_example=features[:2],
                pip_requirements=["scikit-learn"],
            )
        answers[f"autolog {strength}"] = described(run.info.run_id)
        answers[f"files {strength}"] = [entry[:2] for entry in listed(run.info.run_id)]
        # Logging a model's requirements starts a process, which is slow.
        mlflow.autolog(silent=True, log_models=False)
    mlflow.autolog(disable=True)
    logged = client.get_logged_model(info.model_id)
    answers["logged model"] = [logged.name, str(logged.status), logged.params, sorted(m.key for m in logged.metrics)]
    found = mlflow.search_logged_models(
        filter_string="name = 'classifier' AND metrics.score > 0.5",
        order_by=[{"field_name": "metrics.score", "ascending": False}],
        output_format="list",
    )
    answers["logged models"] = [one.params["C"] for one in found]
    return run.info.run_id


def registry(run_id):
    best = mlflow.search_runs(order_by=["metrics.score DESC"], filter_string="params.max_iter = '500'")
    answers["search_runs"] = best[["tags.mlflow.runName", "params.C", "metrics.score", "status"]].values.tolist()
    (version,) = client.search_model_versions(f"run_id = '{best.run_id[0]}'")
    client.set_registered_model_alias("iris", "champion", version.version)
    client.set_model_version_tag("iris", version.version, "checked", "yes")
    client.update_model_version("iris", "1", "Too *weak*.")
    client.set_registered_model_tag("iris", "team", "botany")
    client.transition_model_version_stage("iris", "1", "production")
    client.transition_model_version_stage("iris", "2", "Production", archive_existing_versions=True)
    for uri in ("models:/iris@champion", "models:/iris/1", "models:/iris/Production", f"runs:/{run_id}/classifier"):
        loaded = mlflow.pyfunc.load_model(uri)
        answers[uri.replace(run_id, "")] = [loaded.predict(features).tolist(), str(loaded.metadata.signature)]
    answers["versions"] = [
        [str(one.version), one.current_stage, list(one.aliases), one.tags, one.description or "", one.status]
        for one in (client.get_model_version("iris", number) for number in ("1", "2"))
    ]
    model = client.get_registered_model("iris")
    answers["model"] = [model.tags, model.aliases, sorted(str(one.version) for one in model.latest_versions)]
    answers["models"] = [one.name for one in client.search_registered_models("tags.team = 'botany'")]
    answers["registry refusals"] = [
        refusal(lambda: client.create_registered_model("iris")),
        refusal(lambda: client.get_registered_model("none")),
        refusal(lambda: client.get_model_version("iris", "9")),
        refusal(lambda: client.get_model_version_by_alias("iris", "none")),
    ]


def by_hand(folder):
    with mlflow.start_run(run_name="by hand") as run:
        run_id = run.info.run_id
        points = [(0.5, 2, 30), (math.nan, 1, 20), (-0.25, 2**62 + 1, 10), (1e-300, -3, 2**53 + 1)]
        batch = [Metric("loss/train", value, time, step) for value, step, time in points]
        for _ in range(2):
            client.log_batch(run_id, batch, [Param("depth", "3")], [RunTag("note", "a'b\"\n<i>😀")])
        mlflow.log_metric("undefined", math.nan)
        mlflow.log_input(mlflow.data.from_pandas(pd.DataFrame({"a": [1.5]}), name="tiny"), context="eval")
        mlflow.set_tag("gone", "soon")
        mlflow.delete_tag("gone")
        mlflow.log_dict({"a": 1}, "deep/er/config.json")
        mlflow.log_text("é", "deep/odd name+é.txt")
        mlflow.log_text("", "empty.txt")
        with mlflow.start_run(run_name="child", nested=True) as child:
            mlflow.log_param("long", "x" * 7000)
        outside = mlflow.create_external_model("outside", params={"alpha (L2)": "0.5"}, tags={"owner@team": "x"})
        found = mlflow.search_logged_models(filter_string="params.`alpha (L2)` = '0.5'", output_format="list")
        answers["external"] = [one.tags["owner@team"] for one in found]
        client.delete_logged_model(outside.model_id)
        mlflow.log_metric("late", 1, model_id=outside.model_id)
        mlflow.log_table({"a": [1]}, "table.json")
    answers["by hand"] = [described(run_id), described(child.info.run_id)]
    answers["parent"] = mlflow.get_parent_run(child.info.run_id).info.run_name
    history = client.get_metric_history(run_id, "loss/train")
    answers["history"] = [[repr(point.value), str(point.step), str(point.timestamp)] for point in history]
    answers["listing"] = [listed(run_id, path) for path in (None, "deep", "deep/er", "empty.txt", "none")]
    copy = Path(mlflow.artifacts.download_artifacts(run_id=run_id, dst_path=folder))
    answers["download"] = {str(path.relative_to(copy)): path.read_text() for path in copy.rglob("*.*")}
    answers["refusals"] = [
        refusal(lambda: client.log_param(run_id, "depth", "4")),
        refusal(lambda: client.get_run("0" * 32)),
        refusal(lambda: client.get_experiment("99")),
        refusal(lambda: client.create_experiment("iris/tuning é")),
        refusal(lambda: client.search_runs(["0"], "metrics.a > 1 OR metrics.b > 1")),
        refusal(lambda: client.search_runs(["0"], "attributes.colour = 'red'")),
    ]
    client.set_terminated(run_id, "KILLED")
    client.update_run(run_id, name="renamed")
    client.delete_run(run_id)
    answers["deleted"] = [described(run_id)["info"], refusal(lambda: client.set_tag(run_id, "a", "b"))]
    client.restore_run(run_id)
    answers["restored"] = described(run_id)


def experiments():
    spare = client.create_experiment("spare", tags={"kind": "scratch"})
    client.rename_experiment(spare, "spare too")
    client.set_experiment_tag(spare, "owner", "nobody")
    run_id = client.create_run(spare, run_name="lost").info.run_id
    client.delete_experiment(spare)
    answers["experiments"] = [
        [[one.experiment_id == "0", one.name, one.lifecycle_stage, one.tags.get("owner")] for one in found]
        for found in (
            client.search_experiments(),
            client.search_experiments(ViewType.ALL, order_by=["name DESC"]),
            client.search_experiments(ViewType.DELETED_ONLY, filter_string="tags.kind = 'scratch' AND name LIKE 'sp%'"),
        )
    ]
    answers["in a deleted one"] = [described(run_id)["info"][:3], refusal(lambda: client.create_run(spare))]
    client.restore_experiment(spare)
    answers["in a restored one"] = described(run_id)["info"][:3]


with tempfile.TemporaryDirectory() as scratch:
    registry(train())
    by_hand(scratch)
    experiments()
Path(sys.argv[1]).write_text(json.dumps(answers))
