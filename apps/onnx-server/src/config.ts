import { badInput, quote } from '@slipway/specs/errors';

export type Device = 'cpu' | 'cuda';

export interface Config {
  host: string;
  port: number;
  /** A `.onnx` file, a model's folder, or a repository of those. */
  modelPath: string;
  /** With `explicit` the path is a repository, and no model is loaded until that is asked for. */
  control: 'none' | 'explicit';
  /** Of the only model, or of the one that a repository must have. */
  name: string | undefined;
  /** Of a model without version folders. */
  version: string;
  batchMaxSize: number;
  batchMaxWaitMs: number;
  maxQueue: number;
  maxBodyBytes: number;
  /** Threads for one call of the model. 0 means one per core. */
  threads: number;
  device: Device;
  allowCpuFallback: boolean;
}

export function readConfig(env: NodeJS.ProcessEnv): Config {
  const text = (name: string): string | undefined => env[name]?.trim() || undefined;
  const number = (name: string, fallback: number, least: number, most: number, whole = true): number => {
    const value = Number(text(name) ?? fallback);
    if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
    const rule = `a ${whole ? 'whole ' : ''}number from ${least} to ${most}`;
    throw badInput(name, `is ${quote(text(name) ?? '')}, but must be ${rule}.`);
  };
  const choice = <Value extends string>(name: string, ...values: [fallback: Value, ...Value[]]): Value => {
    const value = values.find((known) => known === (text(name) ?? values[0]));
    if (!value) throw badInput(name, `is ${quote(text(name) ?? '')}, but must be ${values.join(' or ')}.`);
    return value;
  };
  const modelPath = text('ONNX_MODEL_PATH');
  if (!modelPath) throw badInput('ONNX_MODEL_PATH', 'is required. Set it to a .onnx file, or a folder that holds one.');
  return {
    host: text('ONNX_HOST') ?? '127.0.0.1',
    port: number('ONNX_PORT', 8080, 0, 65_535),
    modelPath,
    control: choice('ONNX_MODEL_CONTROL', 'none', 'explicit'),
    name: text('ONNX_MODEL_NAME'),
    version: text('ONNX_MODEL_VERSION') ?? '1',
    batchMaxSize: number('ONNX_BATCH_MAX_SIZE', 64, 1, 65_536),
    batchMaxWaitMs: number('ONNX_BATCH_MAX_WAIT_MS', 0, 0, 10_000, false),
    maxQueue: number('ONNX_MAX_QUEUE', 1024, 1, 1_000_000),
    maxBodyBytes: number('ONNX_MAX_BODY_BYTES', 64 * 2 ** 20, 1, 256 * 2 ** 20),
    // In a pod, onnxruntime would count the node's cores and then be throttled to the pod's.
    threads: number('ONNX_THREADS', Number.parseInt(env.OMP_NUM_THREADS ?? '', 10) || 0, 0, 1024),
    device: choice('ONNX_DEVICE', 'cpu', 'cuda'),
    allowCpuFallback: choice('ONNX_ALLOW_CPU_FALLBACK', 'false', 'true') === 'true',
  };
}
