import catboost
from cases import X, columns, customers, folder, record, rows, y

settings = {"iterations": 10, "verbose": 0, "allow_writing_files": False}
frame = customers()
classifier = catboost.CatBoostClassifier(**settings).fit(frame, y, cat_features=["plan"])
classifier.save_model(folder("classifier") / "model.cbm")
record("classifier", columns(frame), predict=classifier.predict(frame))
record("classifier", columns(frame), True, predict_proba=classifier.predict_proba(frame))

regressor = catboost.CatBoostRegressor(loss_function="Poisson", **settings).fit(X, y)
regressor.save_model(folder("regressor") / "model.cbm")
record("regressor", rows, predict=regressor.predict(rows))
