import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ensureEnvironment } from '@slipway/compute/python';
import { commandVariables } from '@slipway/compute/variables';
import { chooseRuntime, fillTemplate } from '@slipway/core/runtimes/runtimes';
import { examplesFolder, installRoot } from '@slipway/service/layout';
import type { PythonEnvironment } from '@slipway/specs';
import image from '../../../../packages/core/src/runtimes/catalog/python-image.json' with { type: 'json' };
import { freePort, type Program, startProgram } from './programs.ts';

const run = promisify(execFile);

async function pythonOf(environment: PythonEnvironment): Promise<string> {
  const cacheFolder = process.env.SLIPWAY_CACHE_DIR || join(installRoot, '.cache');
  return (await ensureEnvironment(environment, { cacheFolder })).python;
}

/** Runs Python in the default image's environment, as a job would. */
export async function runPython(args: string[], outputs: string): Promise<void> {
  await run(await pythonOf(image), args, { cwd: outputs, env: { ...commandVariables(), SLIPWAY_OUTPUTS: outputs } });
}

export function trainDigits(outputs: string): Promise<void> {
  return runPython([join(examplesFolder, 'digits', 'train.py')], outputs);
}

export interface ServerOptions {
  runtime: 'sklearn' | 'onnx';
  name: string;
  /** The model's folder. */
  model: string;
  cwd: string;
  env?: Record<string, string>;
}

/** Starts a model server with the command and the variables that the catalog gives its runtime. */
export async function startModelServer({ name, model, cwd, ...options }: ServerOptions): Promise<Program> {
  const runtime = chooseRuntime(options.runtime, ['model.onnx', 'model.joblib']);
  const command = runtime.environment
    ? [await pythonOf(runtime.environment), ...runtime.command.slice(1)]
    : [process.execPath, join(installRoot, 'apps/onnx-server/src/main.ts')];
  const port = await freePort();
  const values = {
    host: '127.0.0.1',
    port,
    model,
    name,
    revision: 1,
    batchMaxSize: 64,
    batchMaxWaitMs: 0,
    device: 'cpu',
    allowCpuFallback: 'false',
  };
  const env = Object.fromEntries(Object.entries(runtime.env).map(([key, text]) => [key, fillTemplate(text, values)]));
  return startProgram(command, {
    cwd,
    env: { ...commandVariables(), ...env, ...options.env },
    port,
    readyPath: fillTemplate(runtime.readinessPath, values),
  });
}
