import { type ServingRuntimeSpec, servingRuntimeSpecSchema } from '@slipway/specs';
import catboost from './catalog/catboost.json' with { type: 'json' };
import huggingface from './catalog/huggingface.json' with { type: 'json' };
import lightgbm from './catalog/lightgbm.json' with { type: 'json' };
import mlflow from './catalog/mlflow.json' with { type: 'json' };
import mlserver from './catalog/mlserver.json' with { type: 'json' };
import onnx from './catalog/onnx.json' with { type: 'json' };
import python from './catalog/python.json' with { type: 'json' };
import pytorch from './catalog/pytorch.json' with { type: 'json' };
import sklearn from './catalog/sklearn.json' with { type: 'json' };
import spark from './catalog/spark.json' with { type: 'json' };
import tensorflow from './catalog/tensorflow.json' with { type: 'json' };
import triton from './catalog/triton.json' with { type: 'json' };
import vllm from './catalog/vllm.json' with { type: 'json' };
import xgboost from './catalog/xgboost.json' with { type: 'json' };

/** A pre-packaged model server: one of Slipway's own, or one that an administrator has added. */
export interface Runtime {
  name: string;
  spec: ServingRuntimeSpec;
}

const files = {
  catboost,
  huggingface,
  lightgbm,
  mlflow,
  mlserver,
  onnx,
  python,
  pytorch,
  sklearn,
  spark,
  tensorflow,
  triton,
  vllm,
  xgboost,
};

export const builtInRuntimes: Runtime[] = Object.entries(files).map(([name, data]) => ({
  name,
  spec: servingRuntimeSpecSchema.parse(data),
}));

export function isBuiltIn(name: string): boolean {
  return Object.hasOwn(files, name);
}
