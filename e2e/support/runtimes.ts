/** Real models, made by their own libraries, and the calls that deploy them and compare their answers. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ensureEnvironment } from '@slipway/compute/python';
import { builtInRuntimes } from '@slipway/core/runtimes/built-in';
import type { PythonEnvironment } from '@slipway/specs';
import { afterAll, beforeAll, expect, onTestFinished, vi } from 'vitest';
import { repository } from './cli.ts';
import { openPlatform, type Platform } from './platform.ts';
import { folderWith, manifest, unique } from './projects.ts';

export const MODEL_SCRIPTS = join(import.meta.dirname, 'models');

export function lockOf(runtime: string): PythonEnvironment {
  const { python, requirements } = builtInRuntimes.find(({ name }) => name === runtime).spec.environment;
  return { python, requirements };
}

export function environmentWith(wanted: PythonEnvironment) {
  return ensureEnvironment(wanted, { cacheFolder: process.env.SLIPWAY_CACHE_DIR || join(repository, '.cache') });
}

/** Runs `models/make_<script>.py`, which leaves a folder for each model and what its library answers. */
export async function makeModels(script: string, environment = lockOf(script)): Promise<string> {
  const folder = folderWith();
  const env = { ...process.env, DO_NOT_TRACK: '1', MLFLOW_DISABLE_TELEMETRY: 'true' };
  const { python } = await environmentWith(environment);
  await promisify(execFile)(python, [join(MODEL_SCRIPTS, `make_${script}.py`)], { cwd: folder, env });
  return folder;
}

export const tensor = (datatype: string, shape: number[], data: unknown[], name = 'x') => ({
  name,
  datatype,
  shape,
  data,
});

/** There the limit is enforced, and only the request has to fit. */
const ON_CLUSTER = { cpu: 1, requests: { cpu: '50m', memory: '256Mi' } };

const closeTo = (value: unknown) => (typeof value === 'number' ? expect.closeTo(value, 4) : value);

export function useRuntimes() {
  let platform: Platform;
  const instanceType = unique('roomy');
  const apply = (input: string) => platform.json(['apply', '-f', '-'], { input });
  beforeAll(async () => {
    platform = await openPlatform();
    await apply(
      manifest('InstanceType', instanceType, { cpu: 0.1, memory: '3Gi', ...(process.env.E2E_RELEASE && ON_CLUSTER) }),
    );
  });
  afterAll(() => platform?.stop());

  /** Returns once it is ready or has failed. `cleanUp` is the test's own `onTestFinished`, if it is concurrent. */
  async function deploy(folder: string | null, spec: object = {}, cleanUp = onTestFinished) {
    const name = unique('model');
    if (folder) await platform.json(['files', 'put', folder, name]);
    await apply(
      manifest('Deployment', name, { ...(folder && { modelUri: `files:///${name}` }), instanceType, ...spec }),
    );
    cleanUp(() => platform.json(['delete', 'deployment', name]));
    const look = async () => {
      const query = `{ project(name: "demo") { deployment(name: "${name}") { state message revision { runtime
        environment { python packages mismatches { name wanted installed source reason } } } } } }`;
      const { revision, ...rest } = JSON.parse((await send(`${platform.url}/graphql`, { query })).text).data.project
        .deployment;
      return { ...rest, ...revision };
    };
    await vi.waitUntil(async () => /READY|FAILED/.test((await look()).state), { timeout: 590_000, interval: 250 });
    const call = (path: string, body?: object | string) => send(platform.serveUrl + path, body);
    const parsed = async (path: string, body?: object | string) => {
      const { status, text } = await call(path, body);
      return { ...JSON.parse(text), status };
    };
    return {
      name,
      ...(await look()),
      raw: async (body: string) => (await call(`/serve/demo/v2/models/${name}/infer`, body)).text,
      oip: (route: string, body?: object) => parsed(`/serve/demo/v2/models/${name}${route}`, body),
      infer: (body: object | string) => parsed(`/serve/demo/v2/models/${name}/infer`, body),
      seldon: (body?: object, route = 'predictions') => parsed(`/seldon/demo/${name}/api/v1.0/${route}`, body),
    };
  }

  async function send(url: string, body?: object | string) {
    const headers = { authorization: `Bearer ${platform.token}`, 'content-type': 'application/json' };
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    const reply = await fetch(url, { method: text ? 'POST' : 'GET', headers, body: text });
    return { status: reply.status, text: await reply.text() };
  }

  /** Deploys one of `makeModels`' models, and holds every answer against its library's. */
  async function serve(made: string, model: string, spec: object = {}, cleanUp = onTestFinished) {
    const served = await deploy(join(made, model), spec, cleanUp);
    expect(served.state, served.message).toBe('READY');
    const calls = JSON.parse(readFileSync(join(made, `${model}.json`), 'utf8'));
    for (const { request, answers } of calls) {
      const { outputs, error } = await served.infer(request);
      expect(error).toBeUndefined();
      const wanted = Object.entries<unknown[]>(answers).map(([name, values]) => [name, values.map(closeTo)]);
      expect(Object.fromEntries(outputs.map(({ name, data }) => [name, data]))).toEqual(Object.fromEntries(wanted));
    }
    return { ...served, calls };
  }

  return { deploy, serve, apply, platform: () => platform };
}
