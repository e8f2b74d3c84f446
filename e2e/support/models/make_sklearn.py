import joblib
import numpy as np
from cases import X, columns, customers, folder, record, rows, tensor, y
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

forest = RandomForestClassifier(10, random_state=0).fit(X, np.where(y, "stays", "leaves"))
joblib.dump(forest, folder("forest") / "model.joblib", compress=3)
(folder("forest") / "metadata.yaml").write_text("platform: churn-forest\ncustom: {owner: growth}\n")
record("forest", rows, predict=forest.predict(rows))
record("forest", rows, True, predict_proba=forest.predict_proba(rows))

frame = customers()
encoder = make_column_transformer((OneHotEncoder(), ["plan"]), remainder="passthrough")
table = make_pipeline(encoder, LogisticRegression()).fit(frame, y)
joblib.dump(table, folder("table") / "churn v2.pkl")
record("table", columns(frame), True, predict_proba=table.predict_proba(frame))

texts = ["très bon", "very bad", "good, très good", "bad and slow"]
text = make_pipeline(TfidfVectorizer(), LogisticRegression()).fit(texts, [1, 0, 1, 0])
joblib.dump(text, folder("text") / "model.joblib")
record("text", [tensor(texts)], True, predict_proba=text.predict_proba(texts))
