import pandas as pd
import xgboost
from cases import X, columns, folder, record, rows, y

names = ["a", "b", "c", "d"]
frame = pd.DataFrame(rows, columns=names)
classifier = xgboost.XGBClassifier(n_estimators=10).fit(pd.DataFrame(X, columns=names), y)
classifier.save_model(folder("classifier") / "model.json")
record("classifier", rows, predict=classifier.predict(frame))
record("classifier", columns(frame), True, predict_proba=classifier.predict_proba(frame))

booster = xgboost.train({"objective": "binary:logistic"}, xgboost.DMatrix(X, y), 10)
booster.save_model(folder("booster") / "churn.ubj")
record("booster", rows, predict=booster.predict(xgboost.DMatrix(rows)))
