/** The real API server, behind a proxy that misbehaves on request. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request as forward, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { shell } from '@slipway/compute/test/support/driver';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { folderWith } from '../support/projects.ts';
import { useCompute } from './support/compute.ts';
import { kubeconfig } from './support/kubectl.ts';

const { driver, compute, prepare, anotherWorker } = await useCompute();

const socketPath = join(folderWith(), 'api.sock');
const signedIn = spawn('kubectl', ['--kubeconfig', kubeconfig(), 'proxy', '--unix-socket', socketPath]);
await once(signedIn.stdout, 'data');

const watches = new Set<ServerResponse>();
let calls: { method: string; url: URL }[];
/** Returns true if it has answered the call itself. */
let meddle: (url: URL, method: string, response: ServerResponse) => unknown;

const proxy = createServer((request, response) => {
  const { method } = request;
  const url = new URL(request.url, 'http://localhost');
  calls.push({ method, url });
  if (meddle(url, method, response) === true) return;
  if (url.searchParams.has('watch')) watches.add(response);
  const options = { socketPath, method, path: url.pathname + url.search, headers: request.headers, agent: false };
  const upstream = forward(options, (reply) => {
    response.writeHead(reply.statusCode, reply.headers).flushHeaders();
    reply.pipe(response);
  }).on('error', () => response.destroy());
  request.pipe(upstream);
  response.on('close', () => watches.delete(response) && upstream.destroy());
});
await once(proxy.listen(0, '127.0.0.1'), 'listening');
afterAll(() => {
  proxy.close().closeAllConnections();
  signedIn.kill();
});
beforeEach(() => {
  calls = [];
  meddle = () => false;
});

const cluster = { server: `http://127.0.0.1:${proxy.address().port}`, 'insecure-skip-tls-verify': true };
const config = {
  clusters: [{ name: 'proxy', cluster }],
  users: [{ name: 'nobody', user: {} }],
  contexts: [{ name: 'proxy', context: { cluster: 'proxy', user: 'nobody' } }],
  'current-context': 'proxy',
};
const behindProxy = () =>
  anotherWorker({}, { kubeconfig: join(folderWith({ config: JSON.stringify(config) }), 'config') });
const dropWatches = () => [...watches].map((response) => response.destroy());
const listsOfJobs = () =>
  calls.filter(({ url }) => url.pathname === '/apis/batch/v1/jobs' && !url.searchParams.has('watch'));

test('what happened while the API server was away arrives afterwards, without listing again', async () => {
  const worker = await behindProxy();
  const { launch } = prepare(shell('exit 3'));
  await expect.poll(() => watches.size).toBe(8);
  meddle = (_url, _method, response) => Boolean(response.destroy());
  dropWatches();
  await driver.run(launch);
  expect(await worker.compute.list()).toEqual([]);

  meddle = () => false;
  await expect.poll(() => worker.compute.list()).toHaveLength(1);
  expect(await worker.exit(launch)).toMatchObject({ exitCode: 3 });
  expect(listsOfJobs()).toHaveLength(1);
});

test.each(['a status', 'an event'])(
  'after 410 Gone as %s it lists again, and so learns of a deletion that it missed',
  async (form) => {
    const { launch } = prepare(shell('true'));
    await driver.run(launch);
    const worker = await behindProxy();
    expect(await worker.compute.list()).toHaveLength(1);
    await expect.poll(() => watches.size).toBe(8);
    meddle = (_url, _method, response) => Boolean(response.destroy());
    dropWatches();
    await compute.remove(launch);
    await expect.poll(() => compute.list()).toEqual([]);

    const expired = new Set<string>();
    meddle = ({ pathname }, _method, response) => {
      if (expired.has(pathname)) return;
      expired.add(pathname);
      const event = JSON.stringify({ type: 'ERROR', object: { kind: 'Status', code: 410, reason: 'Expired' } });
      return Boolean(form === 'an event' ? response.end(`${event}\n`) : response.writeHead(410).end());
    };
    await expect.poll(() => worker.compute.list()).toEqual([]);
    expect(listsOfJobs()).toHaveLength(2);
  },
);

test('a call that is refused with 429 is made again until it passes', async () => {
  const worker = await behindProxy();
  let refusals = 2;
  const isJob = (url: URL, method: string) => method === 'PATCH' && url.pathname.includes('/jobs/');
  meddle = (url, method, response) =>
    isJob(url, method) && refusals-- > 0 && Boolean(response.writeHead(429, { 'retry-after': '1' }).end());
  expect((await worker.run(prepare(shell('true')).launch)).reason).toBe('COMPLETED');
  expect(calls.filter(({ url, method }) => isJob(url, method))).toHaveLength(3);
});

test('a group that is as it should be costs no call', async () => {
  const worker = await behindProxy();
  const writes = async () => {
    calls = [];
    await worker.compute.syncGroup('settled', { millicores: 1000, gpuResources: [] });
    return calls.filter(({ method }) => method !== 'GET').length;
  };
  expect(await writes()).toBe(3);
  await expect.poll(writes).toBe(0);
});

test('a worker that may not list says so and does not start', async () => {
  meddle = (_url, _method, response) => Boolean(response.writeHead(403).end('{"message":"jobs is forbidden"}'));
  await expect(behindProxy()).rejects.toThrow('jobs is forbidden');
});
