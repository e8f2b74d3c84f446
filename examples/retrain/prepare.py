"""Splits scikit-learn's handwritten digits into a part to train on and a part to hold out."""

import os
from pathlib import Path

import numpy as np
from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split

SEED = 0


def main() -> None:
    outputs = Path(os.environ["SLIPWAY_OUTPUTS"])
    images, labels = load_digits(return_X_y=True)
    train_images, held_images, train_labels, held_labels = train_test_split(
        images.astype(np.float32), labels, test_size=0.2, stratify=labels, random_state=SEED
    )
    np.savez(outputs / "train.npz", images=train_images, labels=train_labels)
    np.savez(outputs / "holdout.npz", images=held_images, labels=held_labels)
    print(f"{len(train_images)} digits to train on, {len(held_images)} held out")


if __name__ == "__main__":
    main()
