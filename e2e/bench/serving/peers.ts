/** The servers that Slipway is compared with, each in every setting that might be its best. */
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { commandVariables } from '@slipway/compute/variables';
import { freePort, type Program, startProgram } from '../../../apps/router/test/support/programs.ts';
import { cacheFolder, pythonOf, runtimeNamed, startModelServer } from '../../../apps/router/test/support/runtimes.ts';
import type { Target } from '../load.ts';

const ONNXRUNTIME = 'onnxruntime==1.23.2';
const CORES = availableParallelism();

export interface Peer {
  /** By a description of the setting. */
  settings: Record<string, Target>;
  stop(): Promise<unknown>;
}

function writeInto(folder: string, name: string, text: string): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), text);
}

export async function makeLargeModels(folder: string): Promise<void> {
  const requirements = [ONNXRUNTIME, 'onnx==1.23.2', 'huggingface-hub==2.4.0'];
  const python = await pythonOf({ python: '>=3.10,<3.13', requirements });
  const quiet = { HF_HUB_DISABLE_TELEMETRY: '1', ORT_DISABLE_TELEMETRY: '1' };
  const env = { ...process.env, ...quiet, HF_HUB_CACHE: join(cacheFolder, 'huggingface') };
  await promisify(execFile)(python, [join(import.meta.dirname, 'make_models.py'), folder], { env });
}

export async function startBare(origin?: string): Promise<Program> {
  const port = await freePort();
  const command = [process.execPath, join(import.meta.dirname, 'bare.ts'), String(port), ...(origin ? [origin] : [])];
  return startProgram(command, { env: {}, port, readyPath: '/v2' });
}

/** Without its metrics, logs and compression. `batches` are pairs of a size and the milliseconds to wait for it. */
export async function startMlserver(scratch: string, file: string, batches: [number, number][]): Promise<Peer> {
  const { environment } = runtimeNamed('sklearn').spec;
  const python = await pythonOf(environment, [ONNXRUNTIME]);
  const implementation = file.endsWith('.onnx') ? 'mlserver_onnx.OnnxModel' : 'mlserver_sklearn.SKLearnModel';
  const env = {
    ...commandVariables(),
    PYTHONPATH: import.meta.dirname,
    PYTHONDONTWRITEBYTECODE: '1',
    ORT_DISABLE_TELEMETRY: '1',
  };
  const settings: Peer['settings'] = {};

  async function start(workers: number): Promise<Program> {
    const cwd = mkdtempSync(join(scratch, 'mlserver-'));
    const port = await freePort();
    const addresses = { host: '127.0.0.1', http_port: port, grpc_port: await freePort() };
    const off = { debug: false, metrics_endpoint: null, gzip_enabled: false };
    writeInto(cwd, 'settings.json', JSON.stringify({ ...addresses, ...off, parallel_workers: workers }));
    const parameters = { uri: file, extra: { threads: workers ? 1 : CORES } };
    const readyPath: string[] = [];
    for (const [size, ms] of [[0, 0], ...batches]) {
      const name = `batch-${size}-${ms}`;
      readyPath.push(`/v2/models/${name}/ready`);
      const model = { name, implementation, parameters, max_batch_size: size, max_batch_time: ms / 1000 };
      writeInto(join(cwd, name), 'model-settings.json', JSON.stringify(model));
      const batching = size ? `batches of ${size} within ${ms} ms` : 'no batching';
      settings[`${workers} workers, ${batching}`] = { url: `http://127.0.0.1:${port}/v2/models/${name}/infer` };
    }
    const command = [join(dirname(python), 'mlserver'), 'start', cwd];
    return startProgram(command, { cwd, env, port, readyPath });
  }
  const servers = await Promise.all([0, CORES].map(start));
  return { settings, stop: () => Promise.all(servers.map((server) => server.stop())) };
}

/** `tensors` is the part of config.pbtxt that lists the model's inputs and its output. */
export async function startTriton(scratch: string, file: string, tensors: string): Promise<Peer> {
  const settings: Peer['settings'] = {};
  const servers: Program[] = [];
  for (const [instances, batches] of [
    [1, true],
    [CORES, true],
    [CORES, false],
  ] as const) {
    const model = mkdtempSync(join(scratch, 'triton-'));
    const config = [
      `backend: "python" max_batch_size: 32 ${batches ? 'dynamic_batching {}' : ''}`,
      `instance_group { count: ${instances} kind: KIND_CPU }`,
      `parameters { key: "file" value { string_value: ${JSON.stringify(file)} } }`,
      `parameters { key: "threads" value { string_value: "${CORES / instances}" } }`,
      tensors,
    ];
    writeInto(join(model, 'peer'), 'config.pbtxt', config.join('\n'));
    mkdirSync(join(model, 'peer', '1'));
    copyFileSync(join(import.meta.dirname, 'triton_onnx.py'), join(model, 'peer', '1', 'model.py'));
    const env = { ORT_DISABLE_TELEMETRY: '1' };
    const server = await startModelServer({
      runtime: 'triton',
      name: 'peer',
      model,
      cwd: mkdtempSync(join(scratch, 'work-')),
      env,
      requirements: [ONNXRUNTIME],
    });
    servers.push(server);
    settings[`${instances} instances, ${batches ? 'dynamic' : 'no'} batching`] = {
      url: `${server.origin}/v2/models/peer/infer`,
    };
  }
  return { settings, stop: () => Promise.all(servers.map((server) => server.stop())) };
}
