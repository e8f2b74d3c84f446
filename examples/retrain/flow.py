"""The pipeline of pipeline.yaml, in Python.

Libraries are imported inside the tasks, so only the image needs them, and not the machine that starts a run.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import slipway

SEED = 0


class Digits(NamedTuple):
    train: Path
    holdout: Path


class Candidate(NamedTuple):
    model: Path
    penalty: float
    accuracy: float


class Best(NamedTuple):
    model: Path
    accuracy: float
    report: Path


@slipway.task(cache=True, files=[])
def prepare() -> Digits:
    """Holds out a fifth of scikit-learn's handwritten digits."""
    import numpy as np
    from sklearn.datasets import load_digits
    from sklearn.model_selection import train_test_split

    images, labels = load_digits(return_X_y=True)
    train_images, held_images, train_labels, held_labels = train_test_split(
        images.astype(np.float32), labels, test_size=0.2, stratify=labels, random_state=SEED
    )
    digits = Digits(Path("train.npz"), Path("holdout.npz"))
    np.savez(digits.train, images=train_images, labels=train_labels)
    np.savez(digits.holdout, images=held_images, labels=held_labels)
    print(f"{len(train_images)} digits to train on, {len(held_images)} held out")
    return digits


@slipway.task(cache=True, files=[])
def fit(penalty: float, train: Path) -> Candidate:
    """Cross-validates and fits a support vector machine."""
    import joblib
    import numpy as np
    from sklearn.model_selection import cross_val_score
    from sklearn.svm import SVC

    data = np.load(train)
    model = SVC(C=penalty)
    accuracy = cross_val_score(model, data["images"], data["labels"], cv=3).mean()
    print(f"C={penalty:g}: cross-validated accuracy {accuracy:.3f}")
    joblib.dump(model.fit(data["images"], data["labels"]), "model.joblib")
    return Candidate(Path("model.joblib"), penalty, accuracy)


def write_report(ranking: list[Candidate], accuracy: float) -> Path:
    lines = [
        "# Candidates",
        "",
        f"The best has C={ranking[0].penalty:g}, and a held-out accuracy of **{accuracy:.3f}**.",
        "",
        "| C | Cross-validated accuracy |",
        "| --: | --: |",
        *(f"| {candidate.penalty:g} | {candidate.accuracy:.3f} |" for candidate in ranking),
    ]
    report = Path("report.md")
    report.write_text("\n".join(lines) + "\n")
    return report


@slipway.task(cache=True, files=[])
def pick(candidates: list[Candidate], holdout: Path) -> Best:
    """Picks the candidate that cross-validated best, and tests only that one on the held-out digits."""
    import joblib
    import numpy as np

    ranking = sorted(candidates, key=lambda candidate: candidate.accuracy, reverse=True)
    data = np.load(holdout)
    accuracy = joblib.load(ranking[0].model).score(data["images"], data["labels"])
    print(f"Held-out accuracy: {accuracy:.3f}")
    return Best(ranking[0].model, accuracy, write_report(ranking, accuracy))


@slipway.pipeline
def retrain(
    penalties: Annotated[Sequence[float], "The values of C to try."] = (0.1, 1, 10),
    min_accuracy: Annotated[float, "The held-out accuracy below which nothing is registered."] = 0.95,
) -> None:
    """Tunes a classifier of handwritten digits, and serves the best one if it is good enough."""
    digits = prepare()
    best = pick(fit.map(penalties, digits.train), digits.holdout)
    with slipway.when(best.accuracy >= min_accuracy):
        version = slipway.register_model("digits-svm", best.model, aliases=["champion"])
        slipway.deploy("digits-svm", version.uri)
