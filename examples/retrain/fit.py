"""Cross-validates and fits one candidate: a support vector machine with the given penalty."""

import argparse
import json
import os
from pathlib import Path

import joblib
import numpy as np
from sklearn.model_selection import cross_val_score
from sklearn.svm import SVC


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--penalty", type=float, required=True, help="scikit-learn's C")
    penalty = parser.parse_args().penalty
    inputs, outputs = Path(os.environ["SLIPWAY_INPUTS"]), Path(os.environ["SLIPWAY_OUTPUTS"])

    train = np.load(inputs / "train.npz")
    model = SVC(C=penalty)
    accuracy = cross_val_score(model, train["images"], train["labels"], cv=3).mean()
    print(f"C={penalty:g}: cross-validated accuracy {accuracy:.3f}")

    (outputs / "model").mkdir()
    joblib.dump(model.fit(train["images"], train["labels"]), outputs / "model" / "model.joblib")
    (outputs / "score.json").write_text(json.dumps({"penalty": penalty, "accuracy": accuracy}))


if __name__ == "__main__":
    main()
