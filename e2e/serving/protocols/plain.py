"""A plain model that echoes, and tells in its tags what it has seen."""

import numpy as np


class Model:
    def __init__(self, model_uri=None):
        self.rewards = 0.0
        self.nans = 0

    def init_metadata(self):
        return {"platform": "from-init", "custom": {"from": "init"}}

    def predict(self, X, names, meta):
        self.nans = int(np.isnan(X).sum()) if getattr(X, "dtype", None) == np.float64 else 0
        return X

    def send_feedback(self, X, names, reward, truth, routing=None):
        self.rewards += reward

    def tags(self):
        return {"rewards": self.rewards, "nans": self.nans}

    def metrics(self):
        return [{"type": "GAUGE", "key": "rewards_so_far", "value": self.rewards}]
