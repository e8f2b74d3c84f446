/** MLflow's routes as any client sees them. e2e/peers compares them with the real server's. */
import { admitWaiting } from '@slipway/core/admission/admit';
import { transact } from '@slipway/core/change';
import { purgeDeleted } from '@slipway/core/experiments/purge';
import { endAttempt } from '@slipway/core/workloads/lifecycle';
import { describe, expect, it } from 'vitest';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db, core } = gateway;

async function tracking(group = {}) {
  const { name: project, groupId } = await gateway.team(group);
  const root = `/mlflow/${project}/api/2.0`;
  const as = (caller) => ({
    text: async (path: string, body?: unknown) => {
      const init =
        body === undefined ? {} : { method: 'POST', body: typeof body === 'string' ? body : JSON.stringify(body) };
      return (await caller.send(`${root}/mlflow/${path}`, init)).text();
    },
    async call(path: string, body?: unknown) {
      return JSON.parse(await this.text(path, body));
    },
    file: (method: string, location: string, body?: string) =>
      caller.send(`${root}/mlflow-artifacts/artifacts/${location}`, { method, body }),
  });
  const own = as(admin);
  const call = own.call.bind(own);
  const newRun = async (more = {}) => (await call('runs/create', { experiment_id: '0', ...more })).run.info.run_id;
  return { ...own, call, as, project, groupId, newRun };
}

describe('what is logged', () => {
  it('keeps NaN, infinities and 64 bits, and is not doubled by a repeat', async () => {
    const { text, call, newRun } = await tracking();
    const run = await newRun();
    const points = ['NaN', '"Infinity"', '-Infinity', '0.1234567890123456789', '12345678901234567890'].map(
      (value, place) =>
        `{"key": "a", "value": ${value}, "step": ${2n ** 63n - 1n - BigInt(place)}, "timestamp": "${place}"}`,
    );
    const batch = `{"run_id": "${run}", "metrics": [${points}], "tags": [{"key": "t", "value": "NaN: 12345678901234567890"}]}`;
    expect(await Promise.all([call('runs/log-batch', batch), call('runs/log-batch', batch)])).toEqual([{}, {}]);
    const history = await text(`metrics/get-history?run_id=${run}&metric_key=a`);
    expect(JSON.parse(history).metrics.map(({ value }) => value)).toEqual([
      'NaN',
      'Infinity',
      '-Infinity',
      0.12345678901234568,
      1.2345678901234567e19,
    ]);
    expect(history).toMatch(/9223372036854775807.*9223372036854775806/);
    const { data } = (await call(`runs/get?run_id=${run}`)).run;
    expect(data.metrics).toMatchObject([{ value: 'NaN' }]);
    expect(data.tags).toContainEqual({ key: 't', value: 'NaN: 12345678901234567890' });
  });

  it('by many at once all arrives, and the highest step is the latest', async () => {
    const { call, newRun } = await tracking();
    const run_id = await newRun();
    const log = (step: number) =>
      call('runs/log-batch', {
        run_id,
        metrics: (step % 2 ? ['a', 'b'] : ['b', 'a']).map((key) => ({ key, value: step, step, timestamp: 1 })),
        params: step % 3 ? [] : [{ key: `p${step}`, value: 'v' }],
      });
    expect(
      new Set(await Promise.all(Array.from({ length: 30 }, (_, step) => log(29 - step).then(JSON.stringify)))),
    ).toEqual(new Set(['{}']));
    const { data } = (await call(`runs/get?run_id=${run_id}`)).run;
    expect([data.metrics.map(({ value }) => value), data.params.length]).toEqual([[29, 29], 10]);
    const first = await call(`metrics/get-history?run_id=${run_id}&metric_key=b&max_results=20`);
    const rest = await call(
      `metrics/get-history?run_id=${run_id}&metric_key=b&max_results=20&page_token=${first.next_page_token}`,
    );
    expect([first.metrics.length, rest.metrics.length, rest.next_page_token]).toEqual([20, 10, undefined]);
  });

  it.each([
    [{ params: [{ key: 'kept', value: 'changed' }] }, 'Changing param values is not allowed'],
    [{ params: ['1', '2'].map((value) => ({ key: 'twice', value })) }, 'Changing param values is not allowed'],
    [{ tags: [{ key: '../up', value: '' }] }, 'tags.0.key'],
    [{ tags: [{ key: 'a', value: '\0' }] }, 'NUL'],
    [{ metrics: [{ key: 'a', value: 'high', timestamp: 1 }] }, 'metrics.0.value: must be a number'],
    [{ metrics: [{ key: 'a', value: 1 }] }, 'metrics.0.timestamp: is required'],
    [{ metrics: [{ key: 'a', value: 1, timestamp: '9223372036854775808' }] }, 'whole number of 64 bits'],
  ])('with %j is refused whole', async (wrong, message) => {
    const { call, newRun } = await tracking();
    const run_id = await newRun();
    await call('runs/log-parameter', { run_id, key: 'kept', value: 'first' });
    const fine = { run_id, metrics: [{ key: 'a', value: 1, timestamp: 1 }], params: [{ key: 'new', value: '' }] };
    expect(await call('runs/log-batch', { ...fine, ...wrong })).toEqual({
      error_code: 'INVALID_PARAMETER_VALUE',
      message: expect.stringContaining(message),
    });
    expect((await call(`runs/get?run_id=${run_id}`)).run.data).toMatchObject({
      metrics: [],
      params: [{ key: 'kept', value: 'first' }],
    });
  });
});

