import lightgbm
from cases import X, columns, customers, folder, record, rows, y

settings = {"objective": "binary", "verbose": -1, "min_data_in_leaf": 3, "min_data_per_group": 3, "num_threads": 1}
booster = lightgbm.train(settings, lightgbm.Dataset(X, y), 10)
# As Git checks it out on Windows.
(folder("booster") / "model.txt").write_text(booster.model_to_string(), newline="\r\n")
record("booster", rows, predict=booster.predict(rows))

frame = customers()
typed = frame.astype({"plan": "category"})
table = lightgbm.train(settings, lightgbm.Dataset(typed, y), 10)
table.save_model(folder("table") / "model.txt")
paid = frame.plan == "paid"
record("table", columns(frame[paid]), predict=table.predict(typed[paid]))
