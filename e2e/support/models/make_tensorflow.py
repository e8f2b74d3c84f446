import keras
import tensorflow as tf
from cases import X, folder, picture, record, rows, y

keras.utils.set_random_seed(7)
dense = keras.Sequential([keras.Input((4,)), keras.layers.Dense(8, "relu"), keras.layers.Dense(1, "sigmoid")])
dense.compile("adam", "binary_crossentropy")
dense.fit(X, y, epochs=2, verbose=0)

dense.export("saved")
signature = (saved := tf.saved_model.load("saved")).signatures["serving_default"]
record("saved", rows, **signature(tf.constant(rows, tf.float32)))

# Where MLflow puts it.
dense.export(str(folder("logged/data") / "model"))
(folder("logged") / "MLmodel").write_text("flavors: {keras: {data: data}}\n")
record("logged", rows, **signature(tf.constant(rows, tf.float32)))

vision = keras.Sequential([keras.Input((8, 8, 3)), keras.layers.Conv2D(2, 3), keras.layers.GlobalAveragePooling2D()])
vision.save(folder("vision") / "vision.h5")
sent, pixels = picture()
record("vision", [sent], predict=vision.predict(pixels, verbose=0))
record("vision", pixels, predict=vision.predict(pixels, verbose=0))
