import mlflow
import pandas as pd
from cases import X, columns, customers, record, rows, y
from mlflow.models import infer_signature
from sklearn.linear_model import LogisticRegression


class Pricing(mlflow.pyfunc.PythonModel):
    def predict(self, context, model_input, params=None):
        price = (model_input.age + 2 * model_input.visits) * params["rate"]
        return pd.DataFrame({"price": price, "offer": model_input.plan.str.upper()})


frame = customers()
signature = infer_signature(frame, params={"rate": 1.0})
requirements = [f"mlflow=={mlflow.__version__}", f"pandas=={pd.__version__}"]
mlflow.pyfunc.save_model("pricing", python_model=Pricing(), signature=signature, pip_requirements=requirements)
pricing = mlflow.pyfunc.load_model("pricing")
record("pricing", columns(frame), **pricing.predict(frame))
record("pricing", columns(frame), parameters={"rate": 2.5}, **pricing.predict(frame, {"rate": 2.5}))

mlflow.sklearn.save_model(LogisticRegression().fit(X, y), "logistic", signature=infer_signature(X))
record("logistic", rows, predict=mlflow.pyfunc.load_model("logistic").predict(rows))
