import {
  Batcher,
  checkSignature,
  type InferRequest,
  type InferResponse,
  type RunModel,
  type Signature,
} from '@slipway/inference';
import { badInput } from '@slipway/specs/errors';
import { classify } from './classify.ts';
import type { Config, Device } from './config.ts';
import { declaredRun, declaredSignature } from './declared.ts';
import { type Instance, openInstance } from './instance.ts';
import { openThreadInstance } from './instance-thread.ts';
import { CONFIG_FILE } from './layout.ts';
import { probeRows } from './row-probe.ts';
import type { SessionOptions } from './session.ts';
import type { TritonConfig } from './triton-config.ts';

/** One version of a model, in memory. */
export interface Model extends Signature {
  name: string;
  version: string;
  device: Device;
  instances: number;
  /** The most rows that are merged into one call. */
  maxBatchSize: number;
  /** It has been seen, or declared, to answer each row by itself, and never seen not to. */
  rowWise: boolean;
  infer(request: InferRequest): Promise<InferResponse>;
  /** Lets the calls under way end first. */
  close(): Promise<void>;
}

export interface ModelSource {
  name: string;
  version: string;
  file: string;
  config: TritonConfig;
  /** By the output's name. */
  labels: Map<string, string[]>;
}

export type ModelSettings = SessionOptions & Pick<Config, 'batchMaxSize' | 'batchMaxWaitMs' | 'maxQueue'>;

const CHECKED_BATCHES = 8;

function placesOf({ instanceGroups, threads }: TritonConfig, settings: ModelSettings): SessionOptions[] {
  const base = { ...settings, threads: threads || settings.threads };
  const places = instanceGroups.flatMap(({ kind, count, gpus }) => {
    if (kind === 'gpu' && settings.device === 'cpu' && !settings.allowCpuFallback) {
      throw new Error(
        `${CONFIG_FILE} asks for KIND_GPU. Choose an instance type with a GPU, or set allowCpuFallback or KIND_CPU.`,
      );
    }
    const device = kind === 'cpu' ? 'cpu' : settings.device;
    const devices = device === 'cuda' && gpus.length > 0 ? gpus : [0];
    return devices.flatMap((gpu) => Array.from({ length: count }, (): SessionOptions => ({ ...base, device, gpu })));
  });
  if (places.length === 0) return [base];
  // The copies share the replica's cores.
  const share = threads || Math.ceil(settings.threads / places.length);
  return places.map((place) => ({ ...place, threads: share }));
}

/** Gives each call to the instance that has been free for longest. */
function balance(instances: Instance[]): RunModel {
  if (instances.length === 1) return (instances[0] as Instance).run;
  const free = [...instances];
  return (request) => {
    const instance = free.shift();
    return instance
      ? instance.run(request).finally(() => free.push(instance))
      : (instances[0] as Instance).run(request);
  };
}

async function modelOf(source: ModelSource, settings: ModelSettings, instances: Instance[]): Promise<Model> {
  const { name, version, config, labels } = source;
  const first = instances[0] as Instance;
  const say = (line: string): void => console.log(`${name}: ${line}`);
  const { inputs, outputs } = declaredSignature(first, config);
  const run = declaredRun(balance(instances), config);
  for (const output of first.omittedOutputs) say(`Output "${output}" is left out: it is not a plain tensor.`);

  const hasRows = config.maxBatchSize !== 0 && [...inputs, ...outputs].every(({ shape }) => shape[0] === -1);
  const probed = hasRows ? await probeRows(run, inputs) : false;
  const onMixing = (): void => {
    model.rowWise = false;
    say('Requests are not batched: the answer for a row depends on the other rows.');
  };
  const merges = probed !== false && settings.batchMaxSize > 1;
  const maxBatchSize = merges ? config.maxBatchSize || settings.batchMaxSize : 1;
  const batcher = new Batcher(run, {
    maxSize: maxBatchSize,
    maxWaitMs: config.maxQueueDelayMs ?? settings.batchMaxWaitMs,
    maxQueue: config.maxQueueSize || settings.maxQueue,
    concurrency: () => instances.length,
    checks: CHECKED_BATCHES,
    onMixing,
  });

  let underWay = 0;
  let onIdle: (() => void) | undefined;
  const model: Model = {
    name,
    version,
    inputs,
    outputs,
    device: first.device,
    instances: instances.length,
    maxBatchSize,
    rowWise: probed ?? Boolean(config.maxBatchSize),
    async infer(request) {
      checkSignature(request, model);
      const { id, outputParameters } = request;
      if (config.maxBatchSize && request.inputs.some(({ shape }) => shape[0] !== request.inputs[0]?.shape[0])) {
        throw badInput('inputs', 'must all have the same number of rows.');
      }
      underWay++;
      try {
        // Parameters mean nothing to the model, and would keep requests from sharing a batch.
        const response = await batcher.infer({ id, inputs: request.inputs, outputs: request.outputs });
        if (!outputParameters) return response;
        const classified = response.outputs.map((output) => {
          const count = outputParameters[output.name]?.classification;
          return count ? classify(output, count, hasRows, labels.get(output.name)) : output;
        });
        return { id, outputs: classified };
      } finally {
        if (--underWay === 0) onIdle?.();
      }
    },
    async close() {
      const idle = Promise.withResolvers<void>();
      onIdle = idle.resolve;
      if (underWay > 0) await idle.promise;
      await Promise.all(instances.map((instance) => instance.close()));
    },
  };
  if (hasRows && probed === false) onMixing();
  else if (!hasRows && config.maxBatchSize !== 0)
    say('Requests are not batched: an input or output has no open first dimension.');
  return model;
}

export async function loadModel(source: ModelSource, settings: ModelSettings): Promise<Model> {
  const places = placesOf(source.config, settings);
  const open = places.length > 1 ? openThreadInstance : openInstance;
  const instances: Instance[] = [];
  try {
    for (const place of places) instances.push(await open(source.file, place));
    return await modelOf(source, settings, instances);
  } catch (error) {
    await Promise.all(instances.map((instance) => instance.close()));
    throw error;
  }
}
