"""Picks the candidate that cross-validated best, and tests only that one on the held-out digits."""

import json
import os
import shutil
from pathlib import Path

import joblib
import numpy as np

Score = dict[str, float]


def report(ranking: list[Score], accuracy: float) -> str:
    lines = [
        "# Candidates",
        "",
        f"The best has C={ranking[0]['penalty']:g}, and a held-out accuracy of **{accuracy:.3f}**.",
        "",
        "| C | Cross-validated accuracy |",
        "| --: | --: |",
        *(f"| {score['penalty']:g} | {score['accuracy']:.3f} |" for score in ranking),
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    inputs, outputs = Path(os.environ["SLIPWAY_INPUTS"]), Path(os.environ["SLIPWAY_OUTPUTS"])
    # The output of a fan-out is a folder with one entry for each item, named by its index.
    files = sorted((inputs / "scores").iterdir())
    scores: dict[str, Score] = {file.name: json.loads(file.read_text()) for file in files}
    ranking = sorted(scores, key=lambda index: scores[index]["accuracy"], reverse=True)
    best = inputs / "models" / ranking[0]

    holdout = np.load(inputs / "holdout.npz")
    accuracy = joblib.load(best / "model.joblib").score(holdout["images"], holdout["labels"])
    print(f"Held-out accuracy: {accuracy:.3f}")

    shutil.copytree(best, outputs / "model")
    (outputs / "accuracy.json").write_text(json.dumps(accuracy))
    (outputs / "report.md").write_text(report([scores[index] for index in ranking], accuracy))


if __name__ == "__main__":
    main()