it('refuses bodies and filters that are made to be slow to read', async () => {
  const { call } = await tracking();
  const bodies = [`NaN"${'\\"'.repeat(2_000_000)}`, '"text"', { filter: `metrics.a > ${'1'.repeat(99_000)}x` }];
  for (const body of bodies) expect((await call('runs/search', body)).error_code).toBe('INVALID_PARAMETER_VALUE');
});

it('a create whose client has hung up is undone, so its repeat makes the only run', async () => {
  const { project, call, newRun } = await tracking();
  await newRun({ run_name: 'first' });
  const hangUp = new AbortController();
  const waiting = async () => (await db.$queryRaw`SELECT count(*)::int FROM pg_locks WHERE NOT granted`)[0].count;
  await db.$transaction(
    async (blocker) => {
      await blocker.$executeRaw`LOCK TABLE "ExperimentRun"`;
      const lost = admin.send(`/mlflow/${project}/api/2.0/mlflow/runs/create`, {
        method: 'POST',
        body: '{"run_name": "again"}',
        signal: hangUp.signal,
      });
      await expect.poll(waiting).toBe(1);
      hangUp.abort();
      await expect(lost).rejects.toThrow();
      // The gateway is in this process, and has seen the hang-up once it has answered something later.
      await call('experiments/get?experiment_id=0');
    },
    { timeout: 60_000 },
  );
  await newRun({ run_name: 'again' });
  await db.$transaction((after) => after.$executeRaw`LOCK TABLE "ExperimentRun"`);
  expect(await db.experimentRun.count({ where: { name: 'again' } })).toBe(1);
});

