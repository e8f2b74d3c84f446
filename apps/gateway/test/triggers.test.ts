import { Webhook } from 'standardwebhooks';
import { expect, it } from 'vitest';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db } = gateway;
const { name: project } = await gateway.team();
const job = { run: 'true' };
await gateway.apply(
  project,
  manifest('Secret', 'hook', { data: { value: 'a plain key' } }),
  manifest('Trigger', 'hooked', { job, event: { webhook: { secret: 'hook' } } }),
  manifest('Trigger', 'on-model', { job, event: { modelVersion: { model: 'm' } } }),
);

it('takes a signed webhook without a token, as whatever type it is sent', async () => {
  const { webhookUrl } = (
    await admin.query(`{ project(name: "${project}") { trigger(name: "hooked") { webhookUrl } } }`)
  ).project.trigger;
  async function post(id: string, body: string, type: string, key = 'a plain key') {
    const at = new Date();
    const headers = {
      'content-type': type,
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(at / 1000)),
      'webhook-signature': new Webhook(btoa(key)).sign(id, at, body),
    };
    const response = await fetch(webhookUrl, { method: 'POST', headers, body });
    const { result, code } = await response.json();
    return `${response.status} ${result ?? code}`;
  }
  expect([
    await post('a', '{ "name": "é" }', 'application/json'),
    await post('a', '{ "name": "é" }', 'application/json'),
    await post('b', '{}', 'application/x-www-form-urlencoded'),
    await post('c', '', 'application/json'),
    await post('d', '{}', 'application/json', 'another key'),
    await post('e', 'a=b', 'text/plain'),
  ]).toEqual([
    '202 ACCEPTED',
    '200 DUPLICATE',
    '202 ACCEPTED',
    '202 ACCEPTED',
    '401 UNAUTHENTICATED',
    '400 BAD_USER_INPUT',
  ]);
});

it('ends a loop that goes through a script with a token of its own', async () => {
  await gateway.put(project, 'model.onnx', 'bytes');
  const { firings } = await admin.mutate('runTrigger', { project, name: 'on-model' }, 'firings { job { id } }');
  const runner = await gateway.runnerOf(await gateway.workload(firings[0].job.id));
  const { env } = await (await runner.send('/api/runner/plan')).json();
  const { token } = await gateway.user(project);
  const script = gateway.withHeaders({ authorization: `Bearer ${token}`, 'slipway-chain': env.SLIPWAY_CHAIN });
  await script.mutate('registerModelVersion', { project, model: 'm', uri: 'files:///model.onnx' });
  expect(await db.firing.findMany({ where: { cause: 'EVENT', trigger: { name: 'on-model' } } })).toMatchObject([
    { state: 'SKIPPED', reason: 'LOOP' },
  ]);
});

it('counts a backfill beforehand, and names the field of a schedule that is wrong', async () => {
  const preview = (args: string) =>
    admin.query(`{ previewSchedule(${args}) { timing slotCount reachesFuture nextTimes(count: 1) } }`);
  expect(
    await preview('cron: "0 9 * * *" timeZone: "Asia/Tokyo" backfill: { start: "2026-01-01", end: "2026-01-07" }'),
  ).toEqual({
    previewSchedule: {
      timing: 'At 09:00, every day (Asia/Tokyo)',
      slotCount: 7,
      reachesFuture: false,
      nextTimes: ['2026-01-01T00:00:00.000Z'],
    },
  });
  await expect(preview('cron: "0 25 * * *"')).rejects.toMatchObject({ code: 'BAD_USER_INPUT', field: 'cron' });
});
