import { cancelJob } from '@slipway/core/jobs/jobs';
import { reconcileWorkload } from '@slipway/core/workloads/reconcile';
import { describe, expect, it } from 'vitest';
import { ScriptedCompute } from '../../../packages/core/test/support/scripted-compute.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db } = gateway;
const { name: project } = await gateway.team();

async function admitted(spec = {}) {
  const job = await gateway.submit(project, spec);
  const runner = await gateway.runnerOf(job);
  return {
    id: job.id,
    runner,
    write(sequence: number, ...texts: string[]) {
      const lines = texts.map((text) => ({ time: Date.now(), stream: 'STDOUT', text }));
      return runner.sendJson('POST', '/api/runner/logs', { writer: 'w', sequence, replica: null, lines });
    },
    async end() {
      await gateway.change((change) => cancelJob(change, job.id));
      await reconcileWorkload(gateway.core, new ScriptedCompute(), job.id);
    },
  };
}

describe('a runner', () => {
  it('gets its secrets, which nobody else can read back or find in the database', async () => {
    const value = 'hunter2-é';
    await admin.mutate('setSecret', { project, name: 'api', data: [{ key: 'value', value }] });
    const { id, runner } = await admitted({ env: { KEY: { secret: 'api' }, RATE: 0.1 } });
    expect(await (await runner.send('/api/runner/plan')).json()).toMatchObject({
      env: { KEY: value, RATE: '0.1' },
      masked: [value, expect.stringMatching(/^swm_/)],
    });
    const shown = await admin.query(`{ job(id: "${id}") { manifest env { name value secret } } }`);
    expect(shown.job.env[0]).toEqual({ name: 'KEY', value: null, secret: 'api' });
    const audit = await db.auditEvent.findMany({ select: { before: true, after: true } });
    expect(JSON.stringify([shown, audit, (await gateway.workload(id)).spec])).not.toContain('hunter2');
    expect(Buffer.from((await db.secret.findFirstOrThrow()).sealed).includes('hunter2')).toBe(false);
    await expect(admin.mutate('deleteSecret', { project, name: 'api' })).rejects.toMatchObject({ code: 'IN_USE' });
  });

  it('reads the files of its plan and no others, until it has ended', async () => {
    const mine = await gateway.put(project, 'mine.csv', 'mine');
    const other = await gateway.put(project, 'other.csv', 'other');
    const { runner, end } = await admitted({ inputs: { data: 'files:///mine.csv' } });
    expect((await (await runner.send('/api/runner/plan')).json()).inputs).toMatchObject([{ path: 'data', size: 4 }]);
    expect(await (await runner.send(`/api/runner/blobs/${mine.digest}`)).text()).toBe('mine');
    expect((await runner.send(`/api/runner/blobs/${other.digest}`)).status).toBe(404);
    await end();
    expect((await runner.send(`/api/runner/blobs/${mine.digest}`)).status).toBe(401);
  });

  it('leaves outputs that a model version traces back to', async () => {
    const { id, runner, end } = await admitted();
    const { digest } = await (await runner.send('/api/runner/blobs', { method: 'POST', body: 'weights' })).json();
    const files = ['model/model.joblib', 'score.txt'].map((path) => ({ path, digest }));
    for (const _ of [1, 2]) expect((await runner.sendJson('PUT', '/api/runner/outputs', { files })).status).toBe(204);
    const register = () => admin.mutate('registerModelVersion', { project, model: 'm', uri: `jobs:/${id}/model` });
    await expect(register()).rejects.toThrow('has not finished');
    await end();
    await register();
    const { job } = await admin.query(
      `{ job(id: "${id}") { outputs { name type } modelVersions { runtimes job { id } } } }`,
    );
    expect(job).toEqual({
      outputs: [
        { name: 'model', type: 'FOLDER' },
        { name: 'score.txt', type: 'FILE' },
      ],
      modelVersions: [{ runtimes: ['sklearn'], job: { id } }],
    });
  });
});

describe('a log', () => {
  it('streams each line once, from where the reader left off, and ends with its job', async () => {
    const { id, write, end } = await admitted();
    await write(0, 'one', 'two');
    const next = admin.subscribe(`subscription { log(workload: "${id}", after: 1) { lines { number text } ended } }`);
    expect((await next()).data.log).toEqual({ lines: [{ number: 2, text: 'two' }], ended: false });
    await write(0, 'one', 'two');
    await write(1, 'nul \0 and 🙂');
    await end();
    const pages = [];
    for (let event = await next(); event; event = await next()) pages.push(event.data.log);
    expect(pages.flatMap(({ lines }) => lines)).toEqual([{ number: 3, text: 'nul \0 and 🙂' }]);
    expect(pages.at(-1).ended).toBe(true);
    expect(await (await admin.send(`/api/logs/${id}`)).text()).toBe('one\ntwo\nnul \0 and 🙂\n');
  });

  it('numbers simultaneous batches without gaps, and opens at any window', async () => {
    const { id, write } = await admitted();
    await Promise.all(Array.from({ length: 10 }, (_, sequence) => write(sequence, 'a', 'b', 'c')));
    const window = async (args: string) =>
      (await admin.query(`{ workload(id: "${id}") { log(${args}) { lines { number } } } }`)).workload.log.lines.map(
        ({ number }) => number,
      );
    expect(await window('limit: 4')).toEqual([27, 28, 29, 30]);
    expect(await window('after: 4, limit: 4')).toEqual([5, 6, 7, 8]);
    expect(await window('before: 3, limit: 4')).toEqual([1, 2]);
    expect(await window('after: 30')).toEqual([]);
  });
});

it("a job's subscription follows its states and ends with it", async () => {
  const { id, runner, end } = await admitted();
  const next = admin.subscribe(`subscription { job(id: "${id}") { state } }`);
  const waitFor = async (state: string) => {
    while ((await next()).data.job.state !== state);
  };
  await waitFor('STARTING');
  await runner.send('/api/runner/started', { method: 'POST' });
  await waitFor('RUNNING');
  await end();
  await waitFor('CANCELLED');
  expect(await next()).toBeUndefined();
});
