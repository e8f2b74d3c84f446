import os
import sys

from cases import X, columns, customers, record, rows, y
from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.feature import StringIndexer, VectorAssembler
from pyspark.ml.linalg import Vectors
from pyspark.mllib.clustering import KMeans
from pyspark.sql import SparkSession

os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()

frame = spark.createDataFrame(customers().assign(label=y))
stages = [
    StringIndexer(inputCol="plan", outputCol="paid"),
    VectorAssembler(inputCols=["age", "paid", "visits"], outputCol="features"),
    LogisticRegression(maxIter=5),
]
pipeline = Pipeline(stages=stages).fit(frame)
pipeline.save("pipeline")
found = pipeline.transform(frame).collect()
record("pipeline", columns(customers()), prediction=[row.prediction for row in found])
record("pipeline", columns(customers()), True, probability=[row.probability.toArray() for row in found])

vectors = spark.createDataFrame([(Vectors.dense(X[index]), float(label)) for index, label in enumerate(y)])
logistic = LogisticRegression(maxIter=5).fit(vectors.toDF("features", "label"))
logistic.save("logistic")
record("logistic", rows, prediction=[logistic.predict(Vectors.dense(row)) for row in rows])

clusters = KMeans.train(spark.sparkContext.parallelize(X), 3, maxIterations=2, seed=7)
clusters.save(spark.sparkContext, "clusters")
record("clusters", rows, prediction=[clusters.predict(row) for row in rows])
