import { execFile } from 'node:child_process';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ensureEnvironment } from '@slipway/compute/python';
import { commandVariables } from '@slipway/compute/variables';
import { builtInRuntimes } from '@slipway/core/runtimes/built-in';
import { launchOf } from '@slipway/core/runtimes/launch';
import { examplesFolder, installRoot } from '@slipway/service/layout';
import type { PythonEnvironment } from '@slipway/specs';
import image from '../../../../packages/core/src/runtimes/catalog/python-image.json' with { type: 'json' };
import { freePort, type Program, startProgram } from './programs.ts';

const run = promisify(execFile);

export const cacheFolder = process.env.SLIPWAY_CACHE_DIR || join(installRoot, '.cache');

export const runtimeNamed = (name: string) => builtInRuntimes.find((runtime) => runtime.name === name);

export async function pythonOf({ python, requirements }: PythonEnvironment, more: string[] = []): Promise<string> {
  return (await ensureEnvironment({ python, requirements: [...requirements, ...more] }, { cacheFolder })).python;
}

/** Runs Python in the default image's environment, as a job would. */
export async function runPython(args: string[], outputs: string): Promise<void> {
  await run(await pythonOf(image), args, { cwd: outputs, env: { ...commandVariables(), SLIPWAY_OUTPUTS: outputs } });
}

export function trainDigits(outputs: string): Promise<void> {
  return runPython([join(examplesFolder, 'digits', 'train.py')], outputs);
}

export interface ServerOptions {
  runtime: string;
  name: string;
  /** The model's folder. */
  model: string;
  cwd: string;
  env?: Record<string, string>;
  /** Beside those of the runtime. */
  requirements?: string[];
}

/** Starts a model server with the command and the variables that the catalog gives its runtime. */
export async function startModelServer({ name, model, cwd, ...options }: ServerOptions): Promise<Program> {
  const runtime = runtimeNamed(options.runtime);
  const { environment } = runtime.spec;
  const batching = { batchMaxSize: 64, batchMaxWaitMs: 0 };
  const facts = { name, revision: 1, device: 'cpu', devices: 1, allowCpuFallback: false, ...batching } as const;
  const { command, serverEnv, readinessPath } = launchOf(runtime, facts, {});
  const port = await freePort();
  const places = { host: '127.0.0.1', port, model, adapters: join(installRoot, 'packages/python/adapters') };
  const fill = (text: string) => text.replace(/\{\{|\{(\w+)\}/g, (found, key) => (key ? (places[key] ?? found) : '{'));
  const program = environment
    ? [await pythonOf(environment, options.requirements), ...command.slice(1).map(fill)]
    : [process.execPath, join(installRoot, 'apps/onnx-server/src/main.ts')];
  const env = Object.fromEntries(Object.entries(serverEnv).map(([key, text]) => [key, fill(text)]));
  const inherited = commandVariables();
  // As the runner does. Triton finds the environment by it.
  const PATH = dirname(program[0]) + delimiter + inherited.PATH;
  return startProgram(program, {
    cwd,
    env: { ...inherited, PATH, PYTHONDONTWRITEBYTECODE: '1', ...env, ...options.env },
    port,
    readyPath: readinessPath,
  });
}