describe('access', () => {
  it('every route is refused to strangers, and every one that writes to viewers', async () => {
    const { project } = await tracking();
    const callers = [
      gateway.withHeaders(),
      await gateway.user((await gateway.team()).name),
      await gateway.user(project, 'VIEWER'),
    ];
    const routes = gateway.routes.filter(
      ({ access, method, url }) => access === 'tracker' && method !== 'HEAD' && url.includes('/api/'),
    );
    expect(routes.length).toBeGreaterThan(35);
    for (const { method, url } of routes) {
      const path = url.replace(':project', project).replace(/:\w+|\*/g, 'x');
      const [nobody, outsider, viewer] = await Array.fromAsync(callers, async (caller) =>
        (await caller.send(path, { method })).json(),
      );
      const reads = method === 'GET' || /search$|get-latest-versions$/.test(url);
      expect(
        [nobody.error_code, outsider.message, viewer.error_code === 'PERMISSION_DENIED'],
        `${method} ${url}`,
      ).toEqual(['UNAUTHENTICATED', expect.stringContaining('no project'), !reads]);
    }
  });

  it("another project's ids give nothing", async () => {
    const [theirs, ours] = [await tracking(), await tracking()];
    const run_id = await theirs.newRun();
    const { model_id } = (await theirs.call('logged-models', { experiment_id: '0' })).model.info;
    await theirs.file('PUT', `0/${run_id}/artifacts/a`, 'bytes');
    const own = await ours.newRun();
    const answers = await Promise.all([
      ours.call(`runs/get?run_id=${run_id}`),
      ours.call(`metrics/get-history?run_id=${run_id}&metric_key=a`),
      ours.call('runs/log-metric', { run_id, key: 'a', value: 1, timestamp: 1 }),
      ours.call('runs/log-metric', { run_id: own, model_id, key: 'a', value: 1, timestamp: 1 }),
      ours.call('runs/set-tag', { run_id, key: 'a' }),
      ours.call('runs/delete', { run_id }),
      ours.call('runs/outputs', { run_id: own, models: [{ model_id }] }),
      ours.call('logged-models', { experiment_id: '0', source_run_id: run_id }),
      ours.call(`logged-models/${model_id}`),
      ...['GET', 'PUT', 'DELETE'].map(async (method) => (await ours.file(method, `0/${run_id}/artifacts/a`)).json()),
    ]);
    expect(answers.map(({ error_code }) => error_code)).toEqual(answers.map(() => 'RESOURCE_DOES_NOT_EXIST'));
  });

  it('takes a token as the password of Basic, and says which routes it does not serve', async () => {
    const { project, as } = await tracking();
    const basic = as(
      gateway.withHeaders({ authorization: `Basic ${btoa(`anyone:${(await gateway.user(project)).token}`)}` }),
    );
    expect(await basic.call('experiments/get?experiment_id=0')).toMatchObject({ experiment: { name: 'Default' } });
    expect(await basic.call('traces', {})).toEqual({
      error_code: 'ENDPOINT_NOT_FOUND',
      message: expect.stringContaining('does not serve POST'),
    });
  });

  it("a job's token links its runs to it, opens no other project, and ends with it, as do its runs", async () => {
    const [{ project, groupId, as, call }, other] = [await tracking(), await tracking()];
    const planOf = async (job) => (await (await gateway.runnerOf(job)).send('/api/runner/plan')).json();
    const job = await gateway.submit(project);
    const { env, masked, trackingPath } = await planOf(job);
    expect([trackingPath, masked]).toEqual([`/mlflow/${project}`, [env.MLFLOW_TRACKING_TOKEN]]);
    const task = gateway.withToken(env.MLFLOW_TRACKING_TOKEN);
    const { run_id } = (await as(task).call('runs/create', {})).run.info;
    expect(await admin.query(`{ job(id: "${job.id}") { experimentRuns { id } } }`)).toEqual({
      job: { experimentRuns: [{ id: run_id }] },
    });
    expect((await other.as(task).call('runs/create', {})).error_code).toBe('RESOURCE_DOES_NOT_EXIST');

    await admitWaiting(core, groupId);
    const { attempts, ...workload } = await gateway.workload(job.id);
    await transact(core, (change) =>
      endAttempt(change, workload, attempts[0], { state: 'FAILED', reason: 'OUT_OF_MEMORY', message: null }),
    );
    expect((await as(task).call('runs/create', {})).error_code).toBe('UNAUTHENTICATED');
    expect((await call(`runs/get?run_id=${run_id}`)).run.info.status).toBe('FAILED');

    const elsewhere = await planOf(
      await gateway.submit(project, { env: { MLFLOW_TRACKING_URI: 'https://example.com' } }),
    );
    expect([elsewhere.trackingPath, elsewhere.env.MLFLOW_TRACKING_TOKEN]).toEqual([undefined, undefined]);
  });
});

