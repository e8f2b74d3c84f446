import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { deployment } from './support/gateway.ts';
import { freePort, startProgram } from './support/programs.ts';
import { call, controlPlane, fakeReplica, INFER, TOKEN } from './support/router.ts';

const main = join(import.meta.dirname, '../src/main.ts');

test('the program counts requests, logs them as JSON without tokens, and stops cleanly', async () => {
  const { settings } = await controlPlane([deployment('scorer', [(await fakeReplica()).origin])]);
  const [port, metricsPort] = await Promise.all([freePort(), freePort()]);
  const ports = {
    SLIPWAY_SERVE_PORT: String(port),
    SLIPWAY_GRPC_PORT: String(await freePort()),
    SLIPWAY_METRICS_PORT: String(metricsPort),
  };
  const env = { ...settings, ...ports, SLIPWAY_LOG_LEVEL: 'debug' };
  const router = await startProgram([process.execPath, main], { env, port, readyPath: '/readyz' });
  onTestFinished(async () => void (await router.stop('SIGKILL')));

  await call(router.origin, INFER, { headers: { 'x-request-id': 'trace-1' } });
  await call(router.origin, `/serve/demo/v2/models/invented?token=${TOKEN}`);
  const metrics = async () => (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  await expect.poll(metrics).toMatch(/requests_total\{project="",deployment="",code="404".*\} 1/);
  expect(await metrics()).toMatch(/requests_total\{project="demo",deployment="scorer",code="200".*\} 1/);
  expect(await metrics()).toMatch(/^slipway_router_table_age_seconds\S* \d/m);

  expect(await router.stop()).toBe(0);
  expect(router.output()).not.toContain(TOKEN);
  expect(
    router
      .output()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toContainEqual(
    expect.objectContaining({ service: 'router', requestId: 'trace-1', path: INFER, status: 200, revision: 1 }),
  );
});

test('a port that is taken gets one line that names the setting', async () => {
  const { settings } = await controlPlane([]);
  const env = {
    ...settings,
    SLIPWAY_GRPC_PORT: String(await freePort()),
    SLIPWAY_SERVE_PORT: new URL((await fakeReplica()).origin).port,
  };
  const { status, stderr } = spawnSync(process.execPath, [main], { env, encoding: 'utf8' });
  expect(status).toBe(1);
  expect(JSON.parse(stderr).msg).toMatch(/it is in use. Set SLIPWAY_SERVE_PORT/);
});