it('artifacts never run as a page, count as storage, are inputs, and go some time after their run is deleted', async () => {
  const { project, file, call, newRun } = await tracking({ quota: { storage: 100 } });
  const run_id = await newRun();
  const at = (path: string) => `0/${run_id}/artifacts/${path}`;
  await file('PUT', at('report/index.html'), '<script>alert(1)</script>');
  const { headers } = await file('GET', at('report/index.html'));
  expect([headers.get('content-type'), headers.get('content-security-policy')]).toEqual([
    'application/octet-stream',
    expect.stringContaining('sandbox'),
  ]);
  const refusals = await Array.fromAsync(
    [
      ['big', 'x'.repeat(100)],
      ['report', 'x'],
    ],
    async ([path, text]) => (await file('PUT', at(path), text)).json(),
  );
  expect(refusals.map(({ error_code }) => error_code)).toEqual(['QUOTA_EXCEEDED', 'RESOURCE_CONFLICT']);
  const { id } = await gateway.submit(project, { inputs: { report: `runs:/${run_id}/report` } });
  expect(await db.treeFile.findMany({ where: { tree: { mounts: { some: { workloadId: id } } } } })).toMatchObject([
    { path: 'index.html' },
  ]);

  const kept = await newRun();
  await file('PUT', `0/${kept}/artifacts/model.onnx`, 'bytes');
  await admin.mutate('registerModelVersion', { project, model: 'm', uri: `runs:/${kept}/model.onnx` });
  const ids = [run_id, kept];
  for (const one of ids) await call('runs/delete', { run_id: one });
  const left = async () => purgeDeleted(core).then(() => db.experimentRun.findMany({ where: { id: { in: ids } } }));
  expect(await left()).toHaveLength(2);
  await db.experimentRun.updateMany({
    where: { id: { in: ids } },
    data: { deletedAt: new Date(Date.now() - 31 * 86_400_000) },
  });
  expect(await left()).toMatchObject([{ id: kept }]);
});

describe('GraphQL', () => {
  it('pages both ways through runs in the order of a metric, with ties, NaN and gaps', async () => {
    const { project, call, newRun } = await tracking();
    for (const [place, value] of [0.5, undefined, 'NaN', 0.1, 0.5, 'Infinity', 0.30000000000000004].entries()) {
      const run_id = await newRun({ run_name: `r${place}`, start_time: place });
      if (value) await call('runs/log-metric', { run_id, key: 'val/loss', value, timestamp: 1 });
    }
    const page = async (args: string) =>
      (
        await admin.query(`{ project(name: "${project}") { experimentRuns(orderBy: ["metrics.\`val/loss\` DESC"] ${args}) {
          totalCount nodes { name } pageInfo { startCursor endCursor } } } }`)
      ).project.experimentRuns;
    const names = ({ nodes }) => nodes.map(({ name }) => name).join();
    const pages = [await page('first: 2')];
    while (pages.length < 4) pages.push(await page(`first: 2 after: "${pages.at(-1).pageInfo.endCursor}"`));
    expect(pages.map(names)).toEqual(['r5,r4', 'r0,r6', 'r3,r2', 'r1']);
    expect(names(await page(`last: 3 before: "${pages[3].pageInfo.startCursor}"`))).toBe('r6,r3,r2');
    expect(await page('filter: "metrics.`val/loss` > 0.3"')).toMatchObject({ totalCount: 4 });
    await expect(page(`after: "${Buffer.from('a\0b\0c\0d').toString('base64url')}"`)).rejects.toMatchObject({
      field: 'after',
    });
    await expect(page('filter: "metrics.loss > 1 OR true"')).rejects.toMatchObject({ field: 'filter' });
  });

  it('sorts parameters that are numbers as numbers', async () => {
    const { project, call, newRun } = await tracking();
    for (const value of ['10', 'auto', '9', '1e-3'])
      await call('runs/log-parameter', { run_id: await newRun({ run_name: value }), key: 'p', value });
    const found = await admin.query(
      `{ project(name: "${project}") { experimentRuns(orderBy: ["params.p"]) { nodes { name } } } }`,
    );
    expect(found.project.experimentRuns.nodes.map(({ name }) => name)).toEqual(['1e-3', '9', '10', 'auto']);
  });

  it('downsamples a curve, and keeps its spike', async () => {
    const { call, newRun } = await tracking();
    const run_id = await newRun();
    const odd = { 150: 1e300, 700: 'NaN' };
    await call('runs/log-batch', {
      run_id,
      metrics: Array.from({ length: 1000 }, (_, step) => ({ key: 'a', step, timestamp: step, value: odd[step] ?? 1 })),
    });
    const [{ curve }] = (
      await admin.query(
        `{ experimentRun(id: "${run_id}") { metrics { curve(points: 10) { step count nonFinite value min max } } } }`,
      )
    ).experimentRun.metrics;
    expect([curve.length, curve[1], curve[7]]).toMatchObject([
      10,
      { step: 199, count: 100, min: 1, max: 1e300 },
      { value: 1, max: 1, nonFinite: 1 },
    ]);
  });
});
